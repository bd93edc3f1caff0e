/** What a tool costs. A workload supplies it; a profile's `model` section overrides parts of it. */
export interface Costs {
  /** c_s · t_c: seconds for one query letter against one database letter. */
  secondsPerPair: number;
  /** To start one task. */
  startSeconds: number;
  /** For each query letter, whatever the database: paid again for every database segment. */
  secondsPerQueryLetter: number;
  /** For each database letter, whatever the queries: paid again for every query segment. */
  secondsPerDbLetter: number;
  /** The share of a task's work that more threads do not speed up. 1 means that the planner uses one thread. */
  serialFraction: number;
  /** A merge of d database segments takes mergeSeconds + d · mergeSecondsPerProcessor. */
  mergeSeconds: number;
  mergeSecondsPerProcessor: number;
  /** Memory that a task keeps to itself. A memory-mapped database is shared, and not counted here. */
  privateBytes: (queryLetters: number, dbLetters: number) => number;
  /** Whether tasks map the database and read it again for each query, so that it must stay in memory. */
  mapsDatabase: boolean;
}

/** A search, by its sizes alone. */
export interface Problem {
  /** k */
  queries: number;
  /** Q */
  queryLetters: number;
  /** How many pieces the queries can be cut into, and the letters in the longest of those. */
  queryUnits: number;
  longestUnitLetters: number;
  /** D in the search term. */
  dbLetters: number;
  /** D in the I/O terms: the formatted size. */
  dbBytes: number;
  dbUnits: number;
  /** To format the database first, given its number of segments. Counted as I/O. */
  formatSeconds?: (dbSegments: number) => number;
  costs: Costs;
}

export interface Segmentation {
  querySegments: number;
  dbSegments: number;
  threads: number;
}

/** The constants that Youssef and Feng measured for blastp ("SparkLeBLAST"). */
export const PUBLISHED = {
  exploredFraction: 6.36e-8,
  secondsPerComparison: 5.1e-4,
  mergeSecondsPerProcessor: 0.018,
  mergeSeconds: 7.87,
} as const;
