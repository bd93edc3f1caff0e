import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import t from 'tap';
import { MateCursor } from '../../dist/formats/mates.js';
import { ReadCursor } from '../../dist/formats/reads.js';
import { ReadCutter } from '../../dist/partition/read-cutter.js';
import { property } from '../support/property.js';
import { fastq } from '../support/reads.js';

function cursorOf(text, size = 1000, name = 'r.fq') {
  const bytes = Buffer.from(text);
  const count = Math.ceil(bytes.length / size);
  const chunks = Array.from({ length: count }, (_, at) =>
    bytes.subarray(at * size, (at + 1) * size),
  );
  return new ReadCursor(Readable.from(chunks), name);
}

async function all(cursor, pick) {
  const found = [];
  while (cursor.next() || (await cursor.more())) found.push(pick(cursor));
  return found;
}

const record = fc
  .tuple(
    fc.stringMatching(/^[@>a-z ]{0,9}$/),
    fc.array(fc.constantFrom('A@', 'C+', 'G>', 'NI'), { maxLength: 30 }),
  )
  .map(([title, pairs]) => ({
    title,
    sequence: pairs.map(pair => pair[0]).join(''),
    quality: pairs.map(pair => pair[1]).join(''),
  }));
const style = fc.record({
  asFasta: fc.boolean(),
  width: fc.constantFrom(7, 99),
  gap: fc.constantFrom('', '\n'),
  size: fc.integer({ min: 1, max: 60 }),
});

await property(
  t,
  'records come back, however they are wrapped, spaced and cut',
  [fc.array(record, { maxLength: 8 }), style],
  async (records, { asFasta, width, gap, size }) => {
    const wrap = text => text.replace(new RegExp(`.{${width}}(?=.)`, 'g'), '$&\n');
    const text = records
      .map(({ title, sequence, quality }) =>
        asFasta
          ? `>${title}\n${wrap(sequence)}\n`
          : `@${title}\n${wrap(sequence)}\n+\n${wrap(quality)}\n`,
      )
      .join(gap);
    const found = await all(cursorOf(text, size), ({ title, sequence, quality, bases }) => ({
      title,
      sequence,
      quality,
      bases,
    }));
    assert.deepEqual(
      found,
      records.map(one => ({
        ...one,
        quality: asFasta ? undefined : one.quality,
        bases: one.sequence.length,
      })),
    );
  },
);

await t.test('a file cut anywhere within a record is refused, by that record', async t => {
  const whole = '@a\nACGT\n+\nIIII\n@b x\nACGT\n+\nIIII';
  for (let length = 17; length < whole.length; length++) {
    await t.rejects(
      all(cursorOf(whole.slice(0, length)), () => 0),
      /r\.fq:5: record 2 \("b"\)/,
    );
  }
  t.same(
    await all(cursorOf(whole), ({ name }) => name),
    ['a', 'b'],
    'the last line feed may be missing',
  );
});

await t.test('mates are checked', async t => {
  const file = (names, name) =>
    cursorOf(fastq(names.split(' ').map(title => ({ title, sequence: 'AC' }))), 9, name);
  function read(layout, ...files) {
    const cursors = files.map((names, at) => file(names, `${at + 1}.fq`));
    return all(new MateCursor(layout, cursors, false), ({ follows }) => follows);
  }
  t.same(await read('paired', 'a/1 b', 'a/2 b'), [false, true, false, true]);
  t.same(await read('mixed', 'a b/1 b/2 c'), [false, false, true, false]);
  await t.rejects(
    read('paired', 'a b', 'a c'),
    /2\.fq:5: record 2 \("c"\) is not the mate of "b" in 1\.fq/,
  );
  await t.rejects(
    read('paired', 'a b', 'a'),
    /1\.fq: record 2 \("b"\) has no mate, because 2\.fq ends after 1 record/,
  );
  await t.rejects(read('paired', 'a', 'a b'), /2\.fq:5: record 2 \("b"\) has no mate/);
  await t.rejects(read('interleaved', 'a a b'), /record 3 \("b"\) has no mate/);
});

const lengths = fc.array(fc.tuple(fc.nat(9), fc.nat(9)), { maxLength: 30 });
await property(
  t,
  'chunks hold every read once, and end between pairs, or where bwa ends a batch',
  [
    lengths,
    fc.option(fc.integer({ min: 1, max: 40 }), { nil: undefined }),
    fc.array(fc.nat(200), { maxLength: 5 }),
  ],
  async (pairs, batch, goals) => {
    const text = fastq(
      pairs.flatMap((pair, at) =>
        pair.map(length => ({ title: `r${at}`, sequence: 'A'.repeat(length) })),
      ),
    );
    // The places where a chunk may end.
    const ends = [{ reads: 0, bases: 0 }];
    let size = 0;
    pairs.forEach(([first, second], at) => {
      size += first + second;
      if (size < (batch ?? 0) && at < pairs.length - 1) return;
      ends.push({ reads: 2 * at + 2, bases: ends.at(-1).bases + size });
      size = 0;
    });
    const cutter = new ReadCutter(
      [async () => new MateCursor('interleaved', [cursorOf(text, 50)], false)],
      batch,
    );
    let copied = '';
    const writer = {
      view: (view, start, end) =>
        (copied += Buffer.from(view.buffer, view.byteOffset + start, end - start)),
    };
    for (const goal of [...goals, Infinity]) {
      const before = cutter.reads;
      await cutter.copyChunk({ maxReads: Infinity, isReached: bases => bases >= goal }, [writer]);
      const end = ends.find(({ reads, bases }) => reads >= before && bases >= goal) ?? ends.at(-1);
      assert.equal(cutter.reads, end.reads);
    }
    assert.equal(copied, text);
  },
);

await t.test('spaces at the ends of lines are no bases', async t => {
  t.same(
    await all(cursorOf('@a \nACGT \n+ \nIIII \n'), ({ sequence, quality }) => [sequence, quality]),
    [['ACGT', 'IIII']],
  );
});
