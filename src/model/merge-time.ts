// What follows the searches: merging a split database's results, and joining the output.
import type { Cluster } from '../profile/cluster.js';
import type { Problem, Segmentation } from './problem.js';
import { alignsReads, outputStages } from './read-stages.js';
import { maxNomineeBytes, secondPassOf } from './second-pass.js';
import { fullShare } from './task-time.js';

/** To open one query segment's result and append it to the output. */
const JOIN_SECONDS_PER_SEGMENT = 0.001;
/** To start Node.js and publish the output. */
const JOIN_SECONDS = 0.25;

const MAX_SEARCH_AGAIN_THREADS = 16;

export interface StageTime {
  tasks: number;
  /** The slowest task's time, and the whole stage's. */
  taskSeconds: number;
  seconds: number;
}

/** Whether hit lists are as full as the model expects, or all full, as requests must allow for. */
export type Fullness = 'expected' | 'full';

function filled(problem: Problem, dbLetters: number, fullness: Fullness): number {
  return fullness === 'full' ? 1 : fullShare(dbLetters, problem.costs);
}

export function outputBytes(problem: Problem, fullness: Fullness): number {
  const { costs, queries, dbLetters } = problem;
  return queries * (costs.hits?.outputBytes ?? 0) * filled(problem, dbLetters, fullness);
}

/** What the searches of a split database leave for the merge. */
export function segmentResultBytes(
  problem: Problem,
  cluster: Cluster,
  dbSegments: number,
  fullness: Fullness,
): number {
  if (dbSegments === 1) return 0;
  const { costs, queries, dbLetters } = problem;
  if (problem.secondPass) return maxNomineeBytes(problem, cluster, dbSegments);
  const share = filled(problem, dbLetters / dbSegments, fullness);
  return queries * dbSegments * (costs.hits?.segmentBytes ?? 0) * share;
}

/** The most that a run keeps in its folder beside the output, if every hit list is full. */
export function intermediateBytes(problem: Problem, cluster: Cluster, dbSegments: number): number {
  return segmentResultBytes(problem, cluster, dbSegments, 'full') + outputBytes(problem, 'full');
}

function readingSeconds({ costs }: Problem, cluster: Cluster, bytes: number): number {
  if (!costs.hits) return 0;
  return bytes / Math.min(costs.hits.bytesPerSecond, cluster.storage.bytesPerSecond);
}

/** Few queries leave cores idle when they are searched again, and threads can use those. */
export function searchAgainThreads(problem: Problem, cluster: Cluster): number {
  const dbLettersPerThread = problem.costs.searchAgain?.dbLettersPerThread;
  if (!dbLettersPerThread || cluster.nodeTypes) return 1;
  const useful = Math.ceil(problem.dbLetters / dbLettersPerThread);
  const idle = Math.max(1, Math.floor(cluster.cores / problem.queryUnits));
  return Math.min(useful, idle, cluster.coresPerNode, MAX_SEARCH_AGAIN_THREADS);
}

/** Tasks share the queries, however those were split for the search. */
function searchAgainTime(problem: Problem, cluster: Cluster, dbSegments: number): StageTime {
  const { costs, queries, queryLetters, queryUnits, longestUnitLetters, dbLetters } = problem;
  const { secondsPerQuery, share } = costs.searchAgain!;
  const aligningSeconds = share * costs.secondsPerPair * dbLetters;
  const threads = searchAgainThreads(problem, cluster);
  const secondsPerLetter = costs.secondsPerQueryLetter + aligningSeconds / threads;
  const workSeconds = queries * secondsPerQuery + queryLetters * secondsPerLetter;
  const tasks = Math.min(queryUnits, cluster.cores);
  const opening = costs.mergeSeconds + costs.mergeSecondsPerProcessor * dbSegments;
  const seconds = opening + Math.max(workSeconds / tasks, longestUnitLetters * secondsPerLetter);
  return { tasks, taskSeconds: seconds, seconds };
}

export function mergeTime(
  problem: Problem,
  cluster: Cluster,
  { querySegments, dbSegments }: Segmentation,
  fullness: Fullness = 'expected',
): StageTime {
  const { costs } = problem;
  if (problem.secondPass && dbSegments > 1) return secondPassOf(problem, cluster, dbSegments);
  if (costs.searchAgain) return searchAgainTime(problem, cluster, dbSegments);
  const bytes = segmentResultBytes(problem, cluster, dbSegments, fullness) / querySegments;
  const opening = costs.mergeSeconds + costs.mergeSecondsPerProcessor * dbSegments;
  const taskSeconds = opening + readingSeconds(problem, cluster, bytes);
  const waves = Math.ceil(querySegments / cluster.cores);
  return { tasks: querySegments, taskSeconds, seconds: waves * taskSeconds };
}

/** The join's one task, for so many results. */
export function joinSeconds(
  problem: Problem,
  cluster: Cluster,
  parts: number,
  fullness: Fullness = 'expected',
): number {
  const { costs, queryLetters } = problem;
  const writing =
    (costs.joinSecondsPerLetter ?? 0) * queryLetters +
    readingSeconds(problem, cluster, outputBytes(problem, fullness));
  return JOIN_SECONDS + JOIN_SECONDS_PER_SEGMENT * parts + writing;
}

export function communicationSeconds(
  problem: Problem,
  cluster: Cluster,
  split: Segmentation,
): number {
  if (alignsReads(problem)) return outputStages(problem, cluster, split.querySegments).seconds;
  const { costs } = problem;
  // The paper's constants were fitted to whole runs, so they leave no cost for the hits.
  const counted = costs.fittedToWholeRuns
    ? { ...problem, secondPass: undefined, costs: { ...costs, hits: undefined } }
    : problem;
  const merge = split.dbSegments > 1 ? mergeTime(counted, cluster, split) : undefined;
  const joining = joinSeconds(counted, cluster, merge?.tasks ?? split.querySegments);
  return (merge?.seconds ?? 0) + costs.dispatchSeconds + joining;
}
