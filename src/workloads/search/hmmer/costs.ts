// Measured with HMMER 3.3.2 on UniProt proteins, Pfam models and human DNA. A letter of a model is
// one of its match states.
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
  /** One thread reads the targets for all the others, which then wait for it. */
  scanSerialFraction: number;
}

const PROGRAM_COSTS: Record<Program, ProgramCosts> = {
  hmmsearch: {
    secondsPerPair: 1.1e-10,
    secondsPerQueryLetter: 2.5e-6,
    secondsPerDbLetter: 4e-9,
    scanSerialFraction: 0.25,
  },
  hmmscan: {
    secondsPerPair: 2e-10,
    secondsPerQueryLetter: 1e-6,
    secondsPerDbLetter: 4e-8,
    scanSerialFraction: 0.4,
  },
  phmmer: {
    secondsPerPair: 1.2e-10,
    secondsPerQueryLetter: 6e-5,
    secondsPerDbLetter: 4e-9,
    scanSerialFraction: 0.15,
  },
  nhmmer: {
    secondsPerPair: 5.5e-10,
    secondsPerQueryLetter: 8e-5,
    secondsPerDbLetter: 4e-9,
    scanSerialFraction: 0.1,
  },
};

const BLASTP_SECONDS_PER_PAIR = PUBLISHED.exploredFraction * PUBLISHED.secondsPerComparison;
/** --max turns the filters off, so that every pair gets the slowest algorithms. */
const MAX_SLOWDOWN = 50;
const BASE_BYTES = 2 ** 29;
/** A query's hits stay in memory until it is done. One target in a thousand is assumed to hit. */
const HIT_BYTES_PER_DB_LETTER = 0.01;
/** The outputs of a query with some tens of hits. */
const HITS = { outputBytes: 50_000, segmentBytes: 500, bytesPerSecond: 1e8 };
/** In a second pass, each query starts the program. hmmscan's also starts hmmpress. */
const PROCESS_SECONDS = 0.01;
/** Assumed: the share of a search that aligns its hits, and so is done again in a second pass. */
const HIT_SHARE = 0.05;

export function hmmerCosts(command: HmmerCommand, meanQueryLetters: number): ToolCosts {
  const { program } = command;
  const { secondsPerPair, ...constants } = PROGRAM_COSTS[program];
  const isUnfiltered = command.has('--max');
  const slowdown = isUnfiltered ? MAX_SLOWDOWN : 1;
  const processes = program === 'hmmscan' ? 2 : 1;
  return {
    ...constants,
    tool: isUnfiltered ? `${program} max` : program,
    pairCostRatio: (slowdown * secondsPerPair) / BLASTP_SECONDS_PER_PAIR,
    tracebackSecondsPerLetter: 0,
    rankSecondsPerLetter: 0,
    batchLetters: Math.max(1, meanQueryLetters),
    startSeconds: 0.08,
    segmentStartSeconds: 0.05,
    serialFraction: 1,
    privateBytes: (_, dbLetters) => BASE_BYTES + HIT_BYTES_PER_DB_LETTER * dbLetters,
    mapsDatabase: false,
    hits: HITS,
    searchAgain: { secondsPerQuery: processes * PROCESS_SECONDS, share: HIT_SHARE },
  };
}
