import type { Cluster } from '../../profile/cluster.js';
import type { Estimate, Part } from './estimate.js';
import { fastestOf } from './splits.js';

const MAX_CORES = 65_536;
/** Doubling the cores must give this speedup. Below it, core-hours grow by over a third. */
export const MIN_DOUBLING_SPEEDUP = 1.5;
/** A smaller speedup than this counts as none. */
export const MIN_NOTABLE_SPEEDUP = 1.05;
/** A smaller cluster is also shown at less than a node, or its chart would have few points. */
const FEW_NODES = 8;
const CAUSES = ['repeated', 'overhead', 'idle', 'io', 'communication'] as const;

/** Each strategy's best plan on a number of cores. */
export type Estimator = (cores: number) => Estimate[];

export interface ScalingLimit {
  cores: number;
  nodes: number;
  /** The next size up, and how many times as fast it is. */
  nextCores: number;
  speedup: number;
  /** The part whose core-hours grow most in that step. */
  cause: Exclude<Part, 'useful'>;
}

export const totalOf = (estimate: Estimate): number => estimate.predictedSeconds.total;

function scalesWell(from: Estimate, to: Estimate): boolean {
  const doublings = Math.log2(to.cores / from.cores);
  return totalOf(from) / totalOf(to) >= MIN_DOUBLING_SPEEDUP ** doublings;
}

/** Doublings of the nodes. They go past the cluster's size while that could change an answer. */
export function coreCounts(
  cluster: Cluster,
  estimator: Estimator,
  deadlineSeconds = Infinity,
): number[] {
  const { cores, coresPerNode } = cluster;
  const counts: number[] = [];
  if (cores < FEW_NODES * coresPerNode) {
    for (let count = 1; count < coresPerNode; count *= 2) counts.push(count);
  }
  counts.push(coresPerNode);
  if (cluster.scheduler === 'local') return counts;
  for (let count = 2 * coresPerNode; count <= Math.max(MAX_CORES, cores); count *= 2) {
    counts.push(count);
    const from = fastestOf(estimator(count / 2));
    const to = fastestOf(estimator(count));
    const nearsDeadline = totalOf(to) > deadlineSeconds && totalOf(to) < 0.99 * totalOf(from);
    if (count > cores && !scalesWell(from, to) && !nearsDeadline) break;
  }
  return counts;
}

/**
 * The size after which more cores stop helping, or null if the last step still helps.
 * `steps` are one curve's points, by size.
 */
export function scalingLimit(steps: Estimate[]): ScalingLimit | null {
  const lastGood = steps.findLastIndex((step, at) => at > 0 && scalesWell(steps[at - 1]!, step));
  const limitAt = Math.max(0, lastGood);
  const from = steps[limitAt];
  const to = steps[limitAt + 1];
  if (!from || !to) return null;
  const growth = (part: Part): number =>
    to.cores * to.partSeconds[part] - from.cores * from.partSeconds[part];
  const cause = CAUSES.reduce((a, b) => (growth(b) > growth(a) ? b : a));
  return {
    cores: from.cores,
    nodes: from.nodes,
    nextCores: to.cores,
    speedup: totalOf(from) / totalOf(to),
    cause,
  };
}

/**
 * The plan on the fewest whole nodes that fits the cluster and is in time, by bisection below the
 * first size that is.
 */
export function fewestNodes(
  counts: number[],
  { cores: clusterCores, coresPerNode }: Cluster,
  estimator: Estimator,
  isInTime: (estimate: Estimate) => boolean,
): Estimate | null {
  const meets = (cores: number): boolean => {
    const plan = fastestOf(estimator(cores));
    return !plan.rejected && isInTime(plan);
  };
  const sizes = counts.filter(cores => cores >= Math.min(clusterCores, coresPerNode));
  const at = sizes.findIndex(meets);
  if (at === -1) return null;
  let tooFewNodes = Math.floor((sizes[at - 1] ?? 0) / coresPerNode);
  let enoughCores = sizes[at]!;
  while (Math.ceil(enoughCores / coresPerNode) - tooFewNodes > 1) {
    const nodes = Math.floor((tooFewNodes + Math.ceil(enoughCores / coresPerNode)) / 2);
    if (meets(nodes * coresPerNode)) enoughCores = nodes * coresPerNode;
    else tooFewNodes = nodes;
  }
  return fastestOf(estimator(enoughCores));
}
