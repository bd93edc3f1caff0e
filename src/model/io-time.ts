import type { Cluster } from '../plan/cluster.js';
import type { Placement } from './placement.js';
import type { Problem, Segmentation } from './problem.js';

/** A node's own disk, taken to be a modest SSD. */
const SCRATCH_BYTES_PER_SECOND = 5e8;

export interface IoTime {
  seconds: number;
  /** Whether the database outgrows a node's memory, and is read again for every query. */
  paging: boolean;
  /** The time if each node first copied its database segments to its own disk. Present only when that is faster. */
  stagingSeconds?: number;
}

export function ioTime(problem: Problem, { storage, scheduler, networkBytesPerSecond }: Cluster, { querySegments, dbSegments }: Segmentation, placement: Placement): IoTime {
  const { slots, perNode, nodes, residentBytes, cacheBytes } = placement;
  const { dbBytes, queries, costs } = problem;
  const nodeLoads = Math.max(1, querySegments / perNode);
  const onceEachBytes = Math.min(nodes, nodeLoads) * dbBytes;
  const cachedShare = Math.min(1, cacheBytes / residentBytes);
  const paging = costs.mapsDatabase && cachedShare < 1;
  // What the page cache cannot hold is read again: for every query if the tool maps it, and otherwise for every wave.
  const readBytes = cachedShare < 1 ? cachedShare * onceEachBytes + (1 - cachedShare) * (paging ? queries : nodeLoads) * dbBytes : onceEachBytes;

  const secondsPerBlock = storage.blockBytes / storage.bytesPerSecond;
  const linksBytesPerSecond = scheduler === 'local' ? Infinity : nodes * networkBytesPerSecond;
  const sharedSeconds = (bytes: number): number =>
    Math.max((secondsPerBlock * Math.ceil(bytes / storage.blockBytes)) / Math.min(storage.parallelBlocks, slots), bytes / linksBytesPerSecond);
  const formatting = problem.formatSeconds?.(dbSegments) ?? 0;
  const seconds = formatting + sharedSeconds(readBytes);
  const staged = formatting + sharedSeconds(onceEachBytes) + (onceEachBytes + readBytes) / (nodes * SCRATCH_BYTES_PER_SECOND);
  return { seconds, paging, stagingSeconds: staged < seconds ? staged : undefined };
}
