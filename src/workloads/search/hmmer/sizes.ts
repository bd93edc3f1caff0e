import type { Sizes } from '../../../run-folder/plan-schema.js';
import type { Scan } from './inputs/scan.js';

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

export function targetSizes({ points }: Scan): Pick<Sizes, 'dbLetters' | 'dbBytes' | 'dbUnits'> {
  return { dbLetters: points.end.letters, dbBytes: points.end.offset, dbUnits: points.count };
}
