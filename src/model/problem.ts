import type { Calibration } from '../profile/calibration.js';
import type { Sizes } from '../run-folder/plan-schema.js';

/** What a tool costs on a cluster: a workload's defaults, overridden by the profile's `model`. */
export interface Costs extends Calibration {
  /** Names the tool and its mode, in the profile's `model.tools`. */
  tool: string;
  calibrated: boolean;
  /** The tool reads the database once for each batch of this many query letters. */
  batchLetters: number;
  /**
   * Files are ordered, by organism or by length, so even the largest query segments differ in cost
   * by this much.
   */
  minSpread: number;
  /** From a slot coming free, or a stage ending, until the next task starts. */
  dispatchSeconds: number;
  /** A merge of d database segments takes mergeSeconds + d · mergeSecondsPerProcessor. */
  mergeSeconds: number;
  mergeSecondsPerProcessor: number;
  /**
   * Memory that a task keeps to itself. A memory-mapped database is shared, and not counted here.
   */
  privateBytes: (queryLetters: number, dbLetters: number) => number;
  /** Whether tasks map the database and reread it for each query, so it must stay in memory. */
  mapsDatabase: boolean;
  ignoresThreads?: boolean;
  /** The share of a pass over the database that threads do not speed up, if not the usual 2%. */
  scanSerialFraction?: number;
  /**
   * Whether the database is read anew for each query, whose mean size is then `batchLetters`. One
   * thread reads it for all others, which can go no faster.
   */
  readsPerQuery?: boolean;
  /** How many more times a task reads a segment of the database than it would the whole. */
  segmentDbPasses?: number;
  /**
   * Present if the merge searches each query again by itself, against what the database segments
   * found: what it takes to start that, and the share of the query's search that is repeated.
   * Each `dbLettersPerThread` give a query enough hits for one thread. Absent without threads.
   */
  searchAgain?: { secondsPerQuery: number; share: number; dbLettersPerThread?: number };
  /** Whether the constants are the profile's own c_s and t_c, which cover a whole run. */
  fittedToWholeRuns?: boolean;
  /** For a search: the size of one query's hits, if they fill its list. */
  hits?: {
    outputBytes: number;
    /** What one database segment writes for a merge of hits. */
    segmentBytes: number;
    /** How fast a merge or the join gets through them. */
    bytesPerSecond: number;
  };
  /** For a workload that has neither `hits` nor `reads`: to put one letter's result in place. */
  joinSecondsPerLetter?: number;
  /** To pad a chunk, for each read that comes before it. */
  secondsPerEarlierQuery?: number;
}

/** A search, by its sizes alone. */
export interface Problem extends Sizes {
  /**
   * The size of the volumes in which the database is copied, if a segment is not a file of its own.
   */
  volumeBytes?: number;
  /** Overrides the profile's `storage.staging`. */
  staging?: 'always' | 'never';
  /** To format the database first, given its number of segments. Counted as I/O. */
  formatSeconds?: (dbSegments: number) => number;
  /** The letters that each query segment would search, where the queries are at hand. */
  segmentLetters?: (split: Segmentation) => number[];
  costs: Costs;
}

export interface Segmentation {
  querySegments: number;
  dbSegments: number;
  threads: number;
  /** If the query segments shrink from wave to wave, how many make a wave. */
  taperWidth?: number;
}

/** The constants that Youssef and Feng measured for blastp ("SparkLeBLAST"). */
export const PUBLISHED = {
  exploredFraction: 6.36e-8,
  secondsPerComparison: 5.1e-4,
  mergeSecondsPerProcessor: 0.018,
  mergeSeconds: 7.87,
} as const;

/** hpcgen's own merge, as bench/two-pass.js measures it, without the wait for its start. */
export const MEASURED_MERGE = { mergeSeconds: 0.3, mergeSecondsPerProcessor: 0.001 } as const;
