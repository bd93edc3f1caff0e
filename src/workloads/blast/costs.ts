import type { ToolCosts } from '../search/costs.js';

/** For each -task: the cost of a pair of letters as a multiple of blastp's, and of a query letter alone in seconds. */
const TASK_COSTS: Record<string, [pairCostRatio: number, secondsPerQueryLetter: number]> = {
  blastp: [1, 1e-6],
  'blastp-fast': [0.3, 1e-4],
  'blastp-short': [1, 1e-6],
  blastx: [1, 1e-6],
  'blastx-fast': [0.3, 1e-4],
  tblastn: [1, 1e-6],
  'tblastn-fast': [0.3, 1e-4],
  tblastx: [2, 1e-6],
  megablast: [0.005, 1e-6],
  'dc-megablast': [0.05, 1e-6],
  blastn: [0.1, 1e-6],
  rmblastn: [0.1, 1e-6],
  'blastn-short': [1, 1e-6],
};

const BASE_BYTES = 2 ** 29;
/** Lookup tables and alignments for the batch of queries at hand. A batch is small, unless one query is long. */
const BYTES_PER_BATCH_LETTER = 200;
const BLASTN_BATCH_LETTERS = 5e6;

export function blastCosts(program: string, task: string | undefined, longestQueryLetters: number): ToolCosts {
  const usual = program === 'blastn' ? 'megablast' : program;
  const [pairCostRatio, secondsPerQueryLetter] = TASK_COSTS[task ?? usual] ?? TASK_COSTS[usual]!;
  const batchLetters = Math.max(longestQueryLetters / 10, program === 'blastn' ? BLASTN_BATCH_LETTERS : 20_000);
  return {
    pairCostRatio,
    secondsPerQueryLetter,
    secondsPerDbLetter: 0,
    startSeconds: 0.2,
    serialFraction: 1,
    privateBytes: queryLetters => BASE_BYTES + BYTES_PER_BATCH_LETTER * Math.min(queryLetters, batchLetters),
    mapsDatabase: true,
  };
}
