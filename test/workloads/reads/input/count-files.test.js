// However a file is cut into ranges, each read is counted once, and can be found again.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import t from 'tap';
import { packingOf, textRange } from '../../../../dist/formats/read-files.js';
import { ReadCursor } from '../../../../dist/formats/reads.js';
import { textOf } from '../../../../dist/formats/text-blocks.js';
import { LengthReader } from '../../../../dist/partition/read-lengths.js';
import { completeRanges } from '../../../../dist/workloads/reads/input/count-files.js';
import { countRange } from '../../../../dist/workloads/reads/input/count-task.js';
import { inSmallBlocks } from '../../../support/bgzf.js';
import { tool, words, workFolder } from '../../../support/command.js';
import { property } from '../../../support/property.js';
import { fastq, repeatRichGenome, simulatedPairs } from '../../../support/reads.js';

const folder = workFolder(t);

async function countInRanges(content, tasks, packing) {
  const path = join(folder, 'reads');
  writeFileSync(path, content);
  packing ??= packingOf(path);
  const file = { path, name: 'reads', packing, tasks, comparesNames: false };
  const ranges = [];
  for (let task = 0; task < tasks; task++) {
    const lengthsPath = join(folder, `lengths-${task}`);
    ranges.push({ counted: await countRange(file, task, lengthsPath), lengthsPath });
  }
  const count = await completeRanges(file, ranges, join(folder, 'rest'));
  return { ...count, hasRest: count.lengthsPaths.includes(join(folder, 'rest')) };
}

async function assertCounted({ file, records, marks, lengthsPaths }, reads) {
  assert.equal(records, reads.length);
  const lengths = new LengthReader(lengthsPaths);
  assert.deepEqual(
    reads.map(() => lengths.next()),
    reads.map(({ sequence }) => sequence.length),
  );
  for (const mark of marks) {
    const cursor = new ReadCursor(textOf(textRange(file, mark)), file.name);
    assert.ok(cursor.next() || (await cursor.more()));
    const { title, sequence, quality = cursor.quality } = reads[mark.records];
    assert.deepEqual([cursor.title, cursor.sequence, cursor.quality], [title, sequence, quality]);
    await cursor.close();
  }
}

// Qualities can look like a title, or like the line between bases and qualities.
const letters = fc.array(fc.constantFrom('A@', 'C+', 'G>', 'T@'), { maxLength: 20 });
const reads = fc.array(letters, { minLength: 1, maxLength: 40, size: 'max' }).map(all =>
  all.map((pairs, number) => ({
    title: `r${number}`,
    sequence: pairs.map(pair => pair[0]).join(''),
    quality: pairs.map(pair => pair[1]).join(''),
  })),
);
const style = fc.record({
  asFasta: fc.boolean(),
  width: fc.constantFrom(4, 99),
  gap: fc.constantFrom('', '\n'),
  blockBytes: fc.constantFrom(0, 1, 17, 200),
  tasks: fc.integer({ min: 1, max: 9 }),
});

await property(
  t,
  'FASTQ and FASTA, plain or BGZF',
  [reads, style],
  async (reads, { asFasta, width, gap, blockBytes, tasks }) => {
    const wrap = text => text.replace(new RegExp(`.{${width}}(?=.)`, 'g'), '$&\n');
    const records = reads.map(({ title, sequence, quality }) => {
      if (asFasta) return `>${title}\n${wrap(sequence)}\n`;
      return `@${title}\n${wrap(sequence)}\n+\n${wrap(quality)}\n`;
    });
    const text = records.join(gap);
    // A file's start need not show that its later records are wrapped.
    const count = blockBytes
      ? await countInRanges(inSmallBlocks(text, blockBytes), tasks, 'bgzf')
      : await countInRanges(text, tasks, 'plain');
    const expected = asFasta ? reads.map(read => ({ ...read, quality: undefined })) : reads;
    await assertCounted(count, expected);
  },
  120,
);

const pairs = simulatedPairs(repeatRichGenome(), 200);

await t.test('the ranges of an ordinary file leave nothing to count again', async t => {
  const text = fastq(pairs.flat());
  for (const content of [text, inSmallBlocks(text, 5000)]) {
    const count = await countInRanges(content, 7);
    t.has(count, { records: 400, lines: 1600, hasRest: false });
    t.equal(count.marks.length, 7);
  }
});

await t.test('unaligned BAM gives the reads of "samtools fastq"', async t => {
  const flags = [77, 141, 4, 20, 4 + 0x100];
  const records = pairs.flat().map(({ sequence, quality }, at) => {
    const qualities = at % 7 === 0 ? '*' : quality;
    return `r${at}\t${flags[at % 5]}\t*\t0\t0\t*\t*\t0\t0\t${sequence}\t${qualities}\tRG:Z:a\n`;
  });
  const input = `@RG\tID:a\n${records.join('')}`;
  const { stdout: bam } = await tool(words('samtools view -b'), { input, encoding: 'buffer' });
  const { stdout } = await tool(words('samtools fastq -N'), { input: bam });
  const expected = [...stdout.matchAll(/@(.*)\n(.*)\n\+\n(.*)\n/g)].map(
    ([, title, sequence, quality]) => ({ title, sequence, quality }),
  );
  for (const blockBytes of [50, 3000, 60_000]) {
    const count = await countInRanges(inSmallBlocks(gunzipSync(bam), blockBytes), 9);
    await t.resolves(assertCounted(count, expected), `in blocks of ${blockBytes} bytes`);
    t.has(count, { file: { packing: 'bam' }, hasRest: false });
  }
});

await t.test('wrapped FASTQ is not read by ranges', async t => {
  writeFileSync(join(folder, 'wrapped'), '@r\nAC\nGT\n+\nII\nII\n');
  t.equal(packingOf(join(folder, 'wrapped')), 'other');
});

await t.test('a fault in a late range is named by its place in the whole file', async t => {
  const text = `${fastq(pairs.flat())}@bad\nACGT\n+\nIIIII\n${fastq(pairs[0])}`;
  await t.rejects(countInRanges(text, 5), /reads:1601: record 401 \("bad"\) has 4 bases but 5/);
});
