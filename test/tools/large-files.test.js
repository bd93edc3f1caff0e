// Offsets and counts beyond 2^31 and 2^32, in sparse files.
import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import t from 'tap';
import { writeCytosineFiles } from '../../dist/workloads/bisulfite/calling/cytosine-files.js';
import { VolumeIndex } from '../../dist/formats/blast-index.js';
import { ByteWriter } from '../../dist/formats/byte-writer.js';
import { readDmnd, writeDmndSlice } from '../../dist/formats/dmnd.js';
import { GenomeFile } from '../../dist/formats/genome.js';
import { MateCursor } from '../../dist/formats/mates.js';
import { ReadCursor } from '../../dist/formats/reads.js';
import { sampleText } from '../../dist/formats/sample-text.js';
import { readCbcl } from '../../dist/workloads/illumina/bcl/cbcl.js';
import { CutPoints } from '../../dist/partition/cut-points.js';
import { ReadCutter } from '../../dist/partition/read-cutter.js';
import { offer, read, write } from '../../dist/remote/server/files.js';
import { assertAtMost } from '../support/assertions.js';
import { tool, words, workFolder } from '../support/command.js';
import { writeSparseFile } from '../support/sparse-files.js';
import { inChunks } from '../formats/chunked.js';

const FAR = 2 ** 32 + 5;
const cwd = workFolder(t);
const file = name => join(cwd, name);
const words32 = (...values) => Buffer.from(Uint32Array.from(values).buffer);

await t.test('a range of a file is copied', async t => {
  writeSparseFile(file('pack'), [FAR, 'wanted, and more']);
  ByteWriter.to(file('copy'), writer => writer.file(file('pack'), FAR, FAR + 6));
  t.equal(readFileSync(file('copy'), 'utf8'), 'wanted');
});

await t.test('a transfer resumes, writes and reads', async t => {
  const path = file('input/reads.fq');
  const partial = file('input.hpcgen-partial');
  writeSparseFile(partial, [FAR]);
  t.equal(offer({ path, bytes: FAR + 4 }), FAR);
  write({ path, offset: FAR }, { data: Buffer.from('last') });
  t.equal(statSync(partial).size, FAR + 4);
  t.equal(read({ path: partial, offset: FAR, bytes: 100 }).toString(), 'last');
});

await t.test('a BLAST volume whose sequence file is nearly 4 GiB', async t => {
  writeFileSync(file('one.fa'), '>one\nMKVLAAGIW\n');
  await tool(words('makeblastdb -in one.fa -dbtype prot -out one'), { cwd });
  // A protein index ends with the offset of the sequence file's end.
  const index = readFileSync(file('one.pin'));
  index.writeUInt32BE(4e9, index.length - 4);
  writeFileSync(file('one.pin'), index);
  t.equal(new VolumeIndex(file('one.pin')).sequenceFileBytes, 4e9);
});

await t.test('a slice of a DIAMOND database', async t => {
  writeFileSync(file('two.fa'), '>first\nMKVLAAGIW\n>second\nWHEELPRINT\n');
  await tool(words('diamond makedb --in two.fa -d two --threads 1'), { cwd });
  const bytes = readFileSync(file('two.dmnd'));
  const { tableOffset } = readDmnd(file('two.dmnd'));
  const second = bytes.readUInt32LE(tableOffset + 16);
  // A hole goes before the second sequence, so the offsets of the table, of it and of its end move.
  for (const at of [32, tableOffset + 16, tableOffset + 32]) {
    bytes.writeBigUInt64LE(bytes.readBigUInt64LE(at) + BigInt(FAR), at);
  }
  writeSparseFile(file('far.dmnd'), [bytes.subarray(0, second), FAR, bytes.subarray(second)]);
  const start = { records: 1, letters: 9 };
  const end = { records: 2, letters: 19 };
  ByteWriter.to(file('slice.dmnd'), output =>
    writeDmndSlice(readDmnd(file('far.dmnd')), start, end, output),
  );
  t.equal(
    (await tool(words('diamond getseq -d slice --quiet'), { cwd })).stdout,
    '>second\nWHEELPRINT\n',
  );
});

await t.test('a database of the size of nr is cut evenly', async t => {
  const points = new CutPoints(64);
  for (let part = 1; part <= 1000; part++) points.add(130e6 * part, 175e3 * part, 64e6 * part);
  const [first, second] = CutPoints.from(JSON.parse(JSON.stringify(points))).split(2);
  t.same(second.end, { offset: 130e9, records: 175e6, letters: 64e9 });
  t.equal(Math.round((10 * first.end.letters) / 64e9), 5);
});

await t.test('the last tile of a CBCL file', async t => {
  // Two clusters, C and T, in quality bin 1.
  const block = gzipSync(Buffer.of(0x75));
  const tiles = words32(3, 1101, 0, 0, 3e9, 1102, 0, 0, 3e9, 1103, 2, 1, block.length);
  const rest = Buffer.concat([Buffer.of(2, 2), words32(1, 1, 30), tiles, Buffer.of(0)]);
  writeSparseFile(file('L001_1.cbcl'), [
    Buffer.of(1, 0),
    words32(6 + rest.length),
    rest,
    6e9,
    block,
  ]);
  const calls = new Uint8Array(2);
  readCbcl(file('L001_1.cbcl'), 1103, Uint8Array.of(1, 1), calls);
  t.same([...calls], [4 * 30 + 1, 4 * 30 + 3]);
});

await t.test('reads are cut at the end of a batch, after more than 2^32 of them', async t => {
  const cursor = new ReadCursor(inChunks('>r\nACGTA\n'.repeat(10)), 'reads');
  const cutter = new ReadCutter([async () => new MateCursor('single', [cursor], false)], 20);
  Object.assign(cutter, { reads: 2 ** 32, bases: 2 ** 40 });
  await cutter.copyChunk({ maxReads: Infinity, isReached: bases => bases > 2 ** 40 }, []);
  t.equal(cutter.reads, 2 ** 32 + 4);
  t.equal(cutter.bases, 2 ** 40 + 20);
});

await t.test('cytosines at the end of the longest contig, beyond base 2^32', async t => {
  const contigs = ['a', 'b', 'c'].map(name => ({ name, length: 2 ** 31 - 1 }));
  const end = 3 * (2 ** 31 - 1);
  mkdirSync(file('genome'));
  writeFileSync(file('genome/contigs.json'), JSON.stringify({ contigs }));
  writeSparseFile(file('genome/bases'), [end - 4, 'AACG']);
  const window = { counts: Uint32Array.of(1, 3, 0, 2), origin: end - 2, start: end - 2, end };
  await writeCytosineFiles([window], new GenomeFile(file('genome')), file('out'), true);
  t.equal(
    gunzipSync(readFileSync(file('out.bismark.cov.gz'))).toString(),
    'c\t2147483646\t2147483646\t75\t3\t1\nc\t2147483647\t2147483647\t100\t2\t0\n',
  );
});

await t.test('a compressed genome of nearly all N is sized from a bounded sample', async t => {
  const member = gzipSync('N'.repeat(1e7));
  writeFileSync(file('masked.fa.gz'), Buffer.concat(Array.from({ length: 310 }, () => member)));
  const { chunks, share } = await sampleText(file('masked.fa.gz'), 'masked.fa.gz');
  let bytes = 0;
  for await (const chunk of chunks) bytes += chunk.length;
  assertAtMost(t, bytes, 1e8 - 1, 'the sample is small');
  t.equal((bytes / share).toPrecision(2), '3.1e+9');
});
