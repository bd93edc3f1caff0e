// What hpcgen needs to know of an aligner. Each has a folder here, and a line in the registry.
import type { Layout, OtherNames } from '../../formats/mates.js';
import { NO_BATCHES } from '../../model/task-time.js';
import type { RecordPass } from '../../run-folder/plan-schema.js';
import type { Word } from '../files.js';
import type { ToolCosts } from '../search/costs.js';
import type { TakesValue } from './arguments.js';
import type { Program } from './program.js';

export interface ReadFiles {
  layout: Layout;
  /** As typed: two for `paired`, and otherwise one. "-" is standard input. */
  names: string[];
}

/** How many of a sample of the reads have each length. */
export type ReadLengths = Map<number, number>;

/** Where an index is. */
export interface Index {
  folder: string;
  /** Its files and folders there. */
  names: string[];
  /** What the aligner is given, relative to `folder`. */
  prefix: string;
  letters: number;
  bytes: number;
  /** Paths that the aligner reads if they exist, so that it matters whether they do. */
  optionalFiles?: string[];
}

/** Spells a program as bash, behind the profile's commandPrefix. */
export type Call = (program: string) => string;

export interface IndexRecipe {
  /** Names it in the cache, so it must differ wherever the index would. */
  kind: string;
  /** Another name, under which an earlier release may have kept an index that serves as well. */
  earlierKind?: string;
  /** Each part is a task: bash that fills the empty folder $part from the file $fasta. */
  parts: Record<string, (call: Call, threads: number) => string>;
  /** Relative to the folder that holds the parts. */
  prefix: string;
  threaded?: boolean;
  secondsPerLetter: number;
  memoryBytesPerLetter: number;
  bytesPerLetter: number;
  /** Throws if a reference of this size cannot be taken by this version of the program. */
  checkSize?: (letters: number, version?: string) => void;
  /** Adds to the cached index what the aligner would read beside the FASTA file. */
  withOptionalFiles?: (index: Index) => Index;
}

/** One run of the aligner. */
export interface Invocation {
  call: Call;
  /** A word of bash. */
  index: string;
  layout: Layout;
  threads: number;
  /** A word of bash: the bases in a batch, for an aligner that has batches. */
  batchLetters?: string;
  /** Pairs and single reads take a run each. Whether this is the second. */
  continues?: boolean;
  /** Words of bash: two files that hold the mates, in place of standard input. */
  mateFiles?: [string, string];
}

export interface OwnSizes {
  passes: RecordPass[];
  /** What a chunk's task leaves beside the records, and what the run writes beside the output. */
  chunkBytesPerLetter: number;
  outputBytesPerDbLetter: number;
}

export interface PassStage {
  description: string;
  outputs: string[];
  /** Whether it writes each chunk's records anew, as "hits", which later stages then take. */
  rewritesRecords?: boolean;
}

/** What an aligner that is built into hpcgen adds to a plan. */
export interface BuiltIn {
  /** What its tasks need to know. */
  settings: (index: Index) => unknown;
  /** The files that each task of the stages "align" and "join" leaves beside the records. */
  outputs: string[];
  joinOutputs: string[];
  /** The size of its records, as a multiple of the usual. */
  recordGrowth?: number;
  /** Its own passes over the records, given the bytes for each base in a chunk's records. */
  sizes?: (recordBytesPerLetter: number) => OwnSizes;
  /** The stage of each pass, by its name. */
  stages?: Record<string, PassStage>;
}

/** How an aligner groups the reads that it aligns together. */
export interface Batch {
  letters: number;
  /** Whether chunks must be whole batches. */
  whole: boolean;
  paddingSecondsPerRead: number;
  /** Present if a read of the padding may have only so many bases. */
  longestPadding?: number;
}

/** Turns the summary that the aligner printed for each chunk into the lines of the whole run's. */
export type AddSummaries = (texts: string[]) => string[];

/** An aligner's command, parsed. */
export interface Alignment {
  /** The program that aligns, unless hpcgen itself does. */
  program?: Program;
  /** Present for a command of hpcgen's own. */
  builtIn?: BuiltIn;
  /** A FASTA file, or an index. */
  reference: string;
  /** Whether the reference may be FASTQ too. */
  takesFastqReference?: boolean;
  reads: ReadFiles[];
  /** Whether "<COMMAND" in place of a file of reads stands for that command's output. */
  readsCommands?: boolean;
  output?: string;
  format: 'sam' | 'paf';
  /** The command, with its files marked. */
  words: Word[];
  costs: ToolCosts;
  /** Multiplies the time for each base in `costs`, which is for a bacterial genome. */
  slowdown: (referenceLetters: number, lengths: ReadLengths) => number;
  /** In place of the name in `costs`, for reads that need a calibration of their own. */
  nameFor?: (lengths: ReadLengths) => string | undefined;
  /** The index that the aligner itself would find for `path`. */
  findIndex: (path: string, environment: NodeJS.ProcessEnv) => Index | undefined;
  recipe: (fasta: string) => IndexRecipe;
  /**
   * Bash that turns the reads on standard input, with mates in turn, into records on standard
   * output in the same order.
   */
  align: (invocation: Invocation) => string;
  /** Those that the command asks for. A plan chooses its own. */
  threads?: number;
  /** The one format of reads that the command takes, if it does not tell them apart itself. */
  onlyFormat?: 'fastq' | 'fasta';
  /** Whether it pairs reads by their position alone. */
  looseNames?: boolean;
  /** What it does with mates whose names differ. Absent if that is an error. */
  otherNames?: OtherNames;
  /** Whether it takes neighbouring pairs of one name for one fragment. */
  joinsSameNames?: boolean;
  /** Present if results depend on a read's place in the input. */
  batch?: Batch;
  /** Files that each task leaves in $scratch, and the paths at which they are joined. */
  sideFiles?: { name: string; path: string }[];
  /** Why the reads must stay in one chunk. */
  unsplittable?: string;
  /** Why the records cannot go through samtools. */
  headless?: string;
  /** Whether the command asks for BAM, whatever the output is called. */
  writesBam?: boolean;
  /** Which reads get a primary record. Absent if the records cannot be matched with the reads. */
  kept?: 'every-read' | 'some-reads';
  /** Whether its pairs are FASTA, which it must get in two files. */
  needsMateFiles?: boolean;
  /** Whether it calls a read that has no name by its number. */
  numbersReads?: boolean;
  /** The option that makes it read the reads twice, so that they cannot be piped. */
  rereads?: string;
  /** The option with which no two runs give the same records. */
  irreproducible?: string;
  unknownOptions?: string[];
  /** Matches the lines of the summary that it prints on standard error. bash reads it. */
  summaryLines?: string;
  /** What the plan says of the command. */
  notes?: string[];
}

/** Parses a command. It needs neither the program nor its files. */
export type Aligner = (command: string[], takesValue?: TakesValue) => Alignment;

type OwnCosts = Pick<
  ToolCosts,
  'tool' | 'secondsPerQueryLetter' | 'secondsPerDbLetter' | 'privateBytes'
> &
  Partial<ToolCosts>;

/** A task pays for each base that it aligns, and once for loading the index. */
export function readCosts(own: OwnCosts): ToolCosts {
  return {
    pairCostRatio: 0,
    tracebackSecondsPerLetter: 0,
    rankSecondsPerLetter: 0,
    segmentStartSeconds: 0,
    batchLetters: NO_BATCHES,
    startSeconds: 0.15,
    serialFraction: 0.02,
    minSpread: 0.02,
    mapsDatabase: false,
    joinSecondsPerLetter: 1.5e-9,
    ...own,
  };
}
