// CPU times of HMMER 3.3.2 on one core of an AMD EPYC. A letter of a model is one of its match
// states. docs/hmmer.md says on which data they were measured.
import { PUBLISHED } from '../../../model/problem.js';
import type { ToolCosts } from '../costs.js';
import type { HmmerCommand } from './command.js';
import type { Program } from './options.js';

interface ProgramCosts {
  secondsPerPair: number;
  /** To read a model, or to build and calibrate one from a sequence. */
  secondsPerQueryLetter: number;
  /** To read the targets, which is done again for every query. */
  secondsPerDbLetter: number;
  /** From how much more CPU time two threads take than none. */
  scanSerialFraction: number;
  /** To find the hits in a segment of sequences takes about as long as HMMER takes to read it. */
  segmentDbPasses: number;
}

const PROGRAM_COSTS: Record<Program, ProgramCosts> = {
  hmmsearch: {
    secondsPerPair: 6.7e-11,
    secondsPerQueryLetter: 6.6e-6,
    secondsPerDbLetter: 7e-9,
    scanSerialFraction: 0.1,
    segmentDbPasses: 1,
  },
  hmmscan: {
    secondsPerPair: 1.1e-10,
    secondsPerQueryLetter: 1.5e-7,
    secondsPerDbLetter: 7e-8,
    scanSerialFraction: 0.5,
    segmentDbPasses: 0,
  },
  phmmer: {
    secondsPerPair: 1.1e-10,
    secondsPerQueryLetter: 8.4e-5,
    secondsPerDbLetter: 7e-9,
    scanSerialFraction: 0.1,
    segmentDbPasses: 1,
  },
  nhmmer: {
    secondsPerPair: 4e-10,
    secondsPerQueryLetter: 7e-5,
    secondsPerDbLetter: 7e-9,
    scanSerialFraction: 0.1,
    segmentDbPasses: 0,
  },
};

const BLASTP_SECONDS_PER_PAIR = PUBLISHED.exploredFraction * PUBLISHED.secondsPerComparison;
/** --max turns the filters off, so that every pair gets the slowest algorithms. */
const UNFILTERED_SECONDS_PER_PAIR = 6.3e-9;
/**
 * The share of a search that aligns its hits, and so is done again in a second pass. This is the
 * median of seven Pfam families, which range from 0 to 0.7.
 */
const HIT_SHARE = 0.2;

// The rest are assumed, since they depend on how many hits there are.
const BASE_BYTES = 2 ** 29;
/** A query's hits stay in memory until it is done. One target in a thousand is assumed to hit. */
const HIT_BYTES_PER_DB_LETTER = 0.01;
/** The outputs of a query with some tens of hits. */
const HITS = { outputBytes: 50_000, segmentBytes: 500, bytesPerSecond: 1e8 };
/** In a second pass, each query starts the program. hmmscan's also starts hmmpress. */
const PROCESS_SECONDS = 0.01;
/** A thread takes a thousand targets at a time, and a large family has as many in these. */
const DB_LETTERS_PER_THREAD = 1e8;

export function hmmerCosts(
  command: HmmerCommand,
  meanQueryLetters: number,
  hasThreads = true,
): ToolCosts {
  const { program } = command;
  const { secondsPerPair, ...constants } = PROGRAM_COSTS[program];
  const isUnfiltered = command.has('--max');
  const pairSeconds = isUnfiltered ? UNFILTERED_SECONDS_PER_PAIR : secondsPerPair;
  const processes = program === 'hmmscan' ? 2 : 1;
  return {
    ...constants,
    tool: isUnfiltered ? `${program} max` : program,
    pairCostRatio: pairSeconds / BLASTP_SECONDS_PER_PAIR,
    tracebackSecondsPerLetter: 0,
    rankSecondsPerLetter: 0,
    batchLetters: Math.max(1, meanQueryLetters),
    startSeconds: 0.08,
    segmentStartSeconds: 0.05,
    serialFraction: 1,
    privateBytes: (_, dbLetters) => BASE_BYTES + HIT_BYTES_PER_DB_LETTER * dbLetters,
    readsPerQuery: true,
    // It does not map the targets, but it reads them again for each query.
    mapsDatabase: true,
    hits: HITS,
    searchAgain: {
      secondsPerQuery: processes * PROCESS_SECONDS,
      share: HIT_SHARE,
      dbLettersPerThread: hasThreads ? DB_LETTERS_PER_THREAD : undefined,
    },
  };
}
