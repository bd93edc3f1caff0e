import { withRun } from '../api/locate.js';
import { refuseOverwritingRun } from '../api/reports.js';
import { defineCommand, withRunFolder } from './command.js';
import { shortPath } from './describe-plan.js';
import { printReport, withOutputOptions } from './report-output.js';

export const report = defineCommand({
  usage: 'report <dir>',
  summary: 'Compare a run with its prediction, and say what to change next time',
  options: yargs =>
    withOutputOptions(withRunFolder(yargs)).example('hpcgen report run --out run.html', ''),
  run: args =>
    printReport(args, () =>
      withRun(args.dir, run => {
        refuseOverwritingRun(run.folder, args.out ?? []);
        return run.report(shortPath(run.folder.path));
      }),
    ),
});
