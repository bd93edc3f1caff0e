import { existsSync, realpathSync } from 'node:fs';
import { InputError } from '../errors.js';
import { statusOf } from '../launch/status.js';
import { RunFolder } from '../plan/run-folder.js';
import { defineCommand, withRunFolder } from './command.js';
import { shortPath } from './describe-plan.js';
import { deliver, withOutputOptions } from './report-output.js';

/** A report ends in .json or .csv, and so may the run's plan and its output. */
function refuseOwnFiles(run: RunFolder, paths: string[]): void {
  const own = [run.file('plan.json'), run.plan.output.path].filter(existsSync).map(path => realpathSync(path));
  const taken = paths.find(path => existsSync(path) && own.includes(realpathSync(path)));
  if (taken) throw new InputError(`--out ${taken}: that is the run's own file; choose another name`);
}

export const report = defineCommand({
  usage: 'report <dir>',
  summary: 'Compare a run with its prediction, and say what to change next time',
  options: yargs => withOutputOptions(withRunFolder(yargs)),
  run: args =>
    deliver(args, async () => {
      const run = RunFolder.open(args.dir);
      refuseOwnFiles(run, args.out ?? []);
      const [{ readHistory }, { describeRun }] = await Promise.all([import('../report/run/history.js'), import('../report/run/describe.js')]);
      // The records can be read where the scheduler cannot be asked, as in a copy of the folder on a laptop.
      const state = await statusOf(run).then(status => status.state, () => 'unfinished' as const);
      return describeRun(run.plan, readHistory(run, state), shortPath(run.path));
    }),
});
