import { submitPending } from '../launch/submit.js';
import { removeIntermediates } from '../launch/tidy.js';
import { RunFolder } from '../plan/run-folder.js';
import { counted } from '../words.js';
import { defineCommand, withRunFolder } from './command.js';
import { shortPath } from './describe-plan.js';
import { commandOn } from './describe-status.js';
import { reportEnd, startAndWatch } from './follow.js';

export const submit = defineCommand({
  usage: 'submit <dir>',
  aliases: ['resume'],
  summary: 'Submit whatever is not done',
  options: yargs => withRunFolder(yargs).option('wait', { type: 'boolean', describe: 'Show progress, and exit when the run ends. A local run always does' }),
  async run({ dir, wait }) {
    const run = RunFolder.open(dir);
    if (wait || run.plan.cluster.scheduler === 'local') return reportEnd(run, await startAndWatch(run));
    const { outcome, tasks, jobs } = await submitPending(run);
    if (outcome === 'already-done') removeIntermediates(run);
    if (outcome === 'already-done') console.error(`Nothing to submit: ${shortPath(run.plan.output.path)} is there.`);
    else if (outcome === 'already-running') console.error(`Nothing submitted: the run is already going. "${commandOn(run, 'status')}" shows it.`);
    else console.error(`Submitted ${counted(tasks, 'task')} as ${jobs.length === 1 ? 'job' : 'jobs'} ${jobs.join(', ')}. "${commandOn(run, 'status')}" shows progress.`);
    return 0;
  },
});
