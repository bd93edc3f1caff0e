import { resolveCluster } from '../../dist/profile/resolve-cluster.js';
import { parseProfile } from '../../dist/profile/read-profile.js';
import { BlastCommand } from '../../dist/workloads/search/blast/command.js';
import { blastCosts } from '../../dist/workloads/search/blast/costs.js';
import { costsOn } from '../../dist/workloads/search/costs.js';

const QUERY_LETTERS = 1_233_413;
const NR_LETTERS = 63_927_145_901;

/** As Youssef and Feng print them for blastp, in the SparkLeBLAST paper. */
export const PAPER_CONSTANTS = {
  exploredFraction: 6.36e-8,
  secondsPerComparison: 5.1e-4,
  mergeSecondsPerProcessor: 0.018,
  mergeSeconds: 7.87,
};

/**
 * Search plus communication for the main experiment, with a database segment for each core.
 * It is computed from the paper's formula. It is not a time that the paper measured.
 */
export function paperFormulaSeconds(cores) {
  const { exploredFraction, secondsPerComparison } = PAPER_CONSTANTS;
  const { mergeSecondsPerProcessor, mergeSeconds } = PAPER_CONSTANTS;
  const search = (exploredFraction * secondsPerComparison * QUERY_LETTERS * NR_LETTERS) / cores;
  return search + mergeSecondsPerProcessor * cores + mergeSeconds;
}

// The paper gives no block size or number of parallel blocks, so those are assumed.
const CASCADES = `
scheduler: slurm
nodes: 236
coresPerNode: 32
memoryPerNode: 128G
storage: {type: gpfs, bandwidth: 10Gb/s, blockSize: 8M, parallelBlocks: 16}
network: {bandwidth: 100Gb/s}
model: ${JSON.stringify(PAPER_CONSTANTS)}
`;

/** The main experiment of the SparkLeBLAST paper, with blastp's costs as the planner has them. */
export function nrOnCascades(cores, sizes = {}) {
  const cluster = resolveCluster(parseProfile(CASCADES, 'cascades.yaml'), { cores });
  const problem = {
    queries: 3592,
    queryLetters: QUERY_LETTERS,
    queryUnits: 3592,
    longestUnitLetters: 5000,
    dbLetters: NR_LETTERS,
    dbBytes: 130e9,
    dbUnits: 175_193_827,
    costs: costsOn(cluster, blastCosts(new BlastCommand(['blastp']), 5000)),
    ...sizes,
  };
  return { cluster, problem };
}
