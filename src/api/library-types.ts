// The library's public types. This file imports nothing, so that they compile in a project that has
// no other package's types. The compiler checks the library's results against them.

export type Strategy = 'query' | 'database' | 'hybrid';

export interface PlanOptions {
  /** The tool and its arguments. */
  command: readonly string[];
  /** The run folder. The default is "hpcgen-run". */
  dir?: string;
  /** The path of a cluster profile. */
  cluster?: string;
  /** Overrides the profile's. Without either, the one on PATH, or else Slurm. */
  scheduler?: string;
  /** The most cores to use at once. */
  cores?: number;
  /** The only one of the profile's node types to search on. */
  nodeType?: string;
  /** Runs every stage within a single job. Overrides the profile's. */
  oneJob?: boolean;
  /** Discards an earlier run's results in `dir`. */
  force?: boolean;
  /** Keeps the tasks' own results after success. */
  keepIntermediates?: boolean;
  strategy?: Strategy | 'auto';
  querySegments?: number;
  dbSegments?: number;
  threads?: number;
  /** Allows only plans whose output is identical byte for byte. */
  identical?: boolean;
  /** Sorts an aligner's records by coordinate, and indexes them. */
  sort?: boolean;
}

export interface PlanSummary {
  runFolder: string;
  strategy: Strategy;
  querySegments: number;
  dbSegments: number;
  predictedSeconds: { search: number; io: number; communication: number; total: number };
  reason: string;
  notes: string[];
}

export interface SubmitOptions {
  /** Resolves only when the run has ended. A local run always does. */
  wait?: boolean;
  signal?: AbortSignal;
}

export interface TaskCounts {
  total: number;
  done: number;
  running: number;
  failed: number;
}

export interface TaskFailure {
  stage: string;
  task: number;
  kind: 'memory' | 'time' | 'storage' | 'lost' | 'error' | 'refused';
  cause: string;
  log: string;
  lastLines: string[];
  /** Whether hpcgen will try it again by itself. */
  retrying: boolean;
  next: string;
}

export interface WaitingJob {
  job: string;
  /** In the scheduler's words, and in plain ones. */
  reason: string;
  meaning: string;
  outlook: 'queued' | 'dependent' | 'held' | 'never';
}

/** What `hpcgen status --json` prints. */
export interface RunStatus {
  state: 'planned' | 'running' | 'done' | 'failed' | 'cancelled';
  tasks: TaskCounts;
  stages: ({ name: string } & TaskCounts)[];
  /** The time left, while the run is going. */
  etaSeconds?: number;
  /** True if tasks have run for much longer than expected, which makes that time a guess. */
  overrunning?: boolean;
  /** Why jobs have not started, while the run is going. */
  waiting?: WaitingJob[];
  /** The first few failed tasks. */
  failures: TaskFailure[];
  /** Why the last submission failed, if it did. */
  error?: string;
  output: string;
  notes: string[];
  /** The tool's first 1,000 warnings, and the file that has them all if there are more. */
  warnings: string[];
  warningsFile?: string;
}
