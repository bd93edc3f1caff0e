import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { assertAtLeast } from '../support/assertions.js';
import { blastFolder } from '../support/blast.js';
import { hpcgen, hpcgenPath, tool, words } from '../support/command.js';
import { referenceOutput } from '../support/comparisons.js';
import {
  assertExit,
  assertShellcheck,
  faultyBlast,
  isAlive,
  parseJsonOutput,
  statusOf,
  textOf,
  until,
} from '../support/runs.js';

const SEARCH = 'blastp -query protein.fa -db proteins -outfmt 6';
const TO_FILE = `${SEARCH} -out hits.tsv`;
/** One core, so that tasks run in order. */
const SERIAL = '--scheduler local --dir run --cores 1 --strategy query --query-segments 3';
const HYBRID =
  '--scheduler local --dir run --keep-intermediates --cores 1 --query-segments 2 --db-segments 2';

/** A folder with a small search. `cli` runs hpcgen there, with a blastp that `blast` controls. */
async function setUp(t) {
  const cwd = await blastFolder(t);
  const expected = await referenceOutput(SEARCH, { cwd });
  const blast = faultyBlast(cwd);
  const cli = (line, { env, ...options } = {}) =>
    hpcgen(words(line), { cwd, env: { ...blast.options.env, ...env }, ...options });
  return { cwd, expected, blast, cli };
}

await t.test('Ctrl-C stops every process, and resume runs only what is not done', async t => {
  const { cwd, expected, blast, cli } = await setUp(t);
  const scratch = join(cwd, 'scratch');
  mkdirSync(scratch);
  blast.hold(1);
  const running = cli(`run ${SERIAL} -- ${TO_FILE}`, { env: { TMPDIR: scratch } });
  const pid = await blast.held(1);
  running.kill('SIGINT');
  const interrupted = await running;
  assertExit(
    t,
    interrupted,
    130,
    /Cancelled with 1 of 4 tasks done. "hpcgen submit run" runs the rest/,
  );
  t.match(await statusOf(cwd), { state: 'cancelled', tasks: { total: 4, done: 1, failed: 0 } });
  t.notOk(isAlive(pid), 'no orphan');
  t.same(readdirSync(scratch), [], 'no scratch files');
  t.equal(textOf(cwd, 'hits.tsv'), undefined, 'no output');
  t.same(blast.takeSearches(), [0, 1]);

  blast.mend();
  assertExit(t, await cli('resume run'), 0, /Done: hits\.tsv/);
  t.same(blast.takeSearches(), [1, 2]);
  t.equal(textOf(cwd, 'hits.tsv'), expected, 'identical');
});

await t.test(
  'a running run can be cancelled from another process, but not merged or replaced',
  async t => {
    const { blast, cli } = await setUp(t);
    blast.hold(0);
    const running = cli(`run ${SERIAL} -- ${TO_FILE}`);
    const pid = await blast.held(0);
    assertExit(t, await cli('merge run'), 1, /cannot merge while the run is in progress/);
    const replanned = await cli(`plan --force ${SERIAL} -- ${TO_FILE}`);
    assertExit(t, replanned, 2, /another run is still using this folder/);
    assertExit(t, await cli('cancel run'), 0, /Cancelled with 0 of 4/);
    assertExit(t, await running, 1, /Cancelled/);
    t.notOk(isAlive(pid), 'no orphan');
    t.same(blast.takeSearches(), [0]);
  },
);

await t.test('two submits at once run each task once', async t => {
  const { cwd, expected, blast, cli } = await setUp(t);
  assertExit(t, await cli(`plan ${SERIAL} -- ${TO_FILE}`), 0);
  blast.hold(0);
  const submits = [cli('submit run'), cli('submit run')];
  const showingProgress = new Set();
  for (const submit of submits) submit.stderr.on('data', () => showingProgress.add(submit));
  await until('both to show progress', () => showingProgress.size === 2);
  blast.mend();
  for (const result of await Promise.all(submits)) assertExit(t, result, 0, /Done/);
  t.same(blast.takeSearches(), [0, 1, 2]);
  t.equal(textOf(cwd, 'hits.tsv'), expected, 'identical');
});

await t.test('failures, lost results and merge', async t => {
  const { cwd, expected, blast, cli } = await setUp(t);
  const remove = (...paths) => paths.forEach(path => rmSync(join(cwd, path)));
  writeFileSync(join(cwd, 'hits.tsv'), 'an older result\n');
  blast.fail(2);
  const failed = await cli(`run ${HYBRID} -- ${TO_FILE}`);
  assertExit(
    t,
    failed,
    1,
    /search task 2 exited with status 255[^]*BLAST engine error: made for the test/,
  );
  t.match(await statusOf(cwd), { state: 'failed', tasks: { done: 2, failed: 1 } });
  assertExit(t, await cli('merge run'), 1, /cannot merge: search task \d and 1 other are not done/);
  t.equal(textOf(cwd, 'hits.tsv'), 'an older result\n', 'a failed run leaves the output alone');

  blast.mend();
  blast.takeSearches();
  assertExit(t, await cli(`run ${HYBRID} -- ${TO_FILE}`), 0, /finished tasks are kept/);
  t.same(blast.takeSearches(), [2, 3], 'the same command again resumes');
  t.equal(textOf(cwd, 'hits.tsv'), expected, 'identical');

  remove('hits.tsv', 'run/work/merge/0/0.hits');
  assertExit(t, await cli('merge run'), 0);
  t.same(blast.takeSearches(), [], 'merge searches nothing');
  t.equal(textOf(cwd, 'hits.tsv'), expected, 'identical after merge');

  remove('hits.tsv', 'run/work/merge/0/0.hits', 'run/work/search/0/0.hits');
  truncateSync(join(cwd, 'run/work/search/0/3.hits'), 10);
  assertExit(t, await cli('merge run'), 1, /cannot merge: search task \d and 1 other are not done/);
  assertExit(t, await cli('submit run'), 0);
  t.same(blast.takeSearches(), [0, 3], 'the deleted and the truncated result are redone');
  t.equal(textOf(cwd, 'hits.tsv'), expected, 'identical after redoing them');
});

await t.test('a run refuses to go on in a changed world', async t => {
  const { cwd, blast, cli } = await setUp(t);
  assertExit(t, await cli(`plan ${SERIAL} -- ${TO_FILE}`), 0);
  blast.reportVersion('9.9.9+');
  const otherVersion = await cli('submit run');
  assertExit(t, otherVersion, 1, /planned with "blastp: \d[^"]*", but \S+ has "blastp: 9\.9\.9\+"/);
  blast.mend();

  renameSync(join(cwd, 'run'), join(cwd, 'moved'));
  assertExit(t, await cli('submit moved'), 2, /move it back or plan it again/);
  renameSync(join(cwd, 'moved'), join(cwd, 'run'));

  appendFileSync(join(cwd, 'protein.fa'), '>late\nMKTAYIAKQR\n');
  await tool(words('makeblastdb -in protein.fa -dbtype prot -out proteins'), { cwd });
  const otherInputs = await cli('submit run');
  assertExit(
    t,
    otherInputs,
    2,
    /protein\.fa: changed since the run was planned\n.*proteins\.pin: changed/,
  );
  t.same(blast.takeSearches(), []);
  t.equal(textOf(cwd, 'hits.tsv'), undefined, 'no output');
});

await t.test(
  "planning twice into one folder loses no results and none of the user's files",
  async t => {
    const { cwd, expected, cli } = await setUp(t);
    mkdirSync(join(cwd, 'run'));
    writeFileSync(join(cwd, 'run/notes.txt'), 'mine');
    for (const name of ['submit.sh', 'plan.json']) {
      writeFileSync(join(cwd, 'run', name), 'mine');
      const refused = await cli(`plan --force ${SERIAL} -- ${SEARCH}`);
      assertExit(t, refused, 2, /hpcgen did not create this file/);
      t.same(readdirSync(join(cwd, 'run')).sort(), ['notes.txt', name]);
      t.equal(textOf(cwd, 'run', name), 'mine');
      rmSync(join(cwd, 'run', name));
    }

    assertExit(t, await cli(`plan ${HYBRID} -- ${SEARCH}`), 0);
    assertExit(t, await cli(`plan ${SERIAL} -- ${SEARCH}`), 0, /To write run\/output\.tsv/);
    t.notOk(existsSync(join(cwd, 'run/merge.sh')), 'nothing is left of a plan that never ran');
    const submitted = await cli('submit run');
    assertExit(t, submitted, 0);
    t.equal(submitted.stdout, '');
    t.equal(
      textOf(cwd, 'run/output.tsv'),
      expected,
      'without -out, the output is in the run folder',
    );

    assertExit(t, await cli(`plan ${SERIAL} -- ${SEARCH}`), 0, /already holds the same run/);
    const otherCommand = await cli(`plan ${SERIAL} -- ${SEARCH} -evalue 1`);
    assertExit(t, otherCommand, 2, /holds results of another run/);
    const ownFile = await cli(
      `plan --force ${SERIAL} -- ${SEARCH.replace('protein.fa', 'run/queries.fa')}`,
    );
    assertExit(t, ownFile, 2, /lies among the files of an earlier run/);
    t.equal(textOf(cwd, 'run/output.tsv'), expected, 'the only copy is kept');

    writeFileSync(join(cwd, 'run/plan.json'), '{');
    assertExit(t, await cli(`plan ${SERIAL} -- ${SEARCH}`), 2, /plan\.json: damaged[^]*--force/);
    assertExit(t, await cli(`plan --force ${SERIAL} -- ${SEARCH}`), 0);
    t.equal(textOf(cwd, 'run/output.tsv'), undefined, '--force discards it');
    t.equal(textOf(cwd, 'run/notes.txt'), 'mine');
  },
);

await t.test(
  'run writes only the result to standard output, and leaves no folder behind',
  async t => {
    const { cwd, expected, cli } = await setUp(t);
    const before = readdirSync(cwd);
    const line = 'run --json --query-segments 2 --db-segments 1 -- blastp -db proteins -outfmt 6';
    const result = await cli(line, { input: textOf(cwd, 'protein.fa') });
    assertExit(t, result, 0, /"querySegments": 2/);
    t.equal(result.stdout, expected, 'identical');
    t.same(readdirSync(cwd), before);
  },
);

await t.test('JSON has the promised keys', async t => {
  const { cwd, cli } = await setUp(t);
  const plan = parseJsonOutput(await cli(`plan --json ${HYBRID} -- ${TO_FILE}`));
  t.match(plan, { strategy: 'hybrid', querySegments: 2, dbSegments: 2 });
  for (const key of ['search', 'io', 'communication', 'total']) {
    assertAtLeast(t, plan.predictedSeconds[key], 0, `predictedSeconds.${key}`);
  }
  t.match(await statusOf(cwd), { state: 'planned', tasks: { total: 6, done: 0, failed: 0 } });
});

await t.test('bad usage exits with 2 and leaves nothing', async t => {
  const { cwd, cli } = await setUp(t);
  assertExit(t, await cli(`plan --dir run ${SEARCH}`), 2, /Put "--" between/);
  const badNumber = await cli(`plan --dir run --cores many -- ${SEARCH}`);
  assertExit(t, badNumber, 2, /--cores: expected a whole number/);
  const absentFile = await cli('plan --dir run/deep -- blastp -query absent.fa -db proteins');
  assertExit(t, absentFile, 2, /absent\.fa/);
  assertExit(t, await cli('status run'), 2, /not a run folder/);
  t.notOk(existsSync(join(cwd, 'run')));
});

await t.test("of a profile's text, only the setup lines run", async t => {
  const { cwd, expected, cli } = await setUp(t);
  const text = "$(>ran)`id`'{{body}}$&%j#é";
  mkdirSync(join(cwd, text));
  writeFileSync(join(cwd, 'activate'), 'echo "activated with $# arguments"\n');
  const profile = {
    scheduler: 'local',
    setup: [
      'source ./activate',
      `cat <<'END'\n${text}\nEND`,
      'echo "scratch is ${scratch:-}" # a comment',
    ],
    directives: [`--comment=${text}; touch ran`],
    storage: { scratch: `$TOP/${text}` },
  };
  writeFileSync(join(cwd, 'cluster.yaml'), JSON.stringify(profile));
  const line = `run --cluster cluster.yaml --keep-intermediates ${SERIAL} -- ${TO_FILE}`;
  assertExit(t, await cli(line, { env: { TOP: cwd } }), 0);
  t.equal(textOf(cwd, 'hits.tsv'), expected, 'identical');
  t.match(
    textOf(cwd, 'run/logs/search/0/0.log'),
    `activated with 0 arguments\n${text}\nscratch is ${join(cwd, text)}/hpcgen.`,
  );
  t.match(textOf(cwd, 'run/search.sh'), `\n#SBATCH --comment=${text}; touch ran\n`);
  t.equal(textOf(cwd, 'ran'), undefined);

  // A cluster's tasks are given a list of task numbers as their argument.
  rmSync(join(cwd, 'run/records/search/0/2.done'));
  rmSync(join(cwd, 'run/logs/search/0/2.log'));
  writeFileSync(join(cwd, 'list'), '2\n');
  await tool(words('bash run/search.sh list'), { cwd, env: { SLURM_ARRAY_TASK_ID: '0' } });
  t.match(
    textOf(cwd, 'run/logs/search/0/2.log'),
    /cannot use .* for scratch files; using \/tmp\nactivated with 0 arguments/,
  );
});

await t.test('a setup line that exits is no success', async t => {
  const { cwd, cli } = await setUp(t);
  writeFileSync(join(cwd, 'cluster.yaml'), 'scheduler: local\nsetup: [exit 0]\n');
  const result = await cli(`run --cluster cluster.yaml ${SERIAL} -- ${TO_FILE}`);
  assertExit(
    t,
    result,
    1,
    /setup lines fail on this machine[^]*search task 0 exited with status 1/,
  );
  t.equal(textOf(cwd, 'hits.tsv'), undefined, 'no output');
});

await t.test('the scripts of every kind of stage pass shellcheck', async t => {
  const { cwd, cli } = await setUp(t);
  const profile = `scheduler: slurm
queue: normal
setup: [module load blast]
storage: {scratch: ~/$USER/tmp}
`;
  writeFileSync(join(cwd, 'cluster.yaml'), profile);
  const plan = 'plan --cluster cluster.yaml --dir run --query-segments 2 --db-segments 2';
  for (const format of [6, 7, 5]) {
    const search = `blastp -query protein.fa -db proteins.fa -outfmt ${format}`;
    assertExit(t, await cli(`${plan} -- ${search}`), 0);
    const scripts = await assertShellcheck(t, join(cwd, 'run'));
    t.same(scripts, words('format.sh join.sh merge.sh search.sh submit.sh task.sh'));
  }
});

await t.test(
  'a killed search is tried again, and only its own intermediates are removed',
  async t => {
    const { cwd, expected, blast, cli } = await setUp(t);
    blast.once(1, 'echo mine >run/work/search/0/1.hits.txt; kill -KILL $$');
    assertExit(t, await cli(`run ${SERIAL} -- ${TO_FILE}`), 0);
    t.same(blast.takeSearches(), [0, 1, 1, 2]);
    t.equal(textOf(cwd, 'hits.tsv'), expected, 'identical');
    t.same(readdirSync(join(cwd, 'run/work/search/0')), ['1.hits.txt']);
    rmSync(join(cwd, 'hits.tsv'));
    t.match(await statusOf(cwd), { state: 'done', notes: [/moved or deleted/] });
  },
);

await t.test(
  'a full disk stops the run and leaves no output, and it goes on once there is room',
  async t => {
    const { cwd, expected, blast } = await setUp(t);
    mkdirSync(join(cwd, 'disk'));
    blast.once(1, 'cat /dev/zero >disk/filler 2>/dev/null');
    const options = SERIAL.replace('--dir run', '--dir disk/run');
    // A private mount needs no root, but lasts only as long as this one shell.
    const script = `mount -t tmpfs -o size=2m none disk
    "$@" run ${options} -- ${SEARCH} -out disk/hits.tsv; echo "exit $?"; ls -A disk
    "$@" status disk/run >status.txt
    rm disk/filler && "$@" submit disk/run && cp disk/hits.tsv .`;
    const shell = [...words('unshare --map-root-user --mount bash --norc -c'), script, 'bash'];
    const { stdout, stderr } = await tool([...shell, process.execPath, hpcgenPath], blast.options);
    t.equal(stdout, 'exit 1\nfiller\nrun\n');
    t.match(stderr, /disk is full|disk may be full/);
    t.notMatch(stderr, /internal error/);
    t.match(
      textOf(cwd, 'status.txt'),
      /search task 1 .*(disk is full|disk may be full)[^]*Free space/,
    );
    t.equal(textOf(cwd, 'hits.tsv'), expected, 'identical');
    t.same(blast.takeSearches(), [0, 1, 1, 2]);
  },
);
