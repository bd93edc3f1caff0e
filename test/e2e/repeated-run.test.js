// `run` without --dir, typed again after an interruption.
import { appendFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { blastFolder } from '../support/blast.js';
import { hpcgen, words } from '../support/command.js';
import { referenceOutput } from '../support/comparisons.js';
import { assertExit, faultyBlast, textOf, until } from '../support/runs.js';
import { SEARCH, startSlurm, writeProfile } from '../support/slurm.js';

const FROM_FASTA = SEARCH.replace('proteins', 'proteins.fa');
const LOCAL = `run --cores 1 --query-segments 3 --db-segments 1 -- ${FROM_FASTA} -out hits.tsv`;

const runFolders = cwd => readdirSync(cwd).filter(name => name.startsWith('hpcgen-run'));

/** Starts the command, and sends the signal while its second search is running. */
async function interrupted(t, line, signal) {
  const cwd = await blastFolder(t);
  writeProfile(cwd);
  const blast = faultyBlast(cwd);
  const cli = text => hpcgen(words(text), blast.options);
  blast.hold(1);
  const running = cli(line);
  await blast.held(1);
  running.kill(signal);
  await running;
  return { cwd, blast, cli };
}

for (const signal of ['SIGINT', 'SIGKILL']) {
  await t.test(`after ${signal}, only the unfinished tasks run`, async t => {
    const { cwd, blast, cli } = await interrupted(t, LOCAL, signal);
    blast.mend();
    const [folder] = runFolders(cwd);
    await until('the run to stop', async () => {
      const { stdout } = await cli(`status --json ${folder}`);
      return JSON.parse(stdout).state !== 'running';
    });
    t.same(blast.takeSearches(), [0, 1]);
    assertExit(t, await cli(LOCAL), 0, `${folder} already holds the same run`);
    t.same(blast.takeSearches(), [1, 2]);
    t.equal(textOf(cwd, 'hits.tsv'), await referenceOutput(SEARCH, { cwd }));
    t.same(runFolders(cwd), []);
  });
}

await t.test('with changed queries, no earlier result is used or removed', async t => {
  const { cwd, blast, cli } = await interrupted(t, LOCAL, 'SIGINT');
  blast.mend();
  blast.takeSearches();
  const before = runFolders(cwd);
  appendFileSync(join(cwd, 'protein.fa'), '>added\nMKTAYIAKQRQISFVKSHFSRQ\n');
  assertExit(t, await cli(LOCAL), 0, `${before[0]} holds another start of this command`);
  t.same(blast.takeSearches(), [0, 1, 2]);
  t.equal(textOf(cwd, 'hits.tsv'), await referenceOutput(SEARCH, { cwd }));
  t.same(runFolders(cwd), before);
});

await t.test('a plan that replaces that of another output says so', async t => {
  const cwd = await blastFolder(t);
  const plan = name => hpcgen(words(`plan --scheduler local -- ${SEARCH} -out ${name}`), { cwd });
  t.notMatch((await plan('a.tsv')).stdout, /replaces/);
  t.match((await plan('b.tsv')).stdout, /This plan replaces the run for .*a\.tsv/);
});

await t.test('on a cluster, it waits for the jobs that are still going', async t => {
  await startSlurm(t);
  const line = `run --cluster cluster.yaml --query-segments 2 --db-segments 1 -- ${SEARCH}`;
  const { cwd, blast, cli } = await interrupted(t, line, 'SIGINT');
  const repeated = cli(line);
  let said = '';
  repeated.stderr.on('data', text => (said += text));
  await until('it to find the run', () => said.includes('already holds the same run'));
  blast.mend();
  const result = await repeated;
  assertExit(t, result, 0);
  t.equal(result.stdout, await referenceOutput(SEARCH, { cwd }));
  t.same(blast.takeSearches(), [0, 1], 'each search ran once');
});
