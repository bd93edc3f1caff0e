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
writeFileSync(
  'cluster.yaml',
  'scheduler: slurm\nnodes: 1\ncoresPerNode: 2\nmemoryPerNode: 16G\nmaxWalltime: 24h\n',
);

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
    "-i a;b.fa -- sh -c 'cat {input}'": /not safe inside a script/,
  };
  for (const [line, message] of Object.entries(mistakes))
    await t.rejects(plan(line), message, line);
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
