// A stage that is fed by another, on schedulers.
import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { hpcgen, tool, words } from '../support/command.js';
import { assertSameText, assertSplitAsAsked, referenceOutput } from '../support/comparisons.js';
import { startPbs } from '../support/pbs.js';
import { readsFolder, samOf, withoutCommands } from '../support/reads.js';
import { assertExit, planOf, textOf, until } from '../support/runs.js';
import { startSlurm, writeProfile } from '../support/slurm.js';

const LINE = 'bwa mem -K 20000 ref.fa 1.fq.gz 2.fq';
/** Keeps the split from ending until a chunk has been aligned. */
const HOLD_SPLIT = `if [[ \${stage:-} == split ]]; then
  finish_task() {
    until [[ -e $run/records/align/0/0.done ]]; do sleep 0.2; done
    write_record 'done' 0
  }
fi`;

async function planned(t, profile) {
  const { cwd } = readsFolder(t, 400);
  const cli = line => hpcgen(words(line), { cwd });
  writeProfile(cwd, profile);
  const split = '--identical --threads 1 --query-segments 3';
  const result = await cli(`plan --cluster cluster.yaml --dir run ${split} -- ${LINE} -o out.sam`);
  assertExit(t, result, 0);
  assertSplitAsAsked(t, planOf(cwd), words(split));
  await tool(words('bwa index -p whole ref.fa'), { cwd });
  const expected = withoutCommands(await referenceOutput(LINE.replace('ref.fa', 'whole'), { cwd }));
  const assertFinishes = async () => {
    assertExit(t, await cli('status run --watch'), 0);
    assertSameText(t, withoutCommands(textOf(cwd, 'out.sam')), expected);
  };
  return { cwd, cli, assertFinishes };
}

await startSlurm(t);

await t.test('slurm: the stages that count by range and merge by region', async t => {
  const { cwd } = readsFolder(t, 400);
  const run = line => tool(['bash', '-eo', 'pipefail', '-c', line], { cwd });
  const line = 'minimap2 -ax sr ref.fa 1.fq.gz 2.fq';
  writeProfile(cwd);
  const plan = 'plan --cluster cluster.yaml --dir run --threads 1 --query-segments 8 --sort';
  assertExit(t, await hpcgen(words(`${plan} -- ${line} -o out.bam`), { cwd }), 0);
  const stages = planOf(cwd).stages.map(({ name }) => name);
  t.same(stages, ['index', 'count', 'split', 'align', 'merge', 'join']);
  await run('sbatch run/submit.sh');
  await until('the output', () => existsSync(join(cwd, 'out.bam')));
  assertExit(t, await hpcgen(words('status run --watch'), { cwd }), 0);
  await run(`${line} | samtools sort -o whole.bam`);
  assertSameText(t, await samOf(cwd, 'out.bam'), await samOf(cwd, 'whole.bam'));
});

for (const scheduler of ['slurm', 'pbs', 'torque']) {
  await t.test(`${scheduler}: alignment starts before the split ends`, async t => {
    if (scheduler !== 'slurm') await startPbs(t, { dialect: scheduler });
    const { cwd, cli, assertFinishes } = await planned(t, {
      scheduler,
      queue: scheduler === 'slurm' ? 'main' : 'workq',
      setup: [HOLD_SPLIT],
    });
    assertExit(t, await cli('submit run'), 0);
    await assertFinishes();
    await until('the chunks to be removed', () => readdirSync(join(cwd, 'run/work')).length === 1);
  });
}

await t.test('within one job too, alignment starts before the split ends', async t => {
  const profile = { oneJob: true, nodes: 2, setup: [HOLD_SPLIT] };
  const { cli, assertFinishes } = await planned(t, profile);
  assertExit(t, await cli('submit run --wait'), 0);
  await assertFinishes();
});

await t.test(
  'lost chunks are cut again where they were, and no finished one is aligned again',
  async t => {
    const { cwd, cli, assertFinishes } = await planned(t, {
      scheduler: 'local',
      retries: 0,
      setup: ['[[ ${stage:-} != join || -e go ]] || exit 3'],
      storage: { staging: 'always' },
    });
    assertExit(t, await cli('submit run'), 1);
    // A piece is removed once it is aligned. Here that was cut short.
    mkdirSync(join(cwd, 'run/work/split/0/1.piece'));
    writeFileSync(join(cwd, 'run/work/split/0/1.piece/sizes'), 'ranges 100\n');
    for (const name of ['hits', 'place']) rmSync(join(cwd, `run/work/align/0/1.${name}`));
    writeFileSync(join(cwd, 'go'), '');
    assertExit(t, await cli('submit run'), 0);
    await assertFinishes();
    const attemptsOf = task =>
      textOf(cwd, `run/logs/align/0/${task}.log`).split("node's copy").length - 1;
    t.same([0, 1, 2].map(attemptsOf), [1, 2, 1]);
  },
);
