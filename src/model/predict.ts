import type { Cluster } from '../plan/cluster.js';
import type { Terms } from '../plan/schema.js';
import type { Problem, Segmentation } from './problem.js';
import { taskSeconds } from './task-time.js';
import { makespan, slowestOf, spreadOf } from './waves.js';

/** The share of a node's memory that the operating system leaves to tasks and their page cache. */
const USABLE_MEMORY = 0.9;
/** To open one query segment's result and append it to the output. */
const JOIN_SECONDS_PER_SEGMENT = 0.001;
/** To start Node.js and publish the output. */
const JOIN_SECONDS = 0.25;

export interface Prediction {
  seconds: Terms;
  /** The longest task's search, without waiting for storage. */
  taskSeconds: number;
  /** The search term in its parts, which add up to it. */
  searchParts: {
    /** The unsplit search, shared evenly among the cores in use. For blastp this is the published c_s · t_c · Q · D / P. */
    ideal: number;
    /** Work that a split does again or cannot share: indexes, traceback, the serial part of threads. */
    repeated: number;
    /** Dispatching and starting tasks. */
    overhead: number;
    /** Slots left idle by a last partial wave, and by stragglers. */
    imbalance: number;
  };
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

  const size = { dbLetters, ranked: dbSegments > 1, threads };
  const longest = taskSeconds({ ...size, queryLetters }, costs);
  const mean = taskSeconds({ ...size, queryLetters: problem.queryLetters / querySegments }, costs);
  const starting = costs.startSeconds + (size.ranked ? costs.segmentStartSeconds : 0);
  const turn = mean + costs.dispatchSeconds;
  const spread = spreadOf(problem.queryLetters / querySegments, costs.costSpread) * (1 - (starting + costs.dispatchSeconds) / turn);
  const search = Math.max(longest + costs.dispatchSeconds, turn * makespan({ tasks, slots, kinds: querySegments, spread }));

  const unsplit = taskSeconds({ queryLetters: problem.queryLetters, dbLetters: problem.dbLetters, ranked: false, threads: 1 }, costs) - costs.startSeconds;
  const ideal = unsplit / (slots * threads);
  const overhead = ((starting + costs.dispatchSeconds) * tasks) / slots;
  const searchParts = { ideal, repeated: ((mean - starting) * tasks) / slots - ideal, overhead, imbalance: search - (turn * tasks) / slots };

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

  const io = (secondsPerBlock * Math.ceil(readBytes / blockBytes)) / Math.min(parallelBlocks, slots) + (problem.formatSeconds?.(dbSegments) ?? 0);
  const mergeWaves = dbSegments > 1 ? Math.ceil(querySegments / cluster.cores) : 0;
  const joining = costs.dispatchSeconds + JOIN_SECONDS + JOIN_SECONDS_PER_SEGMENT * querySegments;
  const communication = mergeWaves * (costs.mergeSeconds + costs.mergeSecondsPerProcessor * dbSegments) + joining;
  const seconds = { search, io, communication, total: search + io + communication };
  const slowest = Math.max(longest, mean * slowestOf(querySegments, spread));
  return { seconds, searchParts, taskSeconds: slowest, slots: fitting < 1 ? 0 : slots, waves, privateBytes, residentBytes, cacheBytes, paging };
}

/** Where a real run's time is expected to fall. */
export function rangeAround(totalSeconds: number, { uncertainty }: Problem['costs']): [low: number, high: number] {
  return [totalSeconds / (1 + uncertainty), totalSeconds * (1 + uncertainty)];
}
