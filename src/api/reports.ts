import { existsSync, realpathSync } from 'node:fs';
import type { CapacityOptions } from '../capacity/question.js';
import { InputError } from '../errors.js';
import { POINTER } from '../remote/layout.js';
import type { Report } from '../report/description.js';
import type { RunFolder } from '../run-folder/run-folder.js';

/** A report's name ends in .json or .csv, and so may those of the run's plan and its output. */
export function refuseOverwritingRun(run: RunFolder, reportPaths: string[]): void {
  const ownFiles = [run.file('plan.json'), run.file(POINTER), run.plan.output.path];
  const ownPaths = ownFiles.filter(existsSync).map(path => realpathSync(path));
  const taken = reportPaths.find(path => existsSync(path) && ownPaths.includes(realpathSync(path)));
  if (taken) {
    throw new InputError(
      `--out ${taken}: this would overwrite the run's own file; choose another name`,
    );
  }
}

/** `guard` wraps the part that may write temporary files. */
export async function capacityReport(
  options: CapacityOptions,
  command: string[],
  guard: <T>(work: () => Promise<T>) => Promise<T>,
): Promise<Report> {
  const [{ questionFrom }, { describeCapacity }] = await Promise.all([
    import('../capacity/question.js'),
    import('../report/capacity/describe.js'),
  ]);
  const question = await guard(() => questionFrom(options, command));
  return describeCapacity(question);
}
