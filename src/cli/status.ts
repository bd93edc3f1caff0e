import { statusOf } from '../launch/status.js';
import { watchRun } from '../launch/watch.js';
import { RunFolder } from '../plan/run-folder.js';
import { defineCommand, withRunFolder } from './command.js';
import { describeStatus } from './describe-status.js';
import { withProgress } from './follow.js';

export const status = defineCommand({
  usage: 'status <dir>',
  summary: 'Show what is done, running and failed',
  options: yargs =>
    withRunFolder(yargs)
      .option('json', { type: 'boolean', describe: 'Print JSON' })
      .option('watch', { type: 'boolean', describe: 'Show progress until the run ends; exit with 1 unless it is done' }),
  async run({ dir, json, watch }) {
    const run = RunFolder.open(dir);
    const { result, interruption } = watch ? await withProgress(control => watchRun(run, control)) : { result: await statusOf(run), interruption: undefined };
    console.log(json ? JSON.stringify(result, undefined, 2) : describeStatus(run, result));
    return watch && result.state !== 'done' ? (interruption ?? 1) : 0;
  },
});
