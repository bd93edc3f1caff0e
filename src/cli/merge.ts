import { withRun } from '../api/locate.js';
import { defineCommand, withRunFolder } from './command.js';
import { reportEnd, startAndWatch } from './follow.js';

export const merge = defineCommand({
  usage: 'merge <dir>',
  summary: 'Merge finished searches into the output, on this machine',
  options: yargs => withRunFolder(yargs).example('hpcgen merge run', ''),
  run: ({ dir }) =>
    withRun(dir, async run => reportEnd(run.folder, await startAndWatch(run, 'merge'))),
});
