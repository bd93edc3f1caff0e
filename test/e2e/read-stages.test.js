// With eight chunks, several tasks count the reads, and several sort the records by region.
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { assertAtLeast } from '../support/assertions.js';
import { inSmallBlocks } from '../support/bgzf.js';
import { runAndAssertSplit } from '../support/blast.js';
import { hpcgen, tool, words } from '../support/command.js';
import { assertSameText } from '../support/comparisons.js';
import { fastq, readsFolder, samOf } from '../support/reads.js';
import { assertExit, assertShellcheck, planOf, textOf } from '../support/runs.js';
import { writeProfile } from '../support/slurm.js';

const { cwd, pairs } = readsFolder(t);
const cli = line => hpcgen(words(line), { cwd });
const shell = line => tool(['bash', '-eo', 'pipefail', '-c', line], { cwd });
const EIGHT = '--query-segments 8 --threads 1 --identical';
const split = (t, line, more = '') =>
  runAndAssertSplit(t, words(line), words(`${EIGHT} ${more}`), { cwd });
const tasksOf = ({ stages }) => Object.fromEntries(stages.map(({ name, tasks }) => [name, tasks]));

await shell('bwa index -p ref ref.fa; minimap2 -x sr -d ref.mmi ref.fa; samtools faidx ref.fa');
for (const mate of [0, 1]) {
  const text = fastq(pairs.map(pair => pair[mate]));
  writeFileSync(join(cwd, `${mate + 1}.bgz`), inSmallBlocks(text, 3000));
}

await t.test('BGZF pairs through bwa, sorted, with an index that works', async t => {
  const line = 'bwa mem -K 10000 ref 1.bgz 2.bgz';
  const { plan, dir } = await split(t, `${line} -o sorted.bam`, '--sort');
  t.same(tasksOf(plan), { count: 2, split: 1, align: 8, merge: 2, join: 1 });
  await shell(`${line} | samtools sort -o whole.bam; samtools index whole.bam`);
  assertSameText(t, await samOf(cwd, 'sorted.bam'), await samOf(cwd, 'whole.bam'));
  const answersOf = async name =>
    (await shell(`samtools idxstats ${name}; samtools view ${name} two:5000-9000 '*'`)).stdout;
  assertSameText(t, await answersOf('sorted.bam'), await answersOf('whole.bam'), 'its index');
  await assertShellcheck(t, join(cwd, dir));
});

await t.test('unaligned BAM with some single reads, to sorted CRAM', async t => {
  writeFileSync(
    join(cwd, 'mixed.fq'),
    fastq(pairs.flatMap((pair, at) => (at % 10 === 3 ? pair[0] : pair))),
  );
  await shell('samtools import -s mixed.fq -o unaligned.bam');
  const line = 'minimap2 -ax sr ref.fa unaligned.bam -o sorted.cram';
  const { stderr } = await split(t, line, '--sort');
  t.match(stderr, '90 reads have no mate');
  await shell(
    'samtools fastq -N unaligned.bam | minimap2 -ax sr ref.fa - | samtools sort >all.bam',
  );
  assertSameText(
    t,
    await samOf(cwd, 'sorted.cram', '--input-fmt-option decode_md=0'),
    await samOf(cwd, 'all.bam', ''),
  );
});

await t.test("a BAM file's pairs are found, or the plan says why not", async t => {
  await shell(`samtools import -1 1.bgz -2 2.bgz -o pairs.bam
    samtools view pairs.bam | tac | samtools view -b -o swapped.bam
    for mate in 64 128; do samtools view -f $mate pairs.bam; done | samtools view -b -o apart.bam
    cp pairs.bam copy.bam`);
  assertExit(t, await cli('run -- bwa mem ref pairs.bam pairs.bam -o twice.sam'), 0);
  await shell('bwa mem ref 1.bgz 2.bgz >whole.sam');
  assertSameText(t, await samOf(cwd, 'twice.sam'), await samOf(cwd, 'whole.sam'));

  const plan = files => cli(`plan --dir planned --force -- bwa mem ${files}`);
  t.match((await plan('ref pairs.bam')).stdout, /as single reads.*name that file for both mates/);
  t.match((await plan('-p ref apart.bam')).stdout, /as single reads.*not next to them/);
  assertExit(t, await plan('-p ref swapped.bam'), 2, /read 2 of "read\d+" comes before its read 1/);
  assertExit(t, await plan('ref pairs.bam copy.bam'), 2, /would take a read 1 for the second/);
});

await t.test('gzip is copied, and what is lost of a run is made again', async t => {
  const line = 'minimap2 -ax sr ref.mmi 1.fq.gz 2.bgz';
  writeProfile(cwd, {
    scheduler: 'local',
    coresPerNode: 2,
    retries: 0,
    setup: ['[[ ${stage:-} != join || -e go ]] || exit 3'],
  });
  const options = `--cluster cluster.yaml --dir run ${EIGHT} --sort`;
  assertExit(t, await cli(`run ${options} -- ${line} -o sorted.sam`), 1);
  assertAtLeast(t, tasksOf(planOf(cwd)).merge, 2);
  const work = readdirSync(join(cwd, 'run/work'), { recursive: true });
  t.same(
    work.filter(name => /cop(y|ies)/.test(name)),
    [],
    'a copy goes once its reads are aligned',
  );
  for (const name of ['align/0/5.hits', 'merge/0/1.part']) rmSync(join(cwd, 'run/work', name));
  writeFileSync(join(cwd, 'go'), '');
  assertExit(t, await cli('submit run'), 0);
  await shell(`${line} | samtools sort >all.bam`);
  assertSameText(t, await samOf(cwd, 'sorted.sam'), await samOf(cwd, 'all.bam'));
});

await t.test('a mate that is missing late in a file is named, and nothing is aligned', async t => {
  const many = (mate, count) =>
    `@r/${mate}\n${'ACGT'.repeat(25)}\n+\n${'I'.repeat(100)}\n`.repeat(count);
  writeFileSync(join(cwd, 'long.fq'), many(1, 12_001));
  writeFileSync(join(cwd, 'short.fq'), many(2, 12_000));
  const result = await cli(
    `run --dir uneven ${EIGHT} -- bwa mem -K 10000 ref long.fq short.fq -o x.sam`,
  );
  assertExit(t, result, 1, /long\.fq: record 12001 .* has no mate/);
  t.equal(textOf(cwd, 'uneven/logs/align/0/0.log'), undefined);
});
