import { RunError } from '../errors.js';
import { mergeHere } from '../launch/submit.js';
import { RunFolder } from '../plan/run-folder.js';
import { defineCommand, withRunFolder } from './command.js';
import { reportEnd, startAndWatch } from './follow.js';

export const merge = defineCommand({
  usage: 'merge <dir>',
  summary: 'Merge finished searches into the output, on this machine',
  options: withRunFolder,
  async run({ dir }) {
    const run = RunFolder.open(dir);
    const ended = await startAndWatch(run, async (...args) => {
      const submitted = await mergeHere(...args);
      if (submitted.outcome === 'already-running') throw new RunError('cannot merge while the run is going; it merges by itself at the end');
      return submitted;
    });
    return reportEnd(run, ended);
  },
});
