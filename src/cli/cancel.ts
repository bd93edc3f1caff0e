import { withRun } from '../api/locate.js';
import { defineCommand, withRunFolder } from './command.js';
import { describeOutcome } from './describe-status.js';

export const cancel = defineCommand({
  usage: 'cancel <dir>',
  summary: 'Stop every stage; finished tasks are kept',
  options: yargs => withRunFolder(yargs).example('hpcgen cancel run', ''),
  run: ({ dir }) =>
    withRun(dir, async run => {
      const status = await run.cancel();
      if (status.state === 'running') {
        console.error('The jobs were told to stop, but some have not ended yet.');
        return 1;
      }
      if (status.state === 'cancelled') console.error(describeOutcome(run.folder, status));
      else console.error(`Nothing to cancel: the run is ${status.state}.`);
      return 0;
    }),
});
