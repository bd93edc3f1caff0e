import * as z from 'zod';
import { calibrationSchema } from '../profile/calibration.js';
import { clusterSchema } from '../profile/cluster.js';
import { fingerprintSchema } from './fingerprint.js';

/**
 * From 2, a script can run several tasks for one index, and one stage can feed another. From 3, the
 * tasks of an alignment read their own reads, and a stage can read several earlier ones.
 */
export const PLAN_FORMAT_VERSION = 3;

export const STRATEGIES = ['query', 'database', 'hybrid'] as const;
export type Strategy = (typeof STRATEGIES)[number];

const termsSchema = z.object({
  search: z.number(),
  io: z.number(),
  communication: z.number(),
  total: z.number(),
});
/** Predicted seconds. The three terms add up to the total. */
export type Terms = z.infer<typeof termsSchema>;

const secondPassSizesSchema = z.object({
  /** The unsplit run's batches of queries. */
  batches: z.number(),
  longestBatchLetters: z.number(),
  /** Absent if the batches may not be cut. */
  longestQueryLetters: z.number().optional(),
  dbSequences: z.number(),
  /** The subjects that a query nominates. Absent if there is no limit. */
  listLength: z.number().optional(),
});
export type SecondPassSizes = z.infer<typeof secondPassSizesSchema>;

const readFileSizesSchema = z.object({
  letters: z.number(),
  bytes: z.number(),
  /** To count it, on one core. */
  secondsPerLetter: z.number(),
  /** Present if one task reads all of it, and stores a copy: the time on any number of cores. */
  serialSecondsPerLetter: z.number().optional(),
});
export type ReadFileSizes = z.infer<typeof readFileSizesSchema>;

/** Work on all the records after aligning. Tasks share it by region, unless `byChunk`. */
const recordPassSchema = z.object({
  /** Of its stage. */
  name: z.string(),
  byChunk: z.boolean().optional(),
  secondsPerLetter: z.number(),
  secondsPerDbLetter: z.number().optional(),
  /** What every task pays in full. */
  taskSecondsPerDbLetter: z.number().optional(),
  /** The share of a task's time that is left on any number of threads. */
  serialShare: z.number(),
  readBytesPerLetter: z.number(),
  bytesPerLetter: z.number(),
  bytesPerDbLetter: z.number().optional(),
});
export type RecordPass = z.infer<typeof recordPassSchema>;

const readSizesSchema = z.object({
  /** None, if the tasks make their own reads. */
  files: z.array(readFileSizesSchema),
  /** What the tasks that align leave. */
  recordBytesPerLetter: z.number(),
  passes: z.array(recordPassSchema),
  /** Whether the join makes the passes itself, however large the run. */
  joinMakesPasses: z.boolean().optional(),
  /** The tasks that can share the join, if there is a file for each. */
  joinTasks: z.number().optional(),
  outputBytesPerLetter: z.number(),
  outputBytesPerDbLetter: z.number(),
});
export type ReadSizes = z.infer<typeof readSizesSchema>;

const sizesSchema = z.object({
  /** k in the model. */
  queries: z.number(),
  /** Q in the model. */
  queryLetters: z.number(),
  /** How many pieces the queries can be cut into, and the letters in the longest of those. */
  queryUnits: z.number(),
  longestUnitLetters: z.number(),
  /** D in the search term. */
  dbLetters: z.number(),
  /** D in the I/O terms: the formatted size. */
  dbBytes: z.number(),
  dbUnits: z.number(),
  /** Whether a task on a segment of the database can have only one thread. */
  singleThreadSegments: z.boolean().optional(),
  /** Present if a split database is searched in two passes. */
  secondPass: secondPassSizesSchema.optional(),
  /** Present if the queries are reads to align. */
  reads: readSizesSchema.optional(),
});
export type Sizes = z.infer<typeof sizesSchema>;

/**
 * What a prediction was based on. With it, a finished run can be compared with the prediction, and
 * can refine the constants.
 */
const basisSchema = z.object({
  sizes: sizesSchema,
  /** The letters that each query segment searches. */
  segmentLetters: z.array(z.number()),
  /** The letters that each merge task searches in a second pass. */
  secondPassLetters: z.array(z.number()).optional(),
  tool: z.string(),
  constants: calibrationSchema.extend({
    batchLetters: z.number(),
    scanSerialFraction: z.number().optional(),
    readsPerQuery: z.boolean().optional(),
    segmentDbPasses: z.number().optional(),
  }),
  calibrated: z.boolean(),
  rangeSeconds: z.tuple([z.number(), z.number()]),
  /** A task asks for this many times its predicted time. */
  walltimeMargin: z.number(),
  /** What a task asks for instead, if that does not follow from the prediction. */
  fixedWalltimeSeconds: z.number().optional(),
  /** Whether nothing at all is known of the tool's speed. */
  guessed: z.boolean().optional(),
});
export type Basis = z.infer<typeof basisSchema>;

const candidateSchema = z.object({
  strategy: z.enum(STRATEGIES),
  querySegments: z.number(),
  dbSegments: z.number(),
  threads: z.number(),
  /** If the query segments shrink from wave to wave, how many make a wave. */
  taperWidth: z.number().optional(),
  predictedSeconds: termsSchema,
  /** Whether the database outgrows a node's memory, and is read again for every query. */
  paging: z.boolean(),
  /** Whether searches read copies of the database on their nodes' own disks. */
  staged: z.boolean().optional(),
  /** Why the planner would not choose it by itself. */
  rejected: z.string().optional(),
});
export type Candidate = z.infer<typeof candidateSchema>;

/** The best plan on one node type, or on several at once. */
const nodeTypeCandidateSchema = candidateSchema.extend({
  nodeTypes: z.array(z.string()),
  cores: z.number(),
  chosen: z.boolean(),
});

/** The share of the search that a plan gives to one node type. */
const nodeTypeShareSchema = z.object({
  name: z.string(),
  speed: z.number(),
  cores: z.number(),
  querySegments: z.number(),
  queryLetters: z.number(),
});

const stageNodeTypeSchema = z.object({
  name: z.string(),
  count: z.number().int().positive(),
  coresAtOnce: z.number(),
  memoryBytes: z.number(),
  walltimeSeconds: z.number(),
  expectedSeconds: z.number().optional(),
});

const stageSchema = z.object({
  /** Names the stage's script and its folders of records, logs and outputs. */
  name: z.string().regex(/^[a-z][a-z0-9-]*$/),
  description: z.string(),
  /** `hpcgen merge` runs the stages whose role is merge. */
  role: z.enum(['prepare', 'compute', 'merge']),
  tasks: z.number().int().positive(),
  /** Bash for one task. templates/task.sh lists the variables and functions that it may use. */
  body: z.string(),
  /** Files that a task leaves in $scratch, which are then kept in the run folder. */
  outputs: z.array(z.string()),
  /** For each task, a path outside the run's own files. The task is done only while it exists. */
  products: z.array(z.string()).optional(),
  /**
   * The earlier stage that a task waits for: all of it, or every task whose number is congruent to
   * its own, modulo `tasks`.
   */
  needs: z.object({ stage: z.string(), tasks: z.enum(['all', 'congruent']) }).optional(),
  /** Whether a task needs only some of those, and its body checks their records itself. */
  checksOwnNeeds: z.boolean().optional(),
  /**
   * Still earlier stages, all of whose outputs it reads too, so that one of them that is lost is
   * made again.
   */
  alsoReads: z.union([z.string(), z.array(z.string())]).optional(),
  /**
   * An earlier stage of one task, which need only have started. Each task waits for its own piece
   * from it: see pieces.ts.
   */
  fedBy: z.string().optional(),
  /** Whether the profile's set-up lines are left out. */
  skipsSetup: z.boolean().optional(),
  cores: z.number().int().positive(),
  memoryBytes: z.number(),
  walltimeSeconds: z.number(),
  /** The most that a task is expected to write to its scratch folder. */
  scratchBytes: z.number().optional(),
  /** The longest task's predicted time, without a margin. */
  expectedSeconds: z.number().optional(),
  /**
   * Where the tasks run, and what they ask for there. The types take `count` consecutive tasks
   * each, in turn, until none is left.
   */
  nodeTypes: z.array(stageNodeTypeSchema).optional(),
});
export type Stage = z.infer<typeof stageSchema>;

export const stagesAlsoRead = ({ alsoReads = [] }: Stage): string[] => [alsoReads].flat();

/**
 * A file in the run folder that stands in for a pipe or a device.
 * "hpcgen run" copies it there at the end.
 */
const outputStreamSchema = z.object({ path: z.string(), target: z.string() });
export type OutputStream = z.infer<typeof outputStreamSchema>;

/** What the user asked of the split. */
const splitSchema = z.object({
  strategy: z.enum(STRATEGIES).optional(),
  querySegments: z.number().optional(),
  identical: z.boolean().optional(),
});

/** A way of running a plan, with its waits in the queue. */
const waySchema = z.object({ waits: z.number(), seconds: z.number(), coreHours: z.number() });
export type Way = z.infer<typeof waySchema>;

export const planSchema = z.object({
  formatVersion: z.literal([1, 2, PLAN_FORMAT_VERSION]),
  hpcgenVersion: z.string(),
  /** Makes this run's job names unique. */
  id: z.string().regex(/^[0-9a-f]+$/),
  createdAt: z.string(),
  command: z.array(z.string()),
  workingDirectory: z.string(),
  runFolder: z.string(),
  cluster: clusterSchema,
  workload: z.string(),
  /** Whether the tasks' own results stay once the output is there. Runs of format 1 keep them. */
  keepIntermediates: z.boolean().default(true),
  tools: z.array(z.object({ name: z.string(), version: z.string() })),
  inputs: z.array(fingerprintSchema),
  /** `stdout` marks a command that named no output file, or one of `streams`. */
  output: z.object({ path: z.string(), stdout: z.boolean() }),
  streams: z.array(outputStreamSchema).optional(),
  strategy: z.enum(STRATEGIES),
  querySegments: z.number(),
  dbSegments: z.number(),
  threads: z.number(),
  staged: z.boolean().optional(),
  predictedSeconds: termsSchema,
  basis: basisSchema,
  /** The best plan of each strategy that the command allows. */
  candidates: z.array(candidateSchema),
  /** The node types that search, in the order of their query segments. */
  nodeTypes: z.array(nodeTypeShareSchema).optional(),
  /** The plans on node types that were compared. */
  nodeTypeCandidates: z.array(nodeTypeCandidateSchema).optional(),
  /** Present if the profile gives a wait in the queue. */
  ways: z.object({ queueWaitSeconds: z.number(), arrays: waySchema, oneJob: waySchema }).optional(),
  /** Present if the plan can be made again with some of its tasks cut smaller. */
  split: splitSchema.optional(),
  /** After such a cut: what it changed of the first plan, and how many pieces the last one made. */
  cut: z
    .object({ querySegments: z.number(), settings: z.unknown(), pieces: z.number() })
    .optional(),
  reason: z.string(),
  notes: z.array(z.string()),
  /** In order; the last one writes the output. */
  stages: z.array(stageSchema).min(1),
  /** The workload's own part of the plan, segments included. It alone reads it. */
  settings: z.unknown(),
});
export type Plan = z.infer<typeof planSchema>;
