import type { ToolCosts } from '../costs.js';
import type { BlastCommand } from './command.js';

type TaskCosts = [
  pairCostRatio: number,
  secondsPerQueryLetter: number,
  secondsPerDbLetter: number,
  tracebackSecondsPerLetter: number,
];

/** For each -task. The cost of a pair is a multiple of the one published for blastp. */
const TASK_COSTS: Record<string, TaskCosts> = {
  blastp: [1, 3e-5, 0, 2e-3],
  'blastp-fast': [0.3, 1e-3, 0, 2e-3],
  'blastp-short': [1, 3e-5, 0, 2e-3],
  blastx: [1, 3e-5, 0, 7e-4],
  'blastx-fast': [0.3, 1e-3, 0, 7e-4],
  tblastn: [1, 3e-5, 0, 2e-3],
  'tblastn-fast': [0.3, 1e-3, 0, 2e-3],
  tblastx: [2, 3e-5, 0, 0],
  psiblast: [1.2, 3e-5, 0, 2e-3],
  rpsblast: [4, 3e-5, 0, 0],
  rpstblastn: [9, 3e-5, 0, 0],
  megablast: [0.0005, 1e-6, 5e-10, 1e-5],
  'dc-megablast': [0.05, 1e-6, 2e-9, 2e-5],
  blastn: [0.05, 1e-6, 1e-9, 2e-5],
  rmblastn: [0.05, 1e-6, 1e-9, 2e-5],
  'blastn-short': [1, 1e-6, 1e-9, 2e-5],
};
/** Nominating a subject, against aligning it with composition-based statistics. */
const NOMINATING_SHARE = 0.25;
/** With -num_threads, one thread still builds the lookup table and writes the report. */
const SERIAL_FRACTION = 0.3;
/** It is assumed that a query has converged after so many rounds of psiblast. */
const TYPICAL_ROUNDS = 5;

const BASE_BYTES = 2 ** 29;
/** For lookup tables and alignments. A batch of queries is small, unless one query is long. */
const BYTES_PER_BATCH_LETTER = 200;
/** The largest batch that memory is requested for, if no query is long. */
const MAX_BATCH_LETTERS = 20_000;
const BLASTN_MAX_BATCH_LETTERS = 5e6;

/** A hit's bytes: so many, and so many more for each letter of the query. */
type HitBytes = [fixed: number, perLetter: number];
const ROW_BYTES: HitBytes = [80, 0];
const RANKED_ROW_BYTES: HitBytes = [120, 0];
const ALIGNMENT_BYTES: HitBytes = [1800, 0];
const REPORT_BYTES: HitBytes = [700, 3];
/** A longer query's hits seldom cover all of it. */
const MAX_ALIGNED_LETTERS = 2000;
/** As bench/merge.js measures them, for tables and for the other formats. */
const TABLE_BYTES_PER_SECOND = 4e8;
const REPORT_BYTES_PER_SECOND = 1e8;

export function hitSizes(command: BlastCommand, queryLetters: number): ToolCosts['hits'] {
  const alignedLetters = Math.min(MAX_ALIGNED_LETTERS, queryLetters);
  const listBytes = ([fixed, perLetter]: HitBytes): number =>
    command.hitLimit * (fixed + perLetter * alignedLetters);
  const { merge } = command.format;
  if (merge === 'table') {
    return {
      outputBytes: listBytes(ROW_BYTES),
      segmentBytes: listBytes(RANKED_ROW_BYTES),
      bytesPerSecond: TABLE_BYTES_PER_SECOND,
    };
  }
  return {
    outputBytes: listBytes(merge === 'report' ? REPORT_BYTES : ALIGNMENT_BYTES),
    segmentBytes: listBytes(ALIGNMENT_BYTES),
    bytesPerSecond: REPORT_BYTES_PER_SECOND,
  };
}

function typicalBatchLetters(program: string): number {
  if (program === 'blastn') return 1e6;
  if (program === 'tblastn') return 20_000;
  // It takes one protein at a time.
  if (program === 'psiblast') return 350;
  return 10_000;
}

/** psiblast's costs are those of all its rounds, and are calibrated for each -num_iterations. */
function withRounds(costs: ToolCosts, iterations: number): ToolCosts {
  if (iterations === 1) return costs;
  const rounds = Math.min(iterations || TYPICAL_ROUNDS, TYPICAL_ROUNDS);
  return {
    ...costs,
    tool: `${costs.tool} ${iterations} iterations`,
    pairCostRatio: rounds * costs.pairCostRatio,
    secondsPerQueryLetter: rounds * costs.secondsPerQueryLetter,
    tracebackSecondsPerLetter: rounds * costs.tracebackSecondsPerLetter,
  };
}

export function blastCosts(command: BlastCommand, longestQueryLetters: number): ToolCosts {
  const costs = costsOfOneRound(command.name, command.value('task'), longestQueryLetters);
  return withRounds(costs, Number(command.value('num_iterations') ?? 1));
}

function costsOfOneRound(
  program: string,
  task: string | undefined,
  longestQueryLetters: number,
): ToolCosts {
  const isOnePass = program === 'blastn' || program === 'tblastx';
  const defaultTask = program === 'blastn' ? 'megablast' : program;
  const [pairCostRatio, secondsPerQueryLetter, secondsPerDbLetter, tracebackSecondsPerLetter] =
    TASK_COSTS[task ?? defaultTask] ?? TASK_COSTS[defaultTask]!;
  const maxBatchLetters = Math.max(
    longestQueryLetters / 10,
    program === 'blastn' ? BLASTN_MAX_BATCH_LETTERS : MAX_BATCH_LETTERS,
  );
  return {
    pairCostRatio,
    secondsPerQueryLetter,
    secondsPerDbLetter,
    tracebackSecondsPerLetter,
    rankSecondsPerLetter: (isOnePass ? 1 : NOMINATING_SHARE) * tracebackSecondsPerLetter,
    tool: task === undefined || task === defaultTask ? program : `${program} ${task}`,
    batchLetters: typicalBatchLetters(program),
    startSeconds: 0.2,
    // One pass starts blast_formatter too.
    segmentStartSeconds: isOnePass ? 0.1 : 0.03,
    serialFraction: SERIAL_FRACTION,
    privateBytes: queryLetters =>
      BASE_BYTES + BYTES_PER_BATCH_LETTER * Math.min(queryLetters, maxBatchLetters),
    mapsDatabase: true,
  };
}
