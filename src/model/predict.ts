import { UNCALIBRATED_UNCERTAINTY } from '../profile/calibration.js';
import type { Cluster } from '../profile/cluster.js';
import type { Terms } from '../run-folder/plan-schema.js';
import { ioTime, type IoTime } from './io-time.js';
import { communicationSeconds } from './merge-time.js';
import { place, type Placement } from './placement.js';
import type { Problem, Segmentation } from './problem.js';
import { alignsReads, alignStorageSeconds, inputStages } from './read-stages.js';
import { largestQuerySegment, searchTime, type SearchTime, slotSecondsFor } from './search-time.js';
import { offersScratch, STAGING_GAIN } from './staging.js';

const UNCERTAINTY_PER_DOUBLING = 0.1;
/** Keeps a lower bound below the prediction, however the two are rounded. */
const ROUNDING_MARGIN = 1 - 1e-9;

export interface Prediction
  extends
    Pick<Placement, 'privateBytes' | 'residentBytes' | 'cacheBytes'>,
    Pick<IoTime, 'paging' | 'inPlaceSeconds'>,
    Pick<SearchTime, 'taskSeconds'> {
  seconds: Terms;
  searchParts: SearchTime['parts'];
  /** Tasks that run at once; 0 if a single task outgrows a node. */
  slots: number;
  waves: number;
  /** Whether tasks read copies of the database on their nodes' own disks. */
  staged: boolean;
  /** The I/O term if they do. Present only when that is faster. */
  stagingSeconds?: number;
}

/** To count and cut the reads, and for the tasks to read them and write their records. */
function feedingSeconds(problem: Problem, cluster: Cluster, chunks: number, slots: number): number {
  if (!alignsReads(problem)) return 0;
  return (
    inputStages(problem, cluster, chunks).seconds + alignStorageSeconds(problem, cluster, slots)
  );
}

/**
 * T = T_search + T_io + T_comm, for q query segments times d database segments. docs/model.md
 * derives each term.
 */
export function predict(
  problem: Problem,
  cluster: Cluster,
  split: Segmentation,
  largestQueryLetters = largestQuerySegment(problem, split),
): Prediction {
  const placement = place(problem, cluster, split, largestQueryLetters);
  const { fits, slots, privateBytes, residentBytes, cacheBytes } = placement;
  const searching = searchTime(problem, split, slots, largestQueryLetters);
  const search = searching.seconds;
  const waves = Math.ceil((split.querySegments * split.dbSegments) / slots);
  const reading = ioTime(problem, cluster, split, placement);
  const feeding = feedingSeconds(problem, cluster, split.querySegments, slots);
  const inPlaceSeconds = reading.inPlaceSeconds + feeding;
  const stagedSeconds = reading.stagedSeconds + feeding;
  const communication = communicationSeconds(problem, cluster, split);

  const mode = problem.staging ?? cluster.storage.staging ?? 'auto';
  const minGainSeconds = STAGING_GAIN * (search + inPlaceSeconds + communication);
  const stagingHelps = inPlaceSeconds - stagedSeconds > minGainSeconds;
  const staged =
    mode === 'always' ||
    (mode === 'auto' && stagingHelps && offersScratch(cluster, placement.perNode));
  const io = staged ? stagedSeconds : inPlaceSeconds;
  const stagingSeconds = stagedSeconds < inPlaceSeconds ? stagedSeconds : undefined;
  const seconds = { search, io, communication, total: search + io + communication };
  return {
    seconds,
    searchParts: searching.parts,
    taskSeconds: searching.taskSeconds,
    slots: fits ? slots : 0,
    waves,
    privateBytes,
    residentBytes,
    cacheBytes,
    paging: reading.paging,
    staged,
    inPlaceSeconds,
    stagingSeconds,
  };
}

/**
 * A time that `predict` cannot go below: even work on every core, or the longest query, without
 * reading anything.
 */
export function lowerBoundSeconds(problem: Problem, cluster: Cluster, split: Segmentation): number {
  const { querySegments, dbSegments, threads } = split;
  const slotSeconds = slotSecondsFor(problem, split);
  const tasks = querySegments * dbSegments;
  const maxSlots = Math.max(1, Math.min(tasks, Math.floor(cluster.cores / threads)));
  // A task's time is convex in its letters, so unequal segments take no less than equal ones.
  const evenSeconds = (slotSeconds(problem.queryLetters / querySegments) * tasks) / maxSlots;
  const searchSeconds = Math.max(evenSeconds, slotSeconds(problem.longestUnitLetters));
  return ROUNDING_MARGIN * (searchSeconds + communicationSeconds(problem, cluster, split));
}

/** A calibration's uncertainty grows with the distance from the database that it was made for. */
export function uncertaintyOf({ costs, dbLetters }: Problem): number {
  const doublings = Math.abs(Math.log2(dbLetters / (costs.dbLetters ?? dbLetters)));
  const widened = costs.uncertainty + UNCERTAINTY_PER_DOUBLING * doublings;
  return Math.max(costs.uncertainty, Math.min(UNCALIBRATED_UNCERTAINTY, widened));
}

/** Whether the prediction is surely within a factor of 2, so that tasks may ask for less time. */
export function isReliable(problem: Problem): boolean {
  return problem.costs.calibrated && uncertaintyOf(problem) < 1;
}

/** Where a real run's time is expected to fall. */
export function rangeAround(totalSeconds: number, problem: Problem): [low: number, high: number] {
  const factor = 1 + uncertaintyOf(problem);
  return [totalSeconds / factor, totalSeconds * factor];
}
