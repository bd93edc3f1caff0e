// Aligners' commands as pipelines write them, against the aligners themselves.
import { mkdirSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { runAndAssertSplit, runSplit } from '../support/blast.js';
import { tool, words } from '../support/command.js';
import { assertSameText } from '../support/comparisons.js';
import { fastq, readsFolder, withoutCommands } from '../support/reads.js';
import { assertExit, textOf } from '../support/runs.js';

const { cwd, genome, pairs } = readsFolder(t, 300);
const save = (name, content) => writeFileSync(join(cwd, name), content);
mkdirSync(join(cwd, 'built'));
await tool(words('bwa index -p built/ref ref.fa'), { cwd });
await tool(words('bowtie2-build -q ref.fa built/ref'), { cwd });
const THREE = words('--query-segments 3 --threads 1 --identical');

/** Returns what the aligner and hpcgen printed on standard error. */
async function assertSameRecords(t, line) {
  const unsplit = await tool(words(line), { cwd });
  const ours = await runAndAssertSplit(t, words(line), THREE, { cwd });
  assertSameText(t, withoutCommands(ours.stdout), withoutCommands(unsplit.stdout), line);
  return { theirs: unsplit.stderr, ours: ours.stderr };
}

function saveMates(stem, titleOf) {
  for (const mate of [0, 1]) {
    const reads = pairs.map((pair, at) => ({ ...pair[mate], title: titleOf(at, mate) }));
    save(`${stem}${mate + 1}.fq`, fastq(reads));
  }
}

await t.test('bwa: what it ignores or misreads is noted, and "<COMMAND" is run', async t => {
  const line = words('bwa mem -K 9000 -p built/ref /dev/stdin -');
  const unsplit = await tool(line, { cwd, stdin: openSync(join(cwd, 'both.fq')) });
  const options = { cwd, input: textOf(cwd, 'both.fq') };
  const gatk = await runAndAssertSplit(t, line, THREE, options);
  assertSameText(t, withoutCommands(gatk.stdout), withoutCommands(unsplit.stdout));
  t.match(gatk.stderr, 'With -p, bwa ignores the second file of reads, -.');

  const commands = "bwa mem -K 9k built/ref '<gzip -dc 1.fq.gz' '< cat 2.fq | cat'";
  t.match((await assertSameRecords(t, commands)).ours, 'bwa reads -K 9k as batches of 9 bases');

  const failed = await runSplit(words("bwa mem built/ref '<cat 2.fq absent.fq'"), [], { cwd });
  assertExit(
    t,
    failed,
    2,
    /<cat 2\.fq absent\.fq: cannot read it: the command ended with status 1/,
  );
});

await t.test('minimap2 takes reads as its target, plain or compressed', async t => {
  const { sequence } = genome[0];
  const starts = [0, 900, 1800, 2700, 3600, 4500];
  const reads = starts.map(at => ({ title: `long${at}`, sequence: sequence.slice(at, at + 3000) }));
  save('long.fq', fastq(reads));
  save('long.fq.gz', gzipSync(fastq(reads)));
  await assertSameRecords(t, 'minimap2 -x ava-ont long.fq long.fq');
  await assertSameRecords(t, 'minimap2 -ax ava-pb long.fq.gz long.fq.gz');
});

await t.test('mates with different names get what the aligner gives, and a warning', async t => {
  saveMates('sra', (at, mate) => `RUN.${at}.${mate + 1}`);
  const single = await assertSameRecords(t, 'minimap2 -ax sr ref.fa sra1.fq sra2.fq');
  t.match(single.ours, /in 300 pairs, the mates have different names. .* for single reads/);

  saveMates('odd', (at, mate) => (at % 50 === 7 && mate === 1 ? `other${at}` : `read${at}`));
  const paired = await assertSameRecords(t, 'bowtie2 -k 3 -x built/ref -1 odd1.fq -2 odd2.fq');
  t.match(paired.ours, /in 6 pairs, the mates have different names. .* by their order/);

  // minimap2 would pair these across records, except where one of its batches ends.
  saveMates('shifted', (at, mate) => `read${at + mate}`);
  const shifted = await runSplit(words('minimap2 -ax sr ref.fa shifted1.fq shifted2.fq'), [], {
    cwd,
  });
  assertExit(t, shifted, 2, /shifted1\.fq:5: .* has its mate one record earlier in shifted2\.fq/);
});

await t.test("bowtie2's summary is that of the unsplit command, and stands once", async t => {
  const lines = [
    'bowtie2 -x built/ref -1 1.fq.gz -2 2.fq -U 2.fq',
    'bowtie2 -x built/ref --no-mixed --no-discordant -X 300 --interleaved both.fq',
  ];
  for (const line of lines) {
    const { theirs, ours } = await assertSameRecords(t, line);
    t.match(theirs, /^\d+ reads; of these:\n[^]+% overall alignment rate\n$/);
    t.equal(ours.slice(ours.search(/^\d+ reads; of these:/m)), theirs);
  }
  const inLogs = await tool(words("grep -rl --include=*.log 'of these' ."), { cwd, reject: false });
  t.equal(inLogs.stdout, '', "no task's log looks like a sample of its own");
});
