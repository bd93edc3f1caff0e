import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import t from 'tap';
import { assertAtLeast } from '../support/assertions.js';
import { recordsOf } from '../support/bisulfite.js';
import { runAndAssertSplit } from '../support/blast.js';
import { hpcgen, tool, words } from '../support/command.js';
import { assertSameText, sha256Of } from '../support/comparisons.js';
import { qualityFor, tileOf, writeLane, writeRunInfo } from '../support/illumina.js';
import { fastq, readsFolder, samOf } from '../support/reads.js';
import { assertExit, assertShellcheck, textOf } from '../support/runs.js';

const UNMAPPED = 0x4;
const REVERSE = 0x10;
const { cwd, pairs } = readsFolder(t, 1500);
const cli = line => hpcgen(words(line), { cwd });
const run = line => tool(words(line), { cwd });

const runAs = (t, split, line) => runAndAssertSplit(t, words(line), words(split), { cwd });

await t.test('the index is the same whatever the split', async t => {
  await runAs(t, '--query-segments 1', 'index --reference ref.fa -o 1.idx');
  const { dir } = await runAs(t, '--query-segments 3', 'index --reference ref.fa -o 3.idx');
  t.equal(sha256Of(join(cwd, '3.idx')), sha256Of(join(cwd, '1.idx')));
  await assertShellcheck(t, join(cwd, dir));
  truncateSync(join(cwd, '3.idx'), 1000);
  const truncated = await cli('run -- map --index 3.idx --reads 2.fq --errors 1');
  assertExit(t, truncated, 2, /3\.idx: this index is truncated/);
  const misspelt = await cli('run -- map --index 1.idx --reads 2.fq --erors 1');
  assertExit(t, misspelt, 2, /unknown option --erors; did you mean --errors/);
});

await t.test('mismatches agree with bowtie -v 2 -a', async t => {
  await run('bowtie-build -q ref.fa ref');
  function placesOf(sam) {
    const mapped = recordsOf(sam).filter(({ flag }) => !(flag & UNMAPPED));
    const places = mapped.map(({ name, flag, contig, position, NM, MD }) =>
      [name, flag & REVERSE, contig, position, NM, MD].join(),
    );
    return places.sort();
  }
  const expected = placesOf((await run('bowtie -v 2 -a -S -x ref 2.fq')).stdout);
  assertAtLeast(t, expected.length, 3001, 'bowtie finds many places');
  const command = 'map --index 1.idx --reads 2.fq --errors 2 --all --mismatches-only';
  const { stdout } = await runAs(t, '--query-segments 2', command);
  t.same(placesOf(stdout), expected);
});

await t.test(
  'pairs with gaps give valid records, the same on threads and from a FASTA file',
  async t => {
    const line =
      "--reads 1.fq.gz --mates 2.fq --errors 3 --all -R '@RG\\tID:a\\tSM:a\\tPL:ILLUMINA' --sort";
    await runAs(t, '--query-segments 1 --threads 2', `map --index 1.idx ${line} -o threads.bam`);
    await runAs(t, '--query-segments 2 --threads 1', `map --index ref.fa ${line} -o tasks.bam`);
    const sam = await samOf(cwd, 'threads.bam');
    t.match(sam, /M1D/, 'a deletion');
    t.match(sam, /M1I/, 'an insertion');
    assertSameText(t, await samOf(cwd, 'tasks.bam'), sam);
    t.match(
      (await run('PicardCommandLine ValidateSamFile -I tasks.bam -R ref.fa')).stdout,
      'No errors found',
    );
    t.equal(
      (await run('samtools calmd tasks.bam ref.fa')).stderr,
      '',
      'samtools would write the same NM and MD',
    );
  },
);

await t.test('empty files of reads give an output without records', async t => {
  writeFileSync(join(cwd, 'empty.fq'), '');
  const command =
    'map --index 1.idx --reads empty.fq --mates empty.fq --errors 1 --sort -o empty.bam';
  assertExit(t, await cli(`run --threads 2 -- ${command}`), 0);
  t.equal(await samOf(cwd, 'empty.bam', '-c'), '0\n');
});

await t.test('reads in a repeat, whose records are written in parts, keep their order', async t => {
  const unit = pairs[1][0].sequence.slice(0, 50);
  const read = unit.repeat(40);
  writeFileSync(join(cwd, 'repeat.fa'), `>repeat\n${unit.repeat(3039)}\n`);
  writeFileSync(
    join(cwd, 'repeated.fq'),
    fastq(['a', 'b'].map(title => ({ title, sequence: read }))),
  );
  const expected = ['a', 'b'].flatMap(name =>
    Array.from({ length: 3000 }, (_, copy) => `${name} ${50 * copy + 1}`),
  );
  for (const threads of [1, 2]) {
    const command = 'map --index repeat.fa --reads repeated.fq --errors 0 --all';
    const { stdout } = await runAs(t, `--query-segments 1 --threads ${threads}`, command);
    t.same(
      recordsOf(stdout).map(({ name, position }) => `${name} ${position}`),
      expected,
      `${threads} threads`,
    );
  }
});

await t.test(
  'a thread that runs out of memory fails the command, while the input stays open',
  async t => {
    writeFileSync(join(cwd, 'run.fa'), `>run\n${'A'.repeat(2e6)}\n`);
    const input = new PassThrough();
    input.write(fastq([{ title: 'r', sequence: 'A'.repeat(20) }]));
    const env = { NODE_OPTIONS: '--max-old-space-size=64' };
    const args = words('stream --index run.fa --errors 0 --threads 2');
    const result = await hpcgen(args, { cwd, env, input });
    assertExit(t, result, 1, /out of memory/);
  },
);

await t.test('the pipeline takes it', async t => {
  writeRunInfo(join(cwd, 'tiles'), 'Y40', [1], [1101]);
  writeFileSync(join(cwd, 'tiles/SampleSheet.csv'), '[Data]\nSample_ID\na\n');
  const clusters = pairs.slice(1, 21).map(([{ sequence }]) => ({
    bases: sequence.slice(0, 40),
    quality: qualityFor(() => 0, sequence.slice(0, 40)),
    passed: true,
  }));
  writeLane(join(cwd, 'tiles'), 'bcl', 1, 40, [tileOf(1101, clusters)]);
  assertExit(t, await cli('run -- pipeline -R tiles --reference 1.idx --aligner map -o mapped'), 0);
  t.equal(await samOf(cwd, 'mapped/a_S1.bam', '-c -F 4'), '20\n');
  t.match(textOf(cwd, 'mapped/Stats/summary.txt'), '20 of 20 clusters');
});
