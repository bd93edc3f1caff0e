import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { storedBlocks, storeText } from '../../dist/formats/stored-text.js';
import { BLOCK_BYTES } from '../../dist/formats/text-blocks.js';
import { workFolder } from '../support/command.js';

const folder = workFolder(t);
const stored = { segmentPath: segment => join(folder, String(segment)), blocksPerSegment: 2 };
const text = Buffer.from(Uint32Array.from({ length: 1.1 * BLOCK_BYTES }, (_, at) => at).buffer);
const textFrom = (offset, skip) =>
  Buffer.concat([...storedBlocks(stored, { offset, skip }, 2)].map(block => block.text));

const passed = [];
const chunks = [text.subarray(0, 5), text.subarray(5)];
for await (const block of storeText(chunks, stored, join(folder, 'draft'))) passed.push(block.text);
t.equal(Buffer.concat(passed).compare(text), 0, 'the text is passed on');

for (const offset of [0, 1, 2, 4]) {
  const expected = text.subarray(offset * BLOCK_BYTES + 7);
  t.equal(textFrom(offset, 7).compare(expected), 0, `it is read from block ${offset}`);
}

const segment = readFileSync(stored.segmentPath(1));
writeFileSync(stored.segmentPath(1), segment.subarray(0, -1));
t.throws(() => textFrom(0, 0), /1: damaged/);
rmSync(stored.segmentPath(1));
t.throws(() => textFrom(0, 0), /ENOENT/, 'a missing segment is not the end of the text');
