// A tool and a scheduler that are registered from outside src/ work in every command.
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { plan } from '../../dist/index.js';
import { hpcgen, projectRoot, tool, words, workFolder } from '../support/command.js';

const EXTENDED = join(projectRoot, 'test/support/plugins/hpcgen.js');
const TEXT = 'one\ntwo\nthree\nfour\nfive\nsix\nseven';
// Job scripts call the installed hpcgen, which lacks the two examples. So jobs cannot submit here.
const PROFILE = `scheduler: instant
nodes: 1
coresPerNode: 4
memoryPerNode: 8G
maxWalltime: 1h
submitFromNodes: false
`;

const cwd = workFolder(t);
writeFileSync(join(cwd, 'in.txt'), TEXT);
writeFileSync(join(cwd, 'instant.yaml'), PROFILE);

function extended(line, variables = []) {
  const command = [...variables, process.execPath, EXTENDED, ...words(line)];
  return tool(command, { cwd, reject: false, stdin: 'ignore' });
}

t.test('help lists both', async t => {
  const general = await extended('--help');
  t.match(general.stdout, 'Upcase');
  const ofPlan = await extended('plan --help');
  t.match(ofPlan.stdout, '"instant"');
});

t.test('the tool runs on the scheduler', async t => {
  const options = '--cluster instant.yaml --dir run --query-segments 3 --json';
  const { exitCode, stdout, stderr } = await extended(`run ${options} -- upcase in.txt out.txt`);
  t.equal(exitCode, 0, 'it succeeds', { stderr });
  t.equal(readFileSync(join(cwd, 'out.txt'), 'utf8'), TEXT.toUpperCase());
  t.has(JSON.parse(stdout), { scheduler: 'instant', querySegments: 3 });
  const logs = readdirSync(join(cwd, 'run/submissions/1/convert-0'));
  t.match(logs.sort(), [/^instant-\d+_0/, /^instant-\d+_1/, /^instant-\d+_2/], 'it ran three jobs');
});

t.test('init detects the scheduler, and writes what it reports', async t => {
  // With only the example's submit command on PATH, no real scheduler is found first.
  const bin = workFolder(t);
  symlinkSync('/bin/bash', join(bin, 'bash'));
  const { stdout, stderr } = await extended('init --out -', [`PATH=${bin}`]);
  t.match(stderr, 'queue now of Instant 1.0');
  t.match(stdout, /^scheduler: instant$/m);
  t.match(stdout, /^maxWalltime: 01:00:00 +# the house rule$/m);
});

t.test("doctor finds the tool's programs from one of the scheduler's jobs", async t => {
  const { stdout } = await extended('doctor --cluster instant.yaml --tool coreutils --json');
  const { checks } = JSON.parse(stdout);
  const named = wanted => checks.find(({ name }) => name === wanted);
  t.match(named('scheduler'), { state: 'ok', detail: 'Instant 1.0 answers' });
  t.match(named('maxWalltime'), { state: 'ok', detail: 'the house rule' });
  t.match(named('job'), { state: 'ok' });
  t.match(named('coreutils'), { state: 'ok', detail: /^GNU coreutils \d/ });
});

t.test('capacity covers the tool', async t => {
  const sizes = '--queries 1M --query-letters 50G --db-letters 1';
  const { exitCode, stdout, stderr } = await extended(
    `capacity --cluster instant.yaml --tool upcase ${sizes}`,
  );
  t.equal(exitCode, 0, 'it succeeds', { stderr });
  t.match(stdout, 'upcase');
});

t.test('a scheduler that is not registered is refused, with the choices', async t => {
  const expected = 'expected one of local, slurm, pbs, torque, got "instant"';
  for (const line of [
    'plan --cluster instant.yaml -- blastp',
    'doctor --cluster instant.yaml',
    'capacity --cluster instant.yaml --queries 1 --db-letters 1',
  ]) {
    const { stderr } = await hpcgen(words(line), { cwd });
    t.equal(stderr, `hpcgen: instant.yaml:1: scheduler: ${expected}\n`, line);
  }

  const { exitCode, stderr } = await hpcgen(['status', 'run'], { cwd });
  t.equal(exitCode, 2);
  t.match(stderr, /plan\.json: damaged at "cluster\.scheduler": .*"local"\|"slurm"/);

  const options = { command: ['blastp'], dir: join(cwd, 'other'), scheduler: 'instant' };
  await t.rejects(plan(options), {
    name: 'InputError',
    message: `plan: scheduler: expected "local", "slurm", "pbs" or "torque", but got 'instant'`,
  });
});
