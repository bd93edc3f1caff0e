// What a run checks of an aligner, and what it does about one that it has not been tested with.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { assertSameRecords, TWO_CHUNKS } from '../support/aligner-runs.js';
import { ONE_TASK, runSplit } from '../support/blast.js';
import { hpcgen, tool, words } from '../support/command.js';
import { fastq, readsFolder } from '../support/reads.js';
import {
  assertExit,
  assertShellcheck,
  parseJsonOutput,
  statusOf,
  withStandIn,
} from '../support/runs.js';
import { fasta } from '../support/sequences.js';

const { cwd, pairs } = readsFolder(t, 40);
await tool(words('bowtie2-build -q --ftabchars 6 ref.fa ref'), { cwd });
await tool(words('minimap2 -x sr -d ref.mmi ref.fa'), { cwd });
const MINIMAP2 = words('minimap2 -ax sr ref.mmi 2.fq');

/** The stand-in filters what minimap2 writes in the tasks that align. */
function filtered(filter) {
  const bash = `if [[ $* == *ref.mmi* ]]; then real "$@" | ${filter}; else real "$@"; fi`;
  return withStandIn(cwd, 'minimap2', bash);
}

await t.test('records that are lost, repeated or moved fail the run, with the cause', async t => {
  const changeLastHeader = `awk '{ line[NR] = $0 } /^read39/ { sub(/LN:/, "LN:1", line[2]) }
    END { for (n = 1; n <= NR; n++) print line[n] }'`;
  const faults = {
    "grep -v '^read3/'": /wrote a record for "read4" instead of one for "read3"/,
    "grep -v '^read39/'": /wrote no record for "read39"/,
    "sed '/^read3\\//p'": /wrote 2 primary records for 1 reads called "read3"/,
    [changeLastHeader]: /chunks 0 and 1 have different headers/,
  };
  for (const [filter, message] of Object.entries(faults)) {
    assertExit(t, await runSplit(MINIMAP2, TWO_CHUNKS, filtered(filter)), 1, message);
  }
  const toPaf = words('minimap2 -x sr ref.mmi 2.fq');
  const reversed = await runSplit(toPaf, TWO_CHUNKS, filtered('tac'));
  assertExit(t, reversed, 1, /twice, out of order/);
});

await t.test(
  'a warning reaches the user once, and one that means lost reads fails the run',
  async t => {
    const { stderr, dir } = await assertSameRecords(t, [...MINIMAP2, '-N', '0'], { cwd });
    t.match(stderr, /changed '-N 0'/);
    const { warnings } = await statusOf(cwd, dir);
    t.same(
      warnings.filter(line => line.includes('changed')),
      ["[WARNING] changed '-N 0' to '-N 20 --secondary=no'."],
    );
    const warning = '[WARNING] failed to parse the FASTA/FASTQ record next to x. Continue anyway.';
    const warns = filtered(`{ cat; echo '${warning}' >&2; }`);
    const result = await runSplit(MINIMAP2, TWO_CHUNKS, warns);
    assertExit(t, result, 1, /wrong or incomplete.*failed to parse/);
  },
);

await t.test(
  'empty files, empty reads and Latin-1 names are aligned as the tool would',
  async t => {
    writeFileSync(join(cwd, 'empty.fq'), '');
    await assertSameRecords(t, words('minimap2 -a ref.mmi empty.fq'), {
      cwd,
      expectedPlan: ONE_TASK,
    });
    for (const mate of [0, 1]) {
      const reads = pairs.map((pair, number) => {
        const emptied = number % 5 === mate ? { sequence: '', quality: '' } : {};
        return { ...pair[mate], title: `K\xf6ln${number}/${mate + 1}`, ...emptied };
      });
      writeFileSync(join(cwd, `odd-${mate + 1}.fq`), fastq(reads), 'latin1');
    }
    await assertSameRecords(t, words('bowtie2 -x ref -1 odd-1.fq -2 odd-2.fq'), { cwd });
  },
);

await t.test('less usual command lines work', async t => {
  for (const mate of [0, 1]) {
    writeFileSync(join(cwd, `${mate + 1}.fa`), fasta(pairs.map(pair => pair[mate])));
  }
  const { dir } = await assertSameRecords(t, words('bowtie2 -f -x ref -1 1.fa -2 2.fa'), { cwd });
  await assertShellcheck(t, join(cwd, dir));
  const abbreviated = 'bowtie2 --very-fast-l --sample 0.5 --RG SM:a --rg-id a -x ref 2.fq';
  await assertSameRecords(t, words(abbreviated), { cwd });
  const indexInParts = 'minimap2 -ax sr -I 20k --split-prefix part ref.fa 1.fq.gz 2.fq';
  await assertSameRecords(t, words(indexInParts), { cwd });
});

await t.test('the plan names a newer version and an unknown option', async t => {
  const newer = withStandIn(
    cwd,
    'minimap2',
    `[[ $1 != --version ]] || exec echo 9.1-r1
[[ $* != --novel ]] || exec echo '[ERROR] missing option argument'
[[ $1 != --novel ]] || shift 2
real "$@"`,
  );
  const line = 'minimap2 --novel mode -ax sr ref.mmi 2.fq';
  const args = words(`plan --json --dir planned --scheduler local -- ${line}`);
  const plan = parseJsonOutput(await hpcgen(args, newer));
  t.match(plan.notes.join('\n'), /minimap2 9\.1 is newer than any version tested/);
  t.match(plan.notes.join('\n'), /not split: hpcgen does not know the option --novel/);
  t.equal(plan.querySegments, 1);
  assertExit(t, await runSplit(words(line), TWO_CHUNKS, newer), 2, /cannot be split: .*--novel/);
});

await t.test('--identical is refused where no two runs are alike', async t => {
  const command = words('bowtie2 --non-deterministic -x ref -U 2.fq');
  const result = await runSplit(command, TWO_CHUNKS, { cwd });
  assertExit(t, result, 2, /--identical: --non-deterministic/);
});
