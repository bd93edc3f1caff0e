import { intermediateBytes } from '../../model/merge-time.js';
import { predict, type Prediction, rangeAround } from '../../model/predict.js';
import type { Problem } from '../../model/problem.js';
import { alignsReads, readIntermediateBytes } from '../../model/read-stages.js';
import type { Cluster } from '../../profile/cluster.js';
import type { Candidate } from '../../run-folder/plan-schema.js';
import { askedOf, type Question } from './question.js';
import { bestSplits } from './splits.js';

/** One plan on one number of cores. It appears as it is in the JSON, so its keys are a promise. */
export interface Estimate extends Pick<
  Candidate,
  'strategy' | 'querySegments' | 'dbSegments' | 'threads' | 'predictedSeconds' | 'paging'
> {
  cores: number;
  nodes: number;
  /** Fewer than `cores` if there are too few tasks, or too little memory for them. */
  coresUsed: number;
  rangeSeconds: [low: number, high: number];
  /** The cores used, held for the whole run. */
  coreHours: number;
  cost: number | null;
  /** The time of a perfect split over all the cores, over the predicted time. */
  efficiency: number;
  /** Where the time goes. They add up to the total. */
  partSeconds: Record<Part, number>;
  taskMemoryBytes: number;
  /** The database that one node works on at once, and the memory that it has left for that. */
  nodeDatabaseBytes: number;
  nodeCacheBytes: number;
  /** The most that the run keeps on shared storage beside its output. Null if that is not known. */
  intermediateBytes: number | null;
  /** Whether the plan copies the database to the nodes' own disks, and its times count on that. */
  staged: boolean;
  /** The I/O term if each node first copied its segments to its own disk, where that is faster. */
  stagingSeconds: number | null;
  /** Why the plan does not fit the cluster. */
  rejected: string | null;
}

export type Part = 'useful' | 'repeated' | 'overhead' | 'idle' | 'io' | 'communication';

function partsOf({ seconds, searchParts }: Prediction, usedShare: number): Record<Part, number> {
  const useful = searchParts.ideal * usedShare;
  const { repeated, overhead } = searchParts;
  return {
    useful,
    repeated,
    overhead,
    idle: seconds.search - useful - repeated - overhead,
    io: seconds.io,
    communication: seconds.communication,
  };
}

function runFolderBytes(problem: Problem, cluster: Cluster, split: Candidate): number | null {
  if (alignsReads(problem)) {
    return Math.ceil(readIntermediateBytes(problem, cluster, split.querySegments));
  }
  if (!problem.costs.hits) return null;
  return Math.ceil(intermediateBytes(problem, cluster, split.dbSegments));
}

export function estimateOf({ problem, cluster, price }: Question, candidate: Candidate): Estimate {
  const { strategy, querySegments, dbSegments, threads, predictedSeconds, paging } = candidate;
  const prediction = predict(problem, cluster, candidate);
  const coresUsed = Math.max(1, prediction.slots) * threads;
  const coreHours = (coresUsed * predictedSeconds.total) / 3600;
  const partSeconds = partsOf(prediction, coresUsed / cluster.cores);
  return {
    cores: cluster.cores,
    nodes: Math.ceil(cluster.cores / cluster.coresPerNode),
    strategy,
    querySegments,
    dbSegments,
    threads,
    coresUsed,
    predictedSeconds,
    rangeSeconds: rangeAround(predictedSeconds.total, problem),
    coreHours,
    cost: price ? price.perCoreHour * coreHours : null,
    efficiency: partSeconds.useful / predictedSeconds.total,
    partSeconds,
    taskMemoryBytes: prediction.privateBytes,
    nodeDatabaseBytes: prediction.residentBytes,
    nodeCacheBytes: prediction.cacheBytes,
    intermediateBytes: runFolderBytes(problem, cluster, candidate),
    paging,
    staged: prediction.staged,
    stagingSeconds: prediction.stagingSeconds ?? null,
    rejected: candidate.rejected ?? null,
  };
}

/** The best plan of each strategy, on so many cores of the question's nodes. */
export function estimatesOn(question: Question, cores: number): Estimate[] {
  const resized = askedOf(question, { ...question.cluster, cores });
  return bestSplits(resized, resized.cluster).map(candidate => estimateOf(resized, candidate));
}

export function takesTwoPasses({ dbSegments }: Estimate, { problem }: Question): boolean {
  return dbSegments > 1 && problem.secondPass !== undefined;
}
