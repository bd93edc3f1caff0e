import { type Costs, PUBLISHED } from '../../model/problem.js';
import type { Cluster } from '../../plan/cluster.js';

export type ToolCosts = Omit<Costs, 'secondsPerPair' | 'mergeSeconds' | 'mergeSecondsPerProcessor'> & {
  /** Seconds for a pair of letters, as a multiple of blastp's. */
  pairCostRatio: number;
};

/** A tool's costs on a cluster. The profile's c_s and t_c are blastp's; other searches scale with them. */
export function costsOn({ model }: Cluster, { pairCostRatio, ...tool }: ToolCosts): Costs {
  const constants = { ...PUBLISHED, ...model };
  return {
    ...tool,
    secondsPerPair: constants.exploredFraction * constants.secondsPerComparison * pairCostRatio,
    mergeSeconds: constants.mergeSeconds,
    mergeSecondsPerProcessor: constants.mergeSecondsPerProcessor,
  };
}
