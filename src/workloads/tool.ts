// What a tool declares about itself. Each tool's folder has a tool.ts, which registry.ts lists.
//
// Every task imports the registry. So a tool.ts holds only names and facts, and loads its code on
// demand.
import type { Molecule } from '../formats/alphabet.js';
import type { Costs } from '../model/problem.js';
import type { Cluster } from '../profile/cluster.js';
import type { ReadSizes, SecondPassSizes, Sizes } from '../run-folder/plan-schema.js';
import type { FilesOf } from './files.js';
import type { AddSummaries, Aligner } from './reads/aligner.js';
import type { Usage } from './reads/built-in-command.js';
import type { ToolCosts } from './search/costs.js';
import type { Sizing } from './sizing.js';
import type { PlanRequest, Workload } from './workload.js';

export interface Tool {
  /** Stored in plan.json, and in the `hpcgen step` calls of stored scripts. */
  name: string;
  /** As help and messages call it. */
  title: string;
  /** The first words of the commands that it takes. */
  programs: string[];
  /** A whole command, for help. */
  example?: string;
  /** Set whenever hpcgen runs one of its programs to ask for the version. */
  environment?: Record<string, string>;
  load: () => Promise<Workload>;
  /** Which of a command's words are files to send and fetch over SSH. */
  loadFiles: () => Promise<FilesOf>;
  /** The help of a tool that is built into hpcgen. */
  loadUsage?: () => Promise<Usage>;
  /** What `doctor` looks for. */
  suites?: Suite[];
  /** Absent if `capacity` does not cover the tool. */
  capacity?: CapacitySupport;
  aligner?: AlignerSupport;
  /** Whether its plan heeds `sampleLetters`, by which `calibrate` then times it. */
  calibratesOnFirstRecords?: boolean;
}

/** Programs that are installed together. */
export interface Suite {
  /** As `doctor --tool` takes it. */
  name: string;
  title: string;
  programs: string[];
  versionArguments: string[];
  /** Finds the version in what those print. */
  version: RegExp;
}

export type CapacitySupport = SearchCapacity | OwnCapacity;

interface CapacityNames {
  /** Values of `capacity --tool`, as its help lists them. */
  examples: string[];
  /** Other names that `--tool` takes, in lower case, and the words that they stand for. */
  aliases?: Record<string, string[]>;
  /** The word that follows the program, if `--tool` gives none. */
  defaultMode?: string;
}

/** For a tool that takes queries or reads, and a database or a reference. */
export interface SearchCapacity extends CapacityNames {
  /** Reads a command, which may name no files. The tool need not be installed. */
  factsOf: (command: string[]) => Promise<ToolFacts>;
}

/** For a tool that has other sizes, and turns them into the model's own. */
export interface OwnCapacity extends CapacityNames {
  /** Those size options of a search that it takes too. */
  searchOptions: string[];
  /** The options that it adds to `capacity`, with their help. */
  ownOptions?: Record<string, string>;
  loadSizing: () => Promise<Sizing>;
}

export interface QuerySizes {
  queries: number;
  queryLetters: number;
  longestLetters: number;
}

export type DatabaseSizes = Pick<Sizes, 'dbLetters' | 'dbBytes' | 'dbUnits'>;

/** What a capacity report needs to know of one command. */
export interface ToolFacts {
  queries: Molecule;
  subjects: Molecule;
  costs: (longestQueryLetters: number, meanQueryLetters: number) => ToolCosts;
  /** Present if a split database is searched in two passes. */
  secondPass?: (sizes: Sizes, longestQueryLetters: number) => SecondPassSizes;
  /** Queries are cut only between batches of this many letters. */
  uncutLetters?: number;
  /** The command that searches these files. */
  commandFor: (query: string, db: string) => string[];
  /** Present if the database is not as large as BLAST's for the same letters. */
  bytesPerDbLetter?: number;
  keepsDatabaseWhole?: boolean;
  /** For a tool whose queries need not be FASTA: the sizes of either file, without the other. */
  measureQueries?: (path: string, request: PlanRequest) => Promise<QuerySizes>;
  measureDatabase?: (path: string, request: PlanRequest) => Promise<DatabaseSizes>;
  /** Present for an aligner: its queries are reads, and its database is an index, never split. */
  reads?: ReadFacts;
}

export interface ReadFacts {
  indexBytesPerLetter: number;
  costsOn: (cluster: Cluster, sizes: Sizes) => Costs;
  /** For reads that are given only as numbers. `format` is the value of --read-format. */
  sizesOf: (queryLetters: number, format: string) => ReadSizes;
}

export interface AlignerSupport {
  load: () => Promise<Aligner>;
  /** Present if its commands have `summaryLines`. */
  loadSummaries?: () => Promise<AddSummaries>;
  /** The word that follows the program, as "mem" follows "bwa". */
  mode?: string;
  /** How its command names a reference, and one file of reads or two of mates. */
  fileWords: (reference: string, reads: string[]) => string[];
  /** Its options for short reads and SAM output. Absent if `pipeline` cannot use it. */
  shortReadOptions?: string[];
  /** Absent if `stream` cannot use it. */
  stream?: {
    /** The words with which it reads standard input. */
    inputWords: string[];
    /** The option with which it takes mates in turn from one input. */
    interleavedOption?: string;
  };
}
