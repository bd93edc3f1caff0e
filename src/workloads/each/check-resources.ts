// What the check of the split asks the scheduler for.
import { largest } from '../../numbers.js';
import { type Cluster, NODE_MEMORY_SHARE } from '../../profile/cluster.js';
import type { Stage } from '../../run-folder/plan-schema.js';
import type { RecordSplit } from '../split-records.js';
import type { SampleSize } from './samples.js';

/** For hpcgen, which compares and joins the results. */
export const OWN_BYTES = 2 ** 29;
/** The whole sample and its halves, and both again to explain a difference. */
const SAMPLE_PASSES = 4;
const MIN_WALLTIME_SECONDS = 600;
/** What a profile's directive requests is for one copy of the command, and cannot be doubled. */
const OWN_GPU_OR_MEMORY = /gpu|gres|(^|\s)-G|\b[pv]?mem\b/i;

interface CheckResources extends Pick<
  Stage,
  'cores' | 'memoryBytes' | 'walltimeSeconds' | 'nodeTypes'
> {
  /** Whether the task has room for both halves at the same time. */
  together: boolean;
}

/** A sample can be larger than a chunk. */
function wantedSeconds({ stage, spans }: RecordSplit, sample: SampleSize): number {
  const chunkLetters = largest(spans.map(({ start, end }) => end.letters - start.letters));
  const chunks = Math.max(1, sample.letters / chunkLetters);
  const expectedSeconds = stage.expectedSeconds ?? stage.nodeTypes?.[0]?.expectedSeconds ?? 0;
  const seconds = stage.walltimeSeconds + SAMPLE_PASSES * chunks * expectedSeconds;
  return Math.max(MIN_WALLTIME_SECONDS, 60 * Math.round(seconds / 60));
}

export function checkResources(
  split: RecordSplit,
  sample: SampleSize,
  cluster: Cluster,
): CheckResources {
  const { stage } = split;
  // The command may run only on the nodes that will do the work.
  const share = stage.nodeTypes?.[0];
  const nodes = cluster.nodeTypes?.find(({ name }) => name === share?.name) ?? cluster;

  const nodeBytes = Math.floor(NODE_MEMORY_SHARE * nodes.memoryPerNodeBytes);
  const isFixed = nodes.directives.some(directive => OWN_GPU_OR_MEMORY.test(directive));
  const together = !isFixed && 2 * stage.memoryBytes <= nodeBytes;
  const copies = together ? 2 : 1;
  const usableCores = Math.min(nodes.coresPerNode, share?.coresAtOnce ?? cluster.cores);
  const limits = {
    memoryBytes: Math.min(nodeBytes, Math.max(OWN_BYTES, copies * stage.memoryBytes)),
    walltimeSeconds: Math.min(wantedSeconds(split, sample), nodes.maxWalltimeSeconds ?? Infinity),
  };
  return {
    together,
    cores: copies * stage.cores <= usableCores ? copies * stage.cores : stage.cores,
    ...limits,
    nodeTypes: share && [{ ...share, ...limits, count: 1, expectedSeconds: undefined }],
  };
}
