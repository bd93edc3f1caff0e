import { mustWaitFor, withRun } from '../api/locate.js';
import type { Submitted } from '../launch/submit/submit.js';
import type { RunFolder } from '../run-folder/run-folder.js';
import { counted } from '../words.js';
import { defineCommand, withRunFolder } from './command.js';
import { shortPath } from './describe-plan.js';
import { commandOn } from './describe-status.js';
import { reportEnd, startAndWatch } from './follow.js';

const WAITING = 'Waiting for the output:';

function describeSubmission(folder: RunFolder, { outcome, tasks, jobs }: Submitted): string {
  const status = `"${commandOn(folder, 'status')}"`;
  if (outcome === 'already-done') {
    return `Nothing to submit: ${shortPath(folder.plan.output.path)} is there.`;
  }
  if (outcome === 'already-running') {
    return `Nothing submitted: the run is already in progress. ${status} shows it.`;
  }
  if (outcome === 'waiting') {
    return `The queue is full of your jobs. One of them will submit this run. ${status} shows it.`;
  }
  const noun = jobs.length === 1 ? 'job' : 'jobs';
  const ids = jobs.join(', ');
  return `Submitted ${counted(tasks, 'task')} as ${noun} ${ids}. ${status} shows progress.`;
}

export const submit = defineCommand({
  usage: 'submit <dir>',
  aliases: ['resume'],
  summary: 'Submit the tasks that are not done',
  options: yargs =>
    withRunFolder(yargs)
      .option('wait', {
        type: 'boolean',
        describe: 'Show progress, and exit when the run ends. A local run always does',
        group: WAITING,
      })
      .option('parsable', {
        type: 'boolean',
        conflicts: 'wait',
        describe: 'Print the ID of a job that succeeds once the output is there, to depend on',
        group: WAITING,
      })
      .example('hpcgen submit run --wait', ''),
  run: ({ dir, wait, parsable }) =>
    withRun(dir, async run => {
      if (parsable) {
        console.log(await run.submitForJob({}));
        return 0;
      }
      if (wait || mustWaitFor(run)) return reportEnd(run.folder, await startAndWatch(run));
      console.error(describeSubmission(run.folder, await run.submit({})));
      return 0;
    }),
});
