import { InputError } from '../../../errors.js';
import { readRange } from '../../../formats/read-range.js';
import type { RunFolder } from '../../../run-folder/run-folder.js';
import type { WholeQuery } from '../../workload.js';
import { QUERY_COPY } from '../task-queries.js';
import { recordsOf } from './inputs/records.js';
import { settingsSchema } from './settings.js';

const LF = 10;

/** A run's models or sequences, from which calibration draws its samples. */
export function* queriesToSample(run: RunFolder): Generator<WholeQuery> {
  const { queryFormat } = settingsSchema.parse(run.plan.settings);
  if (queryFormat === 'other') {
    throw new InputError(
      'this command must read its query file whole, so it cannot be calibrated on a sample; ' +
        'run it, and use --from-run',
    );
  }
  const path = run.file(QUERY_COPY);
  for (const { offset, end, letters } of recordsOf(path, queryFormat)) {
    const read = (): Buffer => {
      const { data } = readRange(path, offset, end - offset);
      const lacksLineFeed = queryFormat !== 'binary-models' && data.at(-1) !== LF;
      return lacksLineFeed ? Buffer.concat([data, Buffer.of(LF)]) : data;
    };
    yield { letters, read };
  }
}
