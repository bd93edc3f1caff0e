import { deepEqual } from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { detectFormat } from '../../../dist/workloads/each/detect-format.js';
import { RecordScanner } from '../../../dist/workloads/each/record-scanner.js';
import { property } from '../../support/property.js';

function scan(format, text, chunkBytes = 64) {
  const bytes = Buffer.from(text);
  const scanner = new RecordScanner(format, 'in');
  for (let at = 0; at < bytes.length; at += chunkBytes) {
    scanner.scan(bytes.subarray(at, at + chunkBytes));
  }
  return scanner.finish();
}

const wrap = (text, width) => text.match(new RegExp(`.{1,${width}}`, 'g')) ?? [''];
const LINES_OF = {
  fasta: ({ title, bases, width }) => [`>${title}`, ...wrap(bases, width)],
  fastq: ({ title, bases, width, score }) => [
    `@${title}`,
    ...wrap(bases, width),
    '+',
    ...wrap(score.repeat(bases.length), width),
  ],
  lines: ({ bases }) => [bases],
};
const record = fc.record({
  title: fc.stringMatching(/^[a-c>@+ ]{0,6}$/),
  bases: fc.stringMatching(/^[ACGT]{0,30}$/),
  width: fc.integer({ min: 1, max: 40 }),
  score: fc.constantFrom('@', '+', '>', 'I'),
});

property(
  t,
  'the cut points are the ends of the records, with their letters',
  [
    fc.constantFrom('fasta', 'fastq', 'lines'),
    fc.array(record, { maxLength: 12 }),
    fc.constantFrom('\n', '\r\n'),
    fc.boolean(),
    fc.integer({ min: 1, max: 50 }),
  ],
  (format, records, ending, lacksEnding, chunkBytes) => {
    const texts = records.map(each => LINES_OF[format](each).join(ending) + ending);
    if (lacksEnding && records.at(-1)?.bases) texts.push(texts.pop().slice(0, -ending.length));
    const text = texts.join('');
    const points = scan(format, text, chunkBytes);
    const spans = records.length > 0 ? points.split(records.length) : [];
    deepEqual(points.count, records.length);
    deepEqual(
      spans.map(({ start, end }) => text.slice(start.offset, end.offset)),
      texts,
    );
    deepEqual(
      spans.map(({ start, end }) => end.letters - start.letters),
      records.map(({ bases }) => Math.max(1, bases.length)),
    );
  },
);

t.test('chunks are balanced by letters, not by records', async t => {
  const text = `>long\n${'A'.repeat(900)}\n${'>short\nACGTACGTA\n'.repeat(100)}`;
  const spans = scan('fasta', text).split(2);
  t.same(
    spans.map(({ end }) => end.records),
    [1, 101],
  );
});

t.test('text before the first record stays with it', async t => {
  t.equal(scan('fasta', '\ufeff>a\nAC\n>b\nG\n').count, 2);
  t.same(scan('fasta', '; note\n\n>a\nAC\n>b\nG\n').place(1), {
    offset: 14,
    records: 1,
    letters: 2,
  });
});

t.test('a line of spaces after a FASTQ record is no record', async t => {
  t.equal(scan('fastq', '@a\nAC\n+\nII\n \n@b\nG\n+\nI\n\t \n').count, 2);
});

t.test('broken FASTQ is refused at its line', async t => {
  t.throws(() => scan('fastq', '@a\nACGT\n+\nII'), /in:4: the file ends in the middle/);
  t.throws(() => scan('fastq', '@a\nAC\n+\nIII\n'), /in:4: the quality does not have the length/);
  t.throws(() => scan('fastq', '@a\nAC\n+\nII\nAC\n'), /in:5: expected a title/);
  t.throws(() => scan('fastq', '@HD\tVN:1.6\n@SQ\n'), /in:2: .*--input-format lines/);
});

t.test('the format is detected, or the file is refused', async t => {
  const detect = text => detectFormat(Buffer.from(text), 'in');
  t.equal(detect('\ufeff\n# note\n>a\nAC\n'), 'fasta');
  t.equal(detect('@a\nAC\n+\nII\n'), 'fastq');
  t.equal(detect('# note\na\tb\n'), 'lines');
  t.equal(detect(''), 'lines');
  t.throws(() => detect('My genes\n>a\nAC\n'), /in:1: .*--input-format/);
  t.throws(() => detect('@a\rAC\r+\rII\r'), /in:1: the lines end in a carriage return/);
  t.throws(() => detect('LOCUS       AB000001\n'), /looks like GenBank/);
  t.throws(() => detect('BAM\x01\0\0'), /binary or UTF-16/);
});
