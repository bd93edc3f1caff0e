// A file's text from any place in it. Plain files are here, BGZF in bgzf.ts, and hpcgen's own
// copies in stored-text.ts.
import type { Chunks } from './chunks.js';
import { readRange } from './read-range.js';

export const BLOCK_BYTES = 2 ** 20;

/** Where reading can start: at `offset` in the file, after dropping `skip` bytes of text. */
export interface Position {
  offset: number;
  skip: number;
}

export const START: Position = { offset: 0, skip: 0 };

export interface Block {
  text: Buffer;
  /** Of the text's first byte. */
  position: Position;
}

export type Blocks = AsyncIterable<Block> | Iterable<Block>;

/** The file turns out not to be as its start suggested, and must be read from its start. */
export class NotSeekable extends Error {}

export function advanced({ offset, skip }: Position, bytes: number): Position {
  return { offset, skip: skip + bytes };
}

/** To the end of the file, unless `to` is given. */
export function* plainBlocks(path: string, from: Position, to?: Position): Generator<Block> {
  const end = to ? to.offset + to.skip : Infinity;
  for (let offset = from.offset + from.skip; offset < end;) {
    const { data } = readRange(path, offset, Math.min(BLOCK_BYTES, end - offset));
    if (data.length === 0) return;
    yield { text: data, position: { offset, skip: 0 } };
    offset += data.length;
  }
}

export function* withoutFirst(bytes: number, blocks: Iterable<Block>): Generator<Block> {
  for (const { text, position } of blocks) {
    const dropped = Math.min(bytes, text.length);
    bytes -= dropped;
    if (dropped === text.length) continue;
    yield { text: text.subarray(dropped), position: advanced(position, dropped) };
  }
}

export function* onlyFirst(bytes: number, blocks: Iterable<Block>): Generator<Block> {
  if (bytes === 0) return;
  for (const { text, position } of blocks) {
    yield { text: text.subarray(0, bytes), position };
    bytes -= text.length;
    if (bytes <= 0) return;
  }
}

export async function* textOf(blocks: Blocks): Chunks {
  for await (const { text } of blocks) yield text;
}
