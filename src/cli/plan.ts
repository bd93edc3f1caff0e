import { schedulerOf } from '../launch/registry.js';
import { DEFAULT_RUN_FOLDER } from '../planner/plan-run.js';
import type { Run } from '../runs/run.js';
import { quote } from '../shell.js';
import { planAnywhere } from '../api/locate.js';
import { defineCommand } from './command.js';
import { describePlan, planAsJson, shortPath } from './describe-plan.js';
import { commandOn } from './describe-status.js';
import { exitingOnSignals } from './follow.js';
import { describeResuming, planOptionsFrom, withPlanOptions } from './plan-options.js';

/** What the user types to start the run. */
function startCommand({ folder, place }: Run): string {
  const { batch } = schedulerOf(folder.plan);
  if (place || !batch) return commandOn(folder, 'submit');
  const { cluster } = folder.plan;
  // Slurm's variables would override the profile for the whole of a run in one job.
  const runsHere = cluster.oneJob
    ? Boolean(batch.conflicts?.(cluster, {}).length)
    : cluster.submitFromNodes === false;
  return `${runsHere ? 'bash' : batch.submitCommand} ${quote(shortPath(folder.file('submit.sh')))}`;
}

function describeFollowing({ folder, place }: Run): string {
  const { batch } = schedulerOf(folder.plan);
  const waiting = `${commandOn(folder, 'submit')} --wait`;
  if (place || !batch?.afterSuccessOption) {
    return `In a script, "${waiting}" returns when it is there.`;
  }
  const dependency = `${batch.afterSuccessOption}$(${commandOn(folder, 'submit')} --parsable)`;
  return (
    `To wait for it in a script, run this instead: ${waiting}\n` +
    `Or, for a job that needs it: ${batch.submitCommand} ${dependency} next.sh`
  );
}

export const plan = defineCommand({
  usage: 'plan',
  synopsis: 'hpcgen plan [options] -- TOOL ARGS...',
  summary: 'Write a run folder for the command after "--", and explain the split; submit nothing',
  options: yargs =>
    withPlanOptions(yargs, 'plan', {
      dir: DEFAULT_RUN_FOLDER,
      scheduler: "the profile's; without one, the scheduler on PATH",
    }),
  async run(args) {
    const { run, resumed } = await exitingOnSignals(() =>
      planAnywhere(planOptionsFrom(args, DEFAULT_RUN_FOLDER)),
    );
    run.close?.();
    const { folder, place } = run;
    console.log(args.json ? planAsJson(folder.plan) : describePlan(folder.plan));
    if (resumed) console.error(describeResuming(folder));
    if (place) console.error(`The run's scripts are in ${place}.`);
    console.error(`To write ${shortPath(folder.plan.output.path)}, run: ${startCommand(run)}`);
    if (schedulerOf(folder.plan).batch) console.error(describeFollowing(run));
    return 0;
  },
});
