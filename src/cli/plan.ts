import { quote } from '../plan/shell.js';
import { planRun } from '../planner/plan-run.js';
import { defineCommand } from './command.js';
import { describePlan, planAsJson, shortPath } from './describe-plan.js';
import { commandOn } from './describe-status.js';
import { exitingOnSignals } from './follow.js';
import { planOptionsFrom, withPlanOptions } from './plan-options.js';

export const plan = defineCommand({
  usage: 'plan',
  summary: 'Write a run folder for the command after "--", and explain the split; submit nothing',
  options: yargs => withPlanOptions(yargs, 'plan'),
  async run(args) {
    const { run, resumed } = await exitingOnSignals(() => planRun(planOptionsFrom(args, 'hpcgen-run')));
    console.log(args.json ? planAsJson(run.plan) : describePlan(run.plan));
    if (resumed) console.error('This folder already holds the same run; its finished tasks are kept.');
    const { scheduler, submitFromNodes = true } = run.plan.cluster;
    const starter = !submitFromNodes ? 'bash' : scheduler === 'slurm' ? 'sbatch' : 'qsub';
    const start = scheduler === 'local' ? commandOn(run, 'submit') : `${starter} ${quote(shortPath(run.file('submit.sh')))}`;
    console.error(`To write ${shortPath(run.plan.output.path)}, run: ${start}`);
    return 0;
  },
});
