// Agreement with the real aligners, on reads of varying length and a reference full of repeats.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import t from 'tap';
import { assertAtLeast } from '../support/assertions.js';
import { runAndAssertSplit, runSplit } from '../support/blast.js';
import { hpcgen, tool, words } from '../support/command.js';
import { assertSameText, referenceOutput } from '../support/comparisons.js';
import { fastq, readsFolder, samOf, withoutCommands } from '../support/reads.js';
import { assertExit, assertShellcheck, parseJsonOutput, textOf } from '../support/runs.js';

const { cwd, pairs } = readsFolder(t);
const run = line => tool(words(line), { cwd });
const cli = line => hpcgen(words(line), { cwd });
mkdirSync(join(cwd, 'built'));
await Promise.all(
  [
    'bwa index -p built/ref ref.fa',
    'bowtie2-build -q ref.fa built/ref',
    'minimap2 -x sr -d built/ref.mmi ref.fa',
  ].map(run),
);
writeFileSync(
  join(cwd, 'mixed.fq'),
  fastq(pairs.flatMap((pair, at) => (at % 10 === 3 ? pair[0] : pair))),
);
const THREE = words('--query-segments 3 --threads 1 --identical');

const split = (t, line, options = THREE, more = {}) =>
  runAndAssertSplit(t, words(line), options, { cwd, ...more });

await t.test("records are the unsplit run's, in order", async t => {
  const lines = [
    "bwa mem -K 20000 -R '@RG\\tID:a\\tSM:b c' ref.fa 1.fq.gz 2.fq",
    'bwa mem -aM built/ref 1.fq.gz',
    'bwa mem -I 300,30 built/ref 1.fq.gz 2.fq',
    'bwa mem -p -K 15000 built/ref mixed.fq',
    'bowtie2 -x ref.fa -1 1.fq.gz -2 2.fq -U 2.fq,1.fq.gz --rg-id a',
    'bowtie2 --local -k2 --no-unal -x built/ref --interleaved both.fq',
    'minimap2 -ax sr ref.fa 1.fq.gz 2.fq',
    'minimap2 -x sr built/ref.mmi mixed.fq',
    'minimap2 -c -k 13 ref.fa 2.fq 1.fq.gz',
  ];
  for (const line of lines) {
    const { stdout, dir } = await split(t, line);
    const unsplit = line.startsWith('minimap2') ? line : line.replace('ref.fa', 'built/ref');
    const { stdout: expected } = await run(unsplit);
    assertAtLeast(t, expected.length, 10_001, 'the aligner writes many records');
    assertSameText(t, withoutCommands(stdout), withoutCommands(expected), line);
    if (line === lines[0]) await assertShellcheck(t, join(cwd, dir));
  }
});

await t.test('bwa is padded unless that is dear, and the batch is that of the command', async t => {
  const planWith = async (speed, options) => {
    const model = `{dispatchSeconds: 0, tools: {bwa mem: {secondsPerQueryLetter: ${speed}}}}`;
    writeFileSync(
      join(cwd, 'fast.yaml'),
      `scheduler: slurm\nnodes: 50\ncoresPerNode: 4\nmodel: ${model}`,
    );
    const plan = `plan --json --dir planned --cluster fast.yaml --query-segments 50 ${options}`;
    const { notes } = parseJsonOutput(await cli(`${plan} -- bwa mem -t 3 built/ref many.fq`));
    return notes.join('\n');
  };
  writeFileSync(join(cwd, 'many.fq'), '@r\nA\n+\nI\n'.repeat(600_000));
  t.match(await planWith(1e-7, ''), /Ties between equal hits may be broken differently/);
  t.match(await planWith(1e-7, '--identical'), /is padded/);
  t.match(await planWith(1e-1, ''), /is padded/);
  t.match(textOf(cwd, 'planned/align.sh'), ' -K 30000000 ');
});

await t.test('BAM and CRAM, in input order or sorted and indexed, are valid', async t => {
  const line = "bwa mem -K 20000 -R '@RG\\tID:a\\tSM:b\\tPL:ILLUMINA' ref.fa 1.fq.gz 2.fq";
  writeFileSync(join(cwd, 'whole.sam'), (await run(line.replace('ref.fa', 'built/ref'))).stdout);
  await run('samtools sort --no-PG -o whole.bam whole.sam');
  // bwa 0.7.18 writes @HD after @SQ, and samtools puts it first.
  await run('samtools view -b -o unsorted.bam whole.sam');
  await run('samtools faidx ref.fa');
  for (const name of ['plain.bam', 'sorted.bam', 'plain.cram', 'sorted.cram']) {
    const sorted = name.startsWith('sorted');
    const { plan } = await split(t, `${line} -o ${name}`, sorted ? [...THREE, '--sort'] : THREE);
    await run(`samtools quickcheck ${name}`);
    const options = name.endsWith('bam') ? '-h' : '';
    const expected = await samOf(cwd, sorted ? 'whole.bam' : 'unsorted.bam', options);
    assertSameText(t, await samOf(cwd, name, options), expected, name);
    if (sorted) {
      t.match((await run(`samtools view -c ${name} two`)).stdout, /^[1-9]/, 'its index works');
    }
    t.equal(
      plan.stages[0].name === 'index',
      name === 'plain.cram',
      'what is kept of the reference is built once',
    );
  }
  t.same(
    readdirSync(cwd).filter(name => name.endsWith('ai')),
    ['ref.fa.fai', 'sorted.bam.bai', 'sorted.cram.crai'],
  );
  // Picard compares only sorted records with a reference.
  for (const input of ['plain.bam', 'sorted.cram -R ref.fa']) {
    t.match((await run(`PicardCommandLine ValidateSamFile -I ${input}`)).stdout, 'No errors found');
  }
});

await t.test(
  "bowtie2's files of reads are joined, and a count from the start keeps one chunk",
  async t => {
    const line = name =>
      'bowtie2 -x built/ref -1 1.fq.gz -2 2.fq --un-conc-gz ' +
      `${name}-%.gz --al-conc ${name}.fq -S ${name}.sam`;
    await Promise.all([split(t, line('ours')), run(line('theirs'))]);
    const contents = name => [
      gunzipSync(readFileSync(join(cwd, `${name}-2.gz`))).toString(),
      textOf(cwd, `${name}.1.fq`),
    ];
    for (const text of contents('theirs')) assertAtLeast(t, text.length, 1001, 'many reads');
    t.same(contents('ours'), contents('theirs'));
    const refused = await runSplit(words('bowtie2 -x built/ref -U 2.fq -u 5'), THREE, { cwd });
    assertExit(t, refused, 2, /cannot be split: -u counts/);
  },
);

await t.test('piped reads, and a file from Windows, just work', async t => {
  const { stdout } = await split(t, 'bwa mem built/ref -', THREE, {
    input: `\ufeff${textOf(cwd, '2.fq').replaceAll('\n', '\r\n')}\r\n`,
  });
  const expected = await referenceOutput('bwa mem built/ref 2.fq', { cwd });
  assertSameText(t, withoutCommands(stdout), withoutCommands(expected));
});

await t.test(
  'bad input is named, at planning if it shows there and otherwise by the split',
  async t => {
    async function refused(line, status, message) {
      assertExit(t, await cli(`run --dir refused --force -- ${line}`), status, message);
    }
    await refused(
      'bwa mem built/ref 2.fq mixed.fq',
      2,
      /mixed\.fq:5: record 2 \("read0\/2"\) is not the mate of "read1\/2"/,
    );
    await refused(
      'bowtie2 --no-such -x built/ref -U 2.fq',
      2,
      /bowtie2 refuses this command:\n.*no-such/,
    );
    await refused('minimap2 ref.fa 2.fq -o out.bam', 2, /writes PAF; add -a/);
    await refused('bwa mem absent 2.fq', 2, /absent: no index or FASTA file/);
    const soundReads = fastq([{ title: 'r', sequence: 'N'.repeat(100) }]).repeat(12_000);
    writeFileSync(join(cwd, 'cut.fq'), `${soundReads}@last\nACGT\n+\nII`);
    await refused(
      'bwa mem built/ref cut.fq -o cut.sam',
      1,
      /cut\.fq:48001: record 12,001 \("last"\) has 4 bases but 2 qualities/,
    );
    t.equal(textOf(cwd, 'cut.sam'), undefined);
  },
);

await t.test('calibrate, capacity and report cover aligners', async t => {
  writeFileSync(join(cwd, 'here.yaml'), 'scheduler: local\ncoresPerNode: 2\n');
  const command = 'minimap2 -ax sr built/ref.mmi both.fq';
  assertExit(t, await cli(`calibrate --cluster here.yaml --seconds 1 -- ${command}`), 0);
  t.match(textOf(cwd, 'here.yaml'), /minimap2 sr:\n +secondsPerPair: 0\n/);

  const sizes = '--queries 600M --db-letters 3.1G';
  const capacity = parseJsonOutput(
    await cli(`capacity --json --tool 'bwa mem' ${sizes} --cluster cascades`),
  );
  t.has(capacity, { tool: 'bwa mem', plan: { strategy: 'query', dbSegments: 1 } });
  t.equal(capacity.plan.rejected, null);
  const label = 'threads share an index that a node cannot hold once for each core';
  assertAtLeast(t, capacity.plan.threads, 2, label);

  const { stages } = parseJsonOutput(await cli('report run-1 --json'));
  t.same(
    stages.map(({ name, done }) => `${name} ${done}`),
    ['index 1', 'split 1', 'align 3', 'join 1'],
  );
});
