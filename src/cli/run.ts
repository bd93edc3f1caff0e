import { randomBytes } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { causeOf } from '../errors.js';
import { removeRun } from '../planner/draft.js';
import { planRun } from '../planner/plan-run.js';
import { defineCommand } from './command.js';
import { describePlan, planAsJson } from './describe-plan.js';
import { exitingOnSignals, reportEnd, startAndWatch } from './follow.js';
import { planOptionsFrom, withPlanOptions } from './plan-options.js';

/** The output is there, so a folder that will not go, as on NFS while a job holds its log open, fails nothing. */
function tidyAway(folder: string): void {
  try {
    removeRun(folder);
  } catch (error) {
    console.error(`${folder} is no longer needed, but could not be removed: ${causeOf(error)}`);
  }
}

export const run = defineCommand({
  usage: 'run',
  summary: 'Plan the command after "--", submit it, show progress, and exit when the output is there',
  options: yargs => withPlanOptions(yargs, 'run'),
  async run(args) {
    const options = planOptionsFrom(args, `hpcgen-run-${randomBytes(3).toString('hex')}`);
    if (!options.cluster) options.scheduler ??= 'local';
    const { run, resumed } = await exitingOnSignals(() => planRun(options));
    const { output } = run.plan;
    // Standard output belongs to the search when the command names no file.
    if (args.json) (output.stdout ? console.error : console.log)(planAsJson(run.plan));
    else console.error(describePlan(run.plan));
    if (resumed) console.error('This folder already holds the same run; its finished tasks are kept.');

    const ended = await startAndWatch(run);
    if (ended.result.state !== 'done') return reportEnd(run, ended);
    // A folder that the user did not ask for is kept only to resume from.
    if (args.dir === undefined) process.once('exit', () => tidyAway(run.path));
    if (!output.stdout) return reportEnd(run, ended);
    await pipeline(createReadStream(output.path), process.stdout, { end: false });
    for (const note of ended.result.notes) console.error(note);
    return 0;
  },
});
