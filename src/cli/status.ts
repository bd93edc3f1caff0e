import { withRun } from '../api/locate.js';
import { defineCommand, OUTPUT, withRunFolder } from './command.js';
import { describeStatus } from './describe-status.js';
import { withProgress } from './follow.js';

export const status = defineCommand({
  usage: 'status <dir>',
  summary: 'Show what is done, running and failed',
  options: yargs =>
    withRunFolder(yargs)
      .option('json', { type: 'boolean', describe: 'Print JSON', group: OUTPUT })
      .option('watch', {
        type: 'boolean',
        describe: 'Show progress until the run ends; exit with 1 unless it is done',
        group: OUTPUT,
      })
      .example('hpcgen status run --watch', ''),
  run: ({ dir, json, watch }) =>
    withRun(dir, async run => {
      const { result, interruption } = watch
        ? await withProgress(control => run.watch(control))
        : { result: await run.status(), interruption: undefined };
      console.log(json ? JSON.stringify(result, undefined, 2) : describeStatus(run.folder, result));
      return watch && result.state !== 'done' ? (interruption ?? 1) : 0;
    }),
});
