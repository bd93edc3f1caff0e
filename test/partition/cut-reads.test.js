import assert from 'node:assert/strict';
import { join } from 'node:path';
import fc from 'fast-check';
import t from 'tap';
import { ByteWriter } from '../../dist/formats/byte-writer.js';
import { cutReads } from '../../dist/partition/cut-reads.js';
import { LengthReader, LengthWriter } from '../../dist/partition/read-lengths.js';
import { workFolder } from '../support/command.js';
import { property } from '../support/property.js';

const folder = workFolder(t);
const sum = numbers => numbers.reduce((total, number) => total + number, 0);

function readerOf(reads, name) {
  const path = join(folder, name);
  const writer = new LengthWriter(new ByteWriter(path));
  for (const { bases, isNamesake } of reads) writer.add(bases, isNamesake);
  writer.close();
  return new LengthReader([path]);
}

/** `reads` has mates in turn. */
function endsOf(reads, layout, chunks, batchLetters) {
  const mate = number => reads.filter((_, at) => at % 2 === number);
  const files = layout === 'paired' ? [mate(0), mate(1)] : [reads];
  const lengths = files.map((file, at) => readerOf(file, `lengths-${at}`));
  const total = sum(reads.map(({ bases }) => bases));
  const goals = Array.from({ length: chunks }, (_, at) => (total * (at + 1)) / chunks);
  const ends = cutReads([{ layout, records: files[0].length, lengths }], { goals, batchLetters });
  assert.equal(ends.length, chunks);
  assert.equal(ends.at(-1), reads.length);
  assert.deepEqual(
    ends,
    ends.toSorted((a, b) => a - b),
  );
  return ends;
}

const read = fc.record({
  bases: fc.oneof(fc.nat(150), fc.constantFrom(32_766, 32_767, 70_000)),
  isNamesake: fc.boolean(),
});
const reads = fc.array(fc.tuple(read, read), { maxLength: 30 }).map(pairs => pairs.flat());
const chunks = fc.integer({ min: 1, max: 8 });

await property(
  t,
  'mates and namesakes stay together',
  [reads, fc.constantFrom('paired', 'interleaved', 'mixed'), chunks],
  (reads, layout, chunks) => {
    const cuts = endsOf(reads, layout, chunks).filter(end => end < reads.length);
    assert.ok(cuts.every(end => !reads[end].isNamesake));
    if (layout !== 'mixed') assert.ok(cuts.every(end => end % 2 === 0));
  },
);

await property(
  t,
  'a chunk ends where bwa ends a batch',
  [reads, fc.constantFrom('paired', 'mixed'), chunks, fc.integer({ min: 1, max: 80_000 })],
  (reads, layout, chunks, batchLetters) => {
    const batchEnds = new Set([reads.length]);
    let batchBases = 0;
    for (const [at, { bases }] of reads.entries()) {
      batchBases += bases;
      if (batchBases < batchLetters || at % 2 === 0) continue;
      batchEnds.add(at + 1);
      batchBases = 0;
    }
    assert.ok(endsOf(reads, layout, chunks, batchLetters).every(end => batchEnds.has(end)));
  },
);

t.same(
  endsOf(new Array(1000).fill({ bases: 100 }), 'paired', 4),
  [250, 500, 750, 1000],
  'equal reads give equal chunks',
);
