import { compressBgzf, END_BLOCK } from '../../dist/formats/bgzf.js';

/** BGZF with so many bytes of text in each block, so that a small file has many. */
export function inSmallBlocks(text, blockBytes) {
  const bytes = Buffer.from(text);
  const blocks = [];
  for (let start = 0; start < bytes.length; start += blockBytes) {
    const file = compressBgzf(bytes.subarray(start, start + blockBytes));
    blocks.push(file.subarray(0, -END_BLOCK.length));
  }
  return Buffer.concat([...blocks, END_BLOCK]);
}
