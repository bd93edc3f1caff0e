// What a local run may use, and what it leaves behind.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { blastFolder } from '../support/blast.js';
import { hpcgen, words } from '../support/command.js';
import {
  assertExit,
  faultyBlast,
  isAlive,
  parseJsonOutput,
  planOf,
  until,
} from '../support/runs.js';
import { SEARCH, writeProfile } from '../support/slurm.js';

const cwd = await blastFolder(t);
const cli = (line, env) => hpcgen(words(line), { cwd, env });

await t.test('SIGKILL of a run ends its tasks, even one that ignores SIGTERM', async t => {
  const blast = faultyBlast(cwd);
  blast.hold(0);
  const running = cli(`run --dir killed --query-segments 2 -- ${SEARCH}`, blast.options.env);
  const pid = await blast.held(0);
  running.kill('SIGKILL');
  await until('the search to end', () => !isAlive(pid));
  t.equal((await running).signal, 'SIGKILL');
});

await t.test("within a job on one node, it has that job's cores and memory", async t => {
  writeFileSync(join(cwd, 'nodes'), 'n1\n');
  const slurm = { SLURM_JOB_ID: '7', SLURM_CPUS_ON_NODE: '1', SLURM_MEM_PER_CPU: '700' };
  const pbs = { PBS_JOBID: '7.head', PBS_NODEFILE: join(cwd, 'nodes'), NCPUS: '1' };
  assertExit(t, await cli(`run --dir slurm --cores 8 -- ${SEARCH}`, slurm), 0, /running in job 7/);
  t.has(planOf(cwd, 'slurm').cluster, { cores: 1, memoryPerNodeBytes: 700 * 2 ** 20 });
  assertExit(t, await cli(`plan --scheduler local --dir pbs -- ${SEARCH}`, pbs), 0);
  t.equal(planOf(cwd, 'pbs').cluster.cores, 1);
});

await t.test("a setup line that fails is quoted in the module's own words", async t => {
  writeProfile(cwd, { setup: ['module load no-such-module'] });
  const plan = 'plan --cluster cluster.yaml --dir module';
  const complaint = /Unable to locate a modulefile for 'no-such-module'/;
  t.match((await cli(`${plan} -- ${SEARCH}`)).stdout, complaint);
  assertExit(t, await cli(`${plan} -- /absent/${SEARCH}`), 2, complaint);
  const run = await cli(`run --cluster cluster.yaml --scheduler local --dir module -- ${SEARCH}`);
  assertExit(
    t,
    run,
    1,
    /no-such-module[^]*a setup line of the cluster profile failed\nLog: .*\n.*Correct "setup"/,
  );
});

await t.test('a wait in the queue adds time to each way of running, and no core-hours', async t => {
  async function planWith(model) {
    writeProfile(cwd, { model });
    const options = '--cluster cluster.yaml --dir ways --query-segments 4 --db-segments 1';
    return parseJsonOutput(await cli(`plan --json ${options} -- ${SEARCH}`));
  }
  const idle = await planWith({});
  const short = await planWith({ queueWaitSeconds: 60 });
  // An earlier calibration saved its wait under this key.
  const long = await planWith({ dispatchSeconds: 900 });
  const { total } = idle.predictedSeconds;
  t.equal(idle.ways, undefined);
  t.equal(long.predictedSeconds.total, total);
  t.same(long.ways.arrays, { ...short.ways.arrays, waits: 3, seconds: total + 2700 });
  t.same(long.ways.oneJob, { ...short.ways.oneJob, waits: 1, seconds: total + 900 });
  const { stdout } = await cli(`plan --cluster cluster.yaml --dir ways -- ${SEARCH}`);
  t.match(stdout, /\* job arrays +3 .*\n +--one-job +1 .*\nOne job finishes sooner.* cheaper/);
});

await t.test('a slow search on a small database has a merge that asks for little time', async t => {
  writeProfile(cwd, { model: { tools: { blastp: { secondsPerPair: 0.3 } } } });
  const options = '--cluster cluster.yaml --dir merge --query-segments 1 --db-segments 8';
  const { stages } = parseJsonOutput(await cli(`plan --json ${options} -- ${SEARCH}`));
  t.equal(stages.find(({ name }) => name === 'merge').walltimeSeconds, 600);
});
