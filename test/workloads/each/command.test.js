import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { planRun } from '../../../dist/planner/plan-run.js';
import { eachFiles } from '../../../dist/workloads/each/files.js';
import { words, workFolder } from '../../support/command.js';
import { textOf } from '../../support/runs.js';

const cwd = workFolder(t);
process.chdir(cwd);
for (const name of ['in.fa', 'a;b.fa', 'tool.py']) {
  writeFileSync(name, '>a\nACGT\n>b\nGG\n>c\nTT\n');
}

function profile(name, lines) {
  writeFileSync(name, `scheduler: slurm\nnodes: 1\ncoresPerNode: 2\nmaxWalltime: 24h\n${lines}\n`);
  return name;
}
profile('cluster.yaml', 'memoryPerNode: 16G');

async function plan(line, options) {
  const command = words(`each ${line}`);
  const { run } = await planRun({ command, dir: 'run', cluster: 'cluster.yaml', ...options });
  return run.plan;
}

await t.test('mistakes are refused before anything runs', async t => {
  const mistakes = {
    '-i in.fa cat': /put a second "--"/,
    '-i none.fa -- cat': /none.fa: cannot read it: no such file/,
    '-i in.fa -- no-such-tool': /no-such-tool: not found on PATH/,
    '-i in.fa -- ./tool.py': /not executable/,
    "-i in.fa -- 'cat | wc'": /Do not put the command in quotes/,
    '-i in.fa -- cat in.fa': /write \{input\} in its place/,
    '-i in.fa -o out -- tee out': /write \{output\} in its place/,
    '-i in.fa -o in.fa -- cat': /both an input and the output/,
    '-i in.fa -o out -o b=out -- tee {output:b}': /named for two outputs/,
    '-i in.fa -o a -o b -- cat': /needs a name of its own/,
    '-i in.fa -o b=out -- cat': /put \{output:b\} in the command/,
    '-i in.fa -- tee {output:b}': /add "--output b=FILE"/,
    '-i in.fa -o out.xz -- cat': /only plain files and .gz/,
    '-i in.fa --memory 8 -- cat': /--memory: expected an amount with a unit/,
    '-i in.fa --memory 1T -- cat': /more than the 15 GiB/,
    '-i in.fa --time 2d -- cat': /maxWalltime/,
    '-i in.fa --ignore ( -- cat': /--ignore: Invalid regular expression/,
    '-i in.fa --input-name db/ -- cat {input}': /--input-name: expected the name of a file/,
    "-i a;b.fa -- sh -c 'cat {input}'": /not safe inside a script/,
  };
  for (const [line, message] of Object.entries(mistakes)) {
    await t.rejects(plan(line), message, line);
  }
});

await t.test('an uncalibrated plan uses every core, and allows for a slow command', async t => {
  const { stages, basis } = await plan('-i in.fa -- touch ran');
  t.match(stages, [{ name: 'check' }, { tasks: 2, walltimeSeconds: 4 * 3600 }, { name: 'join' }]);
  t.equal(basis.guessed, true);
  t.equal(textOf(cwd, 'ran'), undefined, 'planning does not run the command');
  t.not((await plan('-i in.fa -- touch other')).basis.tool, basis.tool, 'it has its own constants');
});

await t.test('memory, time and threads are requested as stated', async t => {
  const line = '-i in.fa --memory 5G --time 90m -- echo -t{threads} {print} ${input}';
  const { stages } = await plan(line, { threads: 2, querySegments: 3 });
  t.match(stages[1], { tasks: 3, cores: 2, memoryBytes: 5 * 2 ** 30, walltimeSeconds: 5400 });
  t.match(stages[1].body, "user_command=(echo -t2 '{print}' '${input}')");
});

await t.test('the default memory lets a task use every core of a small node', async t => {
  const cluster = profile('small.yaml', 'memoryPerNode: 3G');
  const { notes } = await plan('-i in.fa -- echo {threads}', { cluster, threads: 2 });
  t.notMatch(notes.join('\n'), 'more than a node has');
});

await t.test('the check runs two copies at once only if it can request room for both', async t => {
  async function checkGigabytes(memory, directive = '--qos=normal') {
    const cluster = profile('own.yaml', `memoryPerNode: 16G\ndirectives: ["${directive}"]`);
    const { stages } = await plan(`-i in.fa --memory ${memory} -- cat`, { cluster });
    return stages[0].memoryBytes / 2 ** 30;
  }
  t.equal(await checkGigabytes('3G'), 6);
  t.equal(await checkGigabytes('9G'), 9);
  t.equal(await checkGigabytes('3G', '--gres=gpu:1'), 3);
  t.equal(await checkGigabytes('3G', '--mem=3G'), 3);
});

await t.test('the plan warns of a pipeline that hides a failure', async t => {
  const notesOn = async line => (await plan(`-i in.fa -- ${line}`)).notes.join('\n');
  t.match(await notesOn("sh -c 'cat | cat'"), 'pipefail');
  t.notMatch(await notesOn("bash -o pipefail -c 'cat | cat'"), 'pipefail');
  t.notMatch(await notesOn(`sh -c 'grep -E "a|b" || true'`), 'pipefail');
});

await t.test('--input-name names the chunk', async t => {
  const { stages } = await plan('-i in.fa --input-name data/x.faa -- cat {input}');
  t.match(stages[1].body, 'user_command=(cat data/x.faa)');
});

await t.test('--identical does not split', async t => {
  const { stages } = await plan('-i in.fa -- sort', { identical: true });
  t.match(stages, [{ name: 'command', tasks: 1 }, { name: 'join' }]);
});

await t.test(
  'over SSH, the input and a named script are sent, and every output fetched',
  async t => {
    const line = 'each -i in.fa -o out -o b=more --no-check -- python3 tool.py -- {output:b}';
    t.same(eachFiles(words(line), { workingDirectory: cwd, runFolder: 'run' }).words, [
      ...['each', '--no-check', '--input', { input: 'in.fa' }],
      ...['--output', { output: join(cwd, 'out'), prefix: '' }],
      ...['--output', { output: join(cwd, 'more'), prefix: 'b=' }],
      ...['--', 'python3', { input: 'tool.py' }, '--', '{output:b}'],
    ]);
  },
);

await t.test("over SSH, a file after = is sent, and a chunk keeps the input's name", async t => {
  const line = 'each -i in.fa -- grep --file=tool.py {input}';
  t.same(eachFiles(words(line), { workingDirectory: cwd, runFolder: 'run' }).words, [
    ...['each', '--input', { input: 'in.fa' }, '--input-name', 'in.fa', '--output', '-'],
    ...['--', 'grep', { input: 'tool.py', prefix: '--file=' }, '{input}'],
  ]);
});
