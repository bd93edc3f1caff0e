import { cancelTasks } from '../launch/cancel.js';
import { RunFolder } from '../plan/run-folder.js';
import { defineCommand, withRunFolder } from './command.js';
import { describeOutcome } from './describe-status.js';

export const cancel = defineCommand({
  usage: 'cancel <dir>',
  summary: 'Stop every stage; finished tasks are kept',
  options: withRunFolder,
  async run({ dir }) {
    const run = RunFolder.open(dir);
    const status = await cancelTasks(run);
    if (status.state === 'running') console.error('The jobs were told to stop, but some have not ended yet.');
    else console.error(status.state === 'cancelled' ? describeOutcome(run, status) : `Nothing to cancel: the run is ${status.state}.`);
    return status.state === 'running' ? 1 : 0;
  },
});
