// Each HMMER program through "hpcgen plan" and sbatch on a real Slurm.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { hpcgen, tool, words, workFolder } from '../support/command.js';
import { assertSameText, assertSplitAsAsked } from '../support/comparisons.js';
import { outputsIn, outputsOf, withAllOutputs, writeHmmerFiles } from '../support/hmmer.js';
import { assertExit, assertShellcheck, planOf, statusOf } from '../support/runs.js';
import { startSlurm, untilQueueIsEmpty, writeProfile } from '../support/slurm.js';

await startSlurm(t);

const SEARCHES = [
  ['--query-segments 1 --db-segments 2', 'hmmsearch ../amino.hmm ../amino-targets.fa'],
  ['--query-segments 2 --db-segments 2', 'hmmscan ../pressed.hmm ../amino-queries.fa'],
  ['--query-segments 2 --db-segments 1', 'phmmer ../amino-queries.fa ../amino-targets.fa'],
  ['--query-segments 2', 'nhmmer ../dna.hmm ../dna-targets.fa'],
];
const folder = workFolder(t);
await writeHmmerFiles(folder);

/** Runs the unsplit command in a folder of its own, and then submits the split one there. */
async function submit(t, [split, line]) {
  const command = withAllOutputs(line);
  const cwd = join(folder, command[0]);
  mkdirSync(cwd);
  const expected = await outputsOf(cwd, 'want', () => tool(command, { cwd }));
  mkdirSync(join(cwd, 'out'));
  writeProfile(cwd);
  const options = words(`plan --cluster cluster.yaml --dir run ${split} --`);
  assertExit(t, await hpcgen([...options, ...command], { cwd }), 0);
  await tool(['sbatch', 'run/submit.sh'], { cwd });
  return { split, line, cwd, expected };
}

await t.test('each program writes the unsplit outputs', async t => {
  // Most of a run is waiting for Slurm, so all wait together.
  const runs = await Promise.all(SEARCHES.map(search => submit(t, search)));
  await untilQueueIsEmpty();
  for (const { split, line, cwd, expected } of runs) {
    t.equal((await statusOf(cwd)).state, 'done', `done: ${line}`);
    assertSplitAsAsked(t, planOf(cwd), words(split));
    assertSameText(t, outputsIn(join(cwd, 'out')), expected);
  }
});

await t.test('the scripts of both passes are clean, and the report knows them', async t => {
  const cwd = join(folder, 'hmmsearch');
  await assertShellcheck(t, join(cwd, 'run'));
  const report = await hpcgen(words('report run'), { cwd });
  assertExit(t, report, 0);
  t.match(report.stdout, /Second pass and merging/);
});
