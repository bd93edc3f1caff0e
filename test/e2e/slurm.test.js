import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import t from 'tap';
import { assertAtLeast } from '../support/assertions.js';
import { AWKWARD, AWKWARD_UNESCAPED, awkwardSearch } from '../support/awkward-paths.js';
import { blastFolder } from '../support/blast.js';
import { hpcgen, SPLITS, tool, words, workFolder } from '../support/command.js';
import { assertSplitAsAsked, referenceOutput } from '../support/comparisons.js';
import {
  PROFILE_SEARCHES,
  SMALL_BATCHES,
  writeProfileDatabase,
} from '../support/profile-database.js';
import {
  assertExit,
  faultyBlast,
  isAlive,
  planOf,
  statusOf,
  textOf,
  until,
} from '../support/runs.js';
import { DATA, fasta, geneFamilies, readFasta } from '../support/sequences.js';
import {
  planned,
  queue,
  SEARCH,
  startSlurm,
  untilQueueIsEmpty,
  writeProfile,
} from '../support/slurm.js';

await startSlurm(t, { maxArraySize: 4 });

await t.test("plan, then sbatch, gives BLAST's own table on UniProt", async t => {
  const cwd = workFolder(t);
  writeFileSync(join(cwd, 'DB.fasta'), gunzipSync(readFileSync(DATA.uniprotDatabase)));
  writeFileSync(join(cwd, 'QUERY.fasta'), fasta(readFasta(DATA.uniprotQueries).slice(0, 10)));
  writeProfile(cwd);
  const search = 'blastp -query QUERY.fasta -db DB.fasta -outfmt 6 -out hits.tsv';
  const args = words(`plan --cluster cluster.yaml --dir run -- ${search}`);
  assertExit(t, await hpcgen(args, { cwd }), 0, /sbatch run\/submit\.sh/);
  t.match(await statusOf(cwd), { state: 'planned', tasks: { done: 0, failed: 0 } });
  t.same(await queue(), [], 'planning submits nothing');

  await tool(words('sbatch run/submit.sh'), { cwd });
  assertExit(t, await hpcgen(words('status run --watch'), { cwd }), 0);
  await untilQueueIsEmpty();
  await tool(words('makeblastdb -in DB.fasta -dbtype prot -out whole'), { cwd });
  const expected = await referenceOutput('blastp -query QUERY.fasta -db whole -outfmt 6', { cwd });
  assertAtLeast(t, expected.split('\n').length, 101, 'BLAST finds many hits');
  t.equal(textOf(cwd, 'hits.tsv'), expected, 'identical');
  const { state, tasks, stages } = await statusOf(cwd);
  t.equal(state, 'done');
  t.has(tasks, { done: tasks.total, failed: 0 });
  const searches = stages.find(({ name }) => name === 'search');
  assertAtLeast(t, searches.total, 2, 'the search was split');
});

await t.test('so it does for psiblast, rpsblast and rpstblastn', async t => {
  const cwd = await blastFolder(t);
  const options = { cwd, env: SMALL_BATCHES };
  await writeProfileDatabase(cwd, geneFamilies().protein.subjects.slice(0, 4), 'proteins');
  writeProfile(cwd);
  const searches = Object.entries(PROFILE_SEARCHES);
  for (const [name, search] of searches) {
    const plan = `plan --cluster cluster.yaml --dir ${name} --query-segments 2`;
    assertExit(t, await hpcgen(words(`${plan} -- ${search} -out ${name}.txt`), options), 0);
    await tool(['sbatch', `${name}/submit.sh`], { cwd });
  }
  await untilQueueIsEmpty();
  for (const [name, search] of searches) {
    t.equal(planOf(cwd, name).querySegments, 2);
    t.equal(textOf(cwd, `${name}.txt`), await referenceOutput(search, options), name);
  }
});

await t.test('bash submit.sh runs more tasks than an array holds, within --cores', async t => {
  const split = '--cores 2 --query-segments 3 --db-segments 3';
  const { cwd, expected, blast, options } = await planned(t, split);
  const searches = [0, 1, 2, 3, 4, 5, 6, 7, 8];
  searches.forEach(blast.hold);
  assertExit(t, await tool(words('bash run/submit.sh'), options), 0, /Submitted 11 tasks as jobs/);
  await Promise.all([blast.held(0), blast.held(3)]);
  assertExit(t, await hpcgen(words('submit run'), options), 0, /already in progress/);
  t.match(await statusOf(cwd), {
    state: 'running',
    etaSeconds: Number,
    tasks: { total: 11, done: 0, running: 2 },
  });

  blast.mend();
  await untilQueueIsEmpty();
  t.equal(textOf(cwd, 'hits.tsv'), expected, 'identical');
  t.same(blast.takeSearches(), searches, 'each search ran once');
  t.same(readdirSync(join(cwd, 'run/work')), ['join'], 'the review removed the intermediates');
  assertExit(t, await hpcgen(words('submit run'), options), 0, /Nothing to submit/);
});

await t.test('after cancel, submit runs only what is not done', async t => {
  const { cwd, expected, blast, options } = await planned(t, '--strategy query --query-segments 3');
  blast.hold(1);
  assertExit(t, await hpcgen(words('submit run'), options), 0);
  const pid = await blast.held(1);
  await until('the other searches', () =>
    [0, 2].every(task => textOf(cwd, `run/records/search/0/${task}.done`)),
  );
  assertExit(t, await hpcgen(words('cancel run'), options), 0, /Cancelled with 2 of 4 tasks done/);
  t.same(await queue(), [], 'no job is left');
  t.match(await statusOf(cwd), { state: 'cancelled', tasks: { done: 2, failed: 0 } });
  t.equal(textOf(cwd, 'hits.tsv'), undefined, 'no output');

  blast.mend();
  // Without cgroups, Slurm loses track of a program that outlives its parent.
  await until('the held search to end', () => !isAlive(pid));
  blast.takeSearches();
  assertExit(t, await hpcgen(words('submit run --wait'), options), 0);
  t.same(blast.takeSearches(), [1]);
  t.equal(textOf(cwd, 'hits.tsv'), expected, 'identical');
});

await t.test(
  'a task that fails in the same way twice stops the run, with the end of its log',
  async t => {
    const split = '--query-segments 2 --db-segments 2';
    const { cwd, expected, blast, options } = await planned(t, split);
    blast.fail(3);
    const failed = await hpcgen(words('submit run --wait'), options);
    assertExit(
      t,
      failed,
      1,
      /search task 3 exited with status 255[^]*BLAST engine error: made for the test/,
    );
    t.match(failed.stderr, 'Log: run/logs/search/0/3.log');
    t.match(failed.stderr, 'run "hpcgen submit run"');
    const failure = {
      stage: 'search',
      task: 3,
      kind: 'error',
      retrying: false,
      log: /search\/0\/3\.log/,
      next: /failed in the same way twice.*submit again/,
    };
    t.match(await statusOf(cwd), {
      state: 'failed',
      tasks: { done: 3, failed: 1 },
      failures: [failure],
    });
    t.same(blast.takeSearches(), [0, 1, 2, 3, 3]);
    t.equal(textOf(cwd, 'hits.tsv'), undefined, 'no output');
    t.same(await queue(), [], 'no job waits for ever');

    blast.mend();
    await tool(words('sbatch --wait run/submit.sh'), options);
    await untilQueueIsEmpty();
    t.same(blast.takeSearches(), [3]);
    t.equal(textOf(cwd, 'hits.tsv'), expected, 'identical');
  },
);

for (const [key, changes, complaint] of [
  ['queue', { queue: 'nowhere' }, 'invalid partition'],
  ['maxArraySize', { maxArraySize: 100 }, 'Invalid job array'],
]) {
  await t.test(`a wrong ${key} is named`, async t => {
    const { cwd, options } = await planned(t, '--strategy query --query-segments 5', changes);
    const message = new RegExp(`${complaint}[^]*Check "${key}" in the cluster profile`);
    assertExit(t, await hpcgen(words('submit run'), options), 1, message);
    t.match(await statusOf(cwd), { state: 'failed', error: message });
    t.same(await queue(), []);
  });
}

await t.test("without accounting, sbatch's partition still reaches every job", async t => {
  const split = '--strategy query --query-segments 2';
  const { cwd, blast, options } = await planned(t, split, { maxWalltime: '10m' });
  blast.hold(0);
  await tool(words('sbatch --wait --partition=short run/submit.sh'), options);
  await blast.held(0);
  t.same([...new Set(await queue('%P'))], ['short']);
  await tool(words('scancel --partition=short'));
  await untilQueueIsEmpty();
  t.match(await statusOf(cwd), { state: 'cancelled' });
  blast.mend();
});

await t.test('a submit.sh that cannot start hpcgen fails the run', async t => {
  const { cwd } = await planned(t, '--strategy query --query-segments 2');
  await tool(words('sbatch run/submit.sh'), { cwd, env: { NODE_OPTIONS: '--no-such-option' } });
  await untilQueueIsEmpty();
  t.match(await statusOf(cwd), { state: 'failed', error: /--no-such-option/ });
});

await t.test("a profile's directives reach Slurm as written", async t => {
  const comment = '$(touch ran) $HOME #1 {{stage}}';
  const { cwd, options } = await planned(t, '--strategy query --query-segments 2', {
    directives: [`--comment="${comment}"`, '#SBATCH --hold', '--mem-per-cpu=700M'],
  });
  await tool(words('bash run/submit.sh'), options);
  await tool(words('sbatch run/submit.sh'), options);
  t.same([...new Set(await queue('%k|%m'))], [`${comment}|700M`]);
  t.equal(textOf(cwd, 'ran'), undefined);
  assertExit(t, await hpcgen(words('cancel run'), options), 0, /Cancelled with 0 of 3/);
  t.same(await queue(), [], 'cancel ends submit.sh too');
});

for (const [name, database, strategy] of [
  [AWKWARD, 'fasta', 'hybrid'],
  [AWKWARD, 'formatted', 'query'],
  [AWKWARD_UNESCAPED, 'formatted', 'database'],
]) {
  await t.test(`${database} database, ${strategy} split, in ${name}`, async t => {
    const { cwd, dir, command, out, expected, strays } = await awkwardSearch(t, name, database);
    writeProfile(cwd);
    const options = ['--cluster', 'cluster.yaml', '--dir', dir, ...SPLITS[strategy]];
    assertExit(t, await hpcgen(['plan', ...options, '--', ...command], { cwd }), 0);
    assertSplitAsAsked(t, planOf(cwd, dir), SPLITS[strategy]);
    await tool(['sbatch', join(dir, 'submit.sh')], { cwd });
    await untilQueueIsEmpty();
    const status = await statusOf(cwd, dir);
    t.equal(status.state, 'done', 'done', { status });
    t.equal(textOf(cwd, out), expected, 'identical');
    t.same(strays(), [], 'no path ran as a command, and nothing is left over');
  });
}

await t.test('a calibration runs all of its samples in one job', async t => {
  const cwd = await blastFolder(t);
  const blast = faultyBlast(cwd);
  writeProfile(cwd, { setup: ['echo "${SLURM_JOB_ID:-login}" >>jobs.txt'] });
  const args = words(`calibrate --seconds 1 --cores 1 --cluster cluster.yaml -- ${SEARCH}`);
  assertExit(t, await hpcgen(args, blast.options), 0);
  const jobs = textOf(cwd, 'jobs.txt').match(/^\d+$/gm);
  const searches = blast.takeSearches();
  assertAtLeast(t, searches.length, 1, 'samples were searched');
  t.equal(new Set(jobs).size, 1);
  t.match(textOf(cwd, 'cluster.yaml'), /dispatchSeconds: \d.*secondsPerPair: \d/s);
});
