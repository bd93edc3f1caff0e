import type { Cluster } from '../plan/cluster.js';
import type { Terms } from '../plan/schema.js';
import type { Problem, Segmentation } from './problem.js';

/** The share of a node's memory that the operating system leaves to tasks and their page cache. */
const USABLE_MEMORY = 0.9;
/** To open one query segment's result and append it to the output. */
const JOIN_SECONDS_PER_SEGMENT = 0.001;

export interface Prediction {
  seconds: Terms;
  /** The longest task's search, without waiting for storage. */
  taskSeconds: number;
  /** Tasks that run at once; 0 if a single task outgrows a node. */
  slots: number;
  waves: number;
  privateBytes: number;
  /** Database bytes that one node works on at once, and the memory that it has for them. */
  residentBytes: number;
  cacheBytes: number;
  paging: boolean;
}

/** max(Q_i). A cut falls between queries, so the largest segment is about half a query above the mean. */
export function largestQuerySegment({ queryLetters, queryUnits, longestUnitLetters }: Problem, segments: number): number {
  if (segments === 1) return queryLetters;
  if (segments >= queryUnits) return longestUnitLetters;
  return Math.max(longestUnitLetters, queryLetters / segments + queryLetters / queryUnits / 2);
}

/** T = T_search + T_io + T_comm, for q query segments times d database segments. docs/model.md derives each term. */
export function predict(problem: Problem, cluster: Cluster, split: Segmentation, queryLetters = largestQuerySegment(problem, split.querySegments)): Prediction {
  const { costs } = problem;
  const { querySegments, dbSegments, threads } = split;
  const tasks = querySegments * dbSegments;
  const dbLetters = problem.dbLetters / dbSegments;

  const privateBytes = costs.privateBytes(queryLetters, dbLetters);
  const usableBytes = USABLE_MEMORY * cluster.memoryPerNodeBytes;
  const fitting = Math.min(Math.floor(cluster.coresPerNode / threads), Math.floor(usableBytes / privateBytes));
  const perNode = Math.max(1, Math.min(tasks, fitting));
  const slots = Math.max(1, Math.min(tasks, Math.floor(cluster.cores / threads), perNode * Math.ceil(cluster.cores / cluster.coresPerNode)));
  const waves = Math.ceil(tasks / slots);
  const nodes = Math.ceil(slots / perNode);

  const work = costs.secondsPerPair * queryLetters * dbLetters + costs.secondsPerQueryLetter * queryLetters + costs.secondsPerDbLetter * dbLetters;
  const taskSeconds = costs.startSeconds + work * (costs.serialFraction + (1 - costs.serialFraction) / threads);

  // Tasks are numbered with the query segment varying fastest, so a node's tasks share as few database segments as they can.
  const residentBytes = (problem.dbBytes / dbSegments) * Math.min(dbSegments, Math.ceil(perNode / querySegments));
  const cacheBytes = Math.max(0, usableBytes - perNode * privateBytes - problem.queryLetters / nodes);
  const paging = costs.mapsDatabase && residentBytes > cacheBytes;
  const copies = Math.min(nodes, Math.max(1, querySegments / perNode));
  const readBytes = paging
    ? copies * problem.dbBytes * (cacheBytes / residentBytes) + problem.queries * (problem.dbBytes / residentBytes) * (residentBytes - cacheBytes)
    : copies * problem.dbBytes;
  const { blockBytes, bytesPerSecond, parallelBlocks } = cluster.storage;
  const secondsPerBlock = blockBytes / bytesPerSecond;

  const search = waves * taskSeconds;
  const io = (secondsPerBlock * Math.ceil(readBytes / blockBytes)) / Math.min(parallelBlocks, slots) + (problem.formatSeconds?.(dbSegments) ?? 0);
  const mergeWaves = dbSegments > 1 ? Math.ceil(querySegments / cluster.cores) : 0;
  const communication = mergeWaves * (costs.mergeSeconds + costs.mergeSecondsPerProcessor * dbSegments) + JOIN_SECONDS_PER_SEGMENT * querySegments;
  const seconds = { search, io, communication, total: search + io + communication };
  return { seconds, taskSeconds, slots: fitting < 1 ? 0 : slots, waves, privateBytes, residentBytes, cacheBytes, paging };
}
