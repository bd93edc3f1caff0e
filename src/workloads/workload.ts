import type { Constraints } from '../model/choose.js';
import type { Cluster } from '../profile/cluster.js';
import type { ToolResults } from '../report/description.js';
import type { RunFolder } from '../run-folder/run-folder.js';
import type { OutputStream, Plan, Stage } from '../run-folder/plan-schema.js';

/** What the user asked of the split. */
export interface SplitOptions extends Pick<
  Constraints,
  'strategy' | 'querySegments' | 'dbSegments' | 'threads'
> {
  identical?: boolean;
}

/** Calibration searches a sample of the queries against one database segment. */
export interface Sample {
  /** A file to search in place of the command's queries, and the letters in those. */
  queries: string;
  wholeQueryLetters: number;
  dbSegment: number;
  /** Where a segment would only nominate subjects: whether to search it in full instead. */
  wholeSearch?: boolean;
}

/** A query that a sample holds whole, such as a model. */
export interface WholeQuery {
  letters: number;
  /** Its bytes. Those of several queries, one after another, are a valid file. */
  read: () => Buffer;
}

/** The same plan again, with some of its query segments cut into smaller ones. */
export interface FinerCut {
  run: RunFolder;
  segments: number[];
}

export interface PlanRequest {
  /** The tool and its arguments, as the user typed them. */
  command: string[];
  split: SplitOptions;
  cluster: Cluster;
  workingDirectory: string;
  /**
   * The environment that tasks will have after the profile's set-up lines, as far as it can be
   * known here.
   */
  environment: NodeJS.ProcessEnv;
  /** Where the run will be. Scripts refer to this. */
  runFolder: string;
  /** Where to write the run's files for now. They move to `runFolder` when planning succeeds. */
  draftFolder: string;
  /** Called for each output that is not an ordinary file, and may refuse it. */
  onStream?: (stream: OutputStream) => void;
  sample?: Sample;
  /** Calibration aligns only the first so many bases of the reads. */
  sampleLetters?: number;
  finerCut?: FinerCut;
}

export type WorkloadPlan = Omit<
  Plan,
  | 'formatVersion'
  | 'hpcgenVersion'
  | 'id'
  | 'createdAt'
  | 'command'
  | 'workingDirectory'
  | 'runFolder'
  | 'cluster'
  | 'workload'
  | 'keepIntermediates'
>;

export interface TaskContext {
  run: RunFolder;
  stage: Stage;
  task: number;
  /** Where the task leaves its outputs. */
  scratch: string;
  /** A folder beside the run's output, if the stage's script made one. */
  staging: string;
}

/** Puts one task's warning into the user's terms. The text is Latin-1, and "" drops it. */
export type RewordWarning = (line: string, stage: string, task: number) => string;

/** Turns one tool's commands into stages, and knows nothing of how they are run. */
export interface Workload {
  /** They make the tool print its version, which the planner compares between node types. */
  versionArguments?: string[];
  plan: (request: PlanRequest) => Promise<WorkloadPlan>;
  /** The part of a task that is written in TypeScript. A stage's body calls it with `RUN_TASK`. */
  runTask?: (context: TaskContext) => Promise<void>;
  /** For a tool whose warnings hold query numbers or paths that are not the user's own. */
  warningRewriter?: (plan: Plan) => RewordWarning;
  /** Whether `plan` heeds `finerCut`. */
  cutsFiner?: boolean;
  /** A run's queries, for calibration, if its copy of them is not clean FASTA. */
  queriesToSample?: (run: RunFolder) => Iterable<WholeQuery>;
  /** What a task was working on, as a sentence for the user. */
  describeTask?: (run: RunFolder, stage: string, task: number) => string | undefined;
  /** What the tool adds to a run's report. */
  describeResults?: (run: RunFolder) => Promise<ToolResults | undefined>;
  /** Programs of the workload's own, which a body calls as it would a tool. */
  steps?: Partial<Record<string, (options: unknown, args: string[]) => Promise<unknown>>>;
}

/** The command by which a stage's body calls its workload's `runTask`. */
export const RUN_TASK =
  'measured "${hpcgen[@]}" task "$run" "$stage" "$task" "$scratch" "$staging"';
