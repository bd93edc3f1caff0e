import type { Basis } from '../run-folder/plan-schema.js';

export type TaskCosts = Basis['constants'];

/** One search task, by what its time depends on. */
export interface TaskSize {
  queryLetters: number;
  dbLetters: number;
  /** Whether it ranks its hits for a merge. */
  ranked: boolean;
  threads: number;
  /** Its pass, if the search has two. The first only ranks, and makes no final alignments. */
  pass?: 1 | 2;
  /** In a second pass: its batches of queries, and the share of the database that each searches. */
  batches?: number;
  nomineeShare?: number;
}

/** As `batchLetters`: the tool loads an index once, and looks each query up in it. */
export const NO_BATCHES = 1e15;

/** The constants that a faster core makes smaller. */
export const WORK_CONSTANTS = [
  'secondsPerPair',
  'secondsPerQueryLetter',
  'secondsPerDbLetter',
  'tracebackSecondsPerLetter',
  'rankSecondsPerLetter',
] as const;
/** The constants in which a task's time is linear. */
export const LINEAR_CONSTANTS = ['startSeconds', 'segmentStartSeconds', ...WORK_CONSTANTS] as const;
export type LinearConstant = (typeof LINEAR_CONSTANTS)[number];

/**
 * Threads share a pass over the database almost perfectly. What they do not share is the work for
 * each query.
 */
const SCAN_SERIAL_FRACTION = 0.02;

/** How full a query's hit list is, on average, after so many letters of database. */
export function fullShare(dbLetters: number, { fillingLetters }: TaskCosts): number {
  return dbLetters / (dbLetters + fillingLetters);
}

/** The share of a pass over the database that is left with `threads`, by Amdahl's law. */
function scanShareWith(threads: number, costs: TaskCosts): number {
  const serialFraction = costs.scanSerialFraction ?? SCAN_SERIAL_FRACTION;
  const share = serialFraction + (1 - serialFraction) / threads;
  if (threads === 1 || !costs.readsPerQuery) return share;
  const passSeconds = costs.secondsPerDbLetter + costs.secondsPerPair * costs.batchLetters;
  return Math.max(share, costs.secondsPerDbLetter / passSeconds);
}

/** How many times a task pays each constant. */
export function amountsIn(size: TaskSize, costs: TaskCosts): Record<LinearConstant, number> {
  const { queryLetters, dbLetters, ranked, threads, pass, batches = 1, nomineeShare = 1 } = size;
  const scanShare = scanShareWith(threads, costs);
  const queryShare = costs.serialFraction + (1 - costs.serialFraction) / threads;
  const alignedLetters = queryLetters * fullShare(dbLetters, costs);
  const scannedLetters = scanShare * nomineeShare * dbLetters;
  const unfilledBatch = costs.readsPerQuery ? 0 : 0.5;
  const dbPasses = Math.max(1, queryLetters / costs.batchLetters + unfilledBatch);
  const segmentLetters = ranked ? (costs.segmentDbPasses ?? 0) * dbLetters : 0;
  return {
    startSeconds: batches,
    segmentStartSeconds: ranked ? 1 : 0,
    secondsPerPair: queryLetters * scannedLetters,
    secondsPerQueryLetter: queryShare * queryLetters,
    secondsPerDbLetter: scannedLetters * dbPasses + segmentLetters,
    tracebackSecondsPerLetter: pass === 1 ? 0 : queryShare * alignedLetters,
    // A second pass finds each nominee's alignment again, which costs about as much as ranking it.
    rankSecondsPerLetter: ranked || pass === 2 ? alignedLetters : 0,
  };
}

export function taskSeconds(size: TaskSize, costs: TaskCosts): number {
  const amounts = amountsIn(size, costs);
  // Spelt out, since the planner calls this a hundred thousand times, and a loop over the names is
  // several times slower.
  return (
    costs.startSeconds * amounts.startSeconds +
    costs.segmentStartSeconds * amounts.segmentStartSeconds +
    costs.secondsPerPair * amounts.secondsPerPair +
    costs.secondsPerQueryLetter * amounts.secondsPerQueryLetter +
    costs.secondsPerDbLetter * amounts.secondsPerDbLetter +
    costs.tracebackSecondsPerLetter * amounts.tracebackSecondsPerLetter +
    costs.rankSecondsPerLetter * amounts.rankSecondsPerLetter
  );
}
