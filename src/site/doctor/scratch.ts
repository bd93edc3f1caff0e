import type { Cluster } from '../../profile/cluster.js';
import { describeBytes } from '../../words.js';
import { type Check, failed, ok, warning } from './check.js';
import { errorTextOf, type Findings } from './questions.js';

const MIN_BYTES = 2 ** 30;
const FIX =
  'Set "storage.scratch" in the profile to a folder on each node\'s own disk, with no space, ' +
  'colon or double quote in its path.';

export function checkScratch({ storage }: Cluster, { host, log, answers }: Findings): Check {
  const path = answers.scratch!.text;
  const unset = answers['scratch-unset']?.text;
  // Tasks go on in /tmp, which is no fault unless the profile asked for another place.
  const refused = storage.scratch && /^hpcgen: cannot use (.*) for scratch files/m.exec(log)?.[1];
  if (unset && storage.scratch!.replace(/[{}]/g, '') !== '$TMPDIR') {
    return failed(
      'scratch',
      `$${unset} is not set when a job starts on ${host}`,
      `${FIX} Its variables are read before the setup lines run.`,
    );
  }
  if (refused) {
    return failed(
      'scratch',
      `${host} cannot use ${refused}, so tasks would use ${path} instead`,
      FIX,
    );
  }
  const write = answers['scratch-write']!;
  if (write.status !== 0) {
    return failed('scratch', `${host} cannot write in ${path}: ${errorTextOf(write)}`, FIX);
  }

  // df prints the free space just before the percentage in use.
  const freeKibibytes = / (\d+) +\d+% /.exec(answers['scratch-space']!.text)?.[1];
  const freeBytes = 1024 * Number(freeKibibytes);
  const detail = Number.isNaN(freeBytes) ? path : `${path} has ${describeBytes(freeBytes)} free`;
  if (freeBytes < MIN_BYTES) {
    return warning('scratch', `${detail}, which a large search may fill`, FIX);
  }
  return answers['scratch-type']!.text === 'tmpfs'
    ? warning(
        'scratch',
        `${detail}, but is in memory, so its files may count against a job's memory limit`,
        FIX,
      )
    : ok('scratch', detail);
}
