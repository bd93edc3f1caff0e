import type { Sizes } from '../../../run-folder/plan-schema.js';
import type { DatabaseSizes } from '../../tool.js';
import { MAX_CUT_POINTS, type Scan } from './inputs/scan.js';
import type { Targets } from './inputs/targets.js';

export function querySizes({
  points,
}: Scan): Pick<Sizes, 'queries' | 'queryLetters' | 'queryUnits' | 'longestUnitLetters'> {
  return {
    queries: points.end.records,
    queryLetters: points.end.letters,
    queryUnits: points.count,
    longestUnitLetters: points.longestLetters,
  };
}

export function targetSizes({ points, isEstimated }: Targets): DatabaseSizes {
  const { letters, offset, records } = points.end;
  const dbUnits = isEstimated ? Math.min(records, MAX_CUT_POINTS) : points.count;
  return { dbLetters: letters, dbBytes: offset, dbUnits };
}
