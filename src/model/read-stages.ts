// The stages of an alignment that do not align: counting and cutting the reads before it, and the
// passes over the records after it. docs/model.md explains the terms.
import { largest, sumOf } from '../numbers.js';
import { type Cluster, isOneMachine } from '../profile/cluster.js';
import type { ReadFileSizes, ReadSizes, RecordPass } from '../run-folder/plan-schema.js';
import type { Problem } from './problem.js';

/** To start a task's script and Node.js. */
const START_SECONDS = 0.3;
/** To open one earlier task's results. */
const OPEN_SECONDS = 0.001;
/** To choose the cuts, from a list of the reads' lengths. */
const CUT_SECONDS_PER_READ = 4e-8;
const PIECE_SECONDS = 0.002;
/** The slowest task of a stage, over the average. */
const IMBALANCE = 1.15;

/** A task gets at least so much work, and at least so many times its wait to start. */
const MIN_TASK_SECONDS = 0.5;
const MIN_TASK_DISPATCHES = 5;
/** Work gets a stage of its own if it fills so many tasks, or if the run has many chunks anyway. */
const MIN_FULL_TASKS = 4;
const MANY_CHUNKS = 8;
const CHUNKS_PER_TASK = 4;
/**
 * Each task of a region opens every chunk, which loads a metadata server. There are more openings
 * than this only if each reads so many bytes.
 */
const MAX_OPENINGS = 2 ** 18;
const MIN_BYTES_PER_OPENING = 2 ** 20;
const MIN_REGIONS = 16;
const MAX_COPY_THREADS = 4;
const MAX_SORT_THREADS = 8;
/** The join copies with so many streams. For a large output it has a core for each. */
const JOIN_STREAMS = 4;
const MIN_THREADED_JOIN_BYTES = 1e10;
/** A copy of the reads, as hpcgen compresses it. */
const COPY_BYTES_PER_LETTER = 0.67;
/** A task that aligns holds its records, samtools' temporary files, and the reads' names. */
const SCRATCH_COPIES = 3;
/** A later task's share may be twice the average, and it is written twice. */
const PASS_SCRATCH_SHARES = 4;

export interface ReadStage {
  tasks: number;
  threads: number;
  /** The slowest task's time, and the whole stage's. */
  taskSeconds: number;
  seconds: number;
  /** What all its tasks leave in the run folder. */
  bytes: number;
}

export type ReadProblem = Problem & { reads: ReadSizes };
export const alignsReads = (problem: Problem): problem is ReadProblem => Boolean(problem.reads);

/** For so many tasks to move so many bytes from or to shared storage. */
function storageSeconds(cluster: Cluster, bytes: number, streams: number, cores: number): number {
  const { storage, networkBytesPerSecond, coresPerNode } = cluster;
  const nodes = Math.ceil(cores / coresPerNode);
  const links = isOneMachine(cluster) ? Infinity : nodes * networkBytesPerSecond;
  return (
    bytes / Math.min(links, Math.min(streams, storage.parallelBlocks) * storage.bytesPerSecond)
  );
}

/** What each of so many tasks can have. */
function coresFor(tasks: number, { cores, coresPerNode }: Cluster): number {
  return Math.max(1, Math.min(coresPerNode, Math.floor(cores / tasks)));
}

function minTaskSeconds({ costs }: Problem): number {
  return Math.max(MIN_TASK_SECONDS, MIN_TASK_DISPATCHES * costs.dispatchSeconds);
}

function deservesStage(
  problem: Problem,
  cluster: Cluster,
  chunks: number,
  seconds: number,
): boolean {
  if (chunks >= MANY_CHUNKS) return true;
  return chunks > 1 && cluster.cores > 1 && seconds >= MIN_FULL_TASKS * minTaskSeconds(problem);
}

function tasksFor(problem: Problem, cluster: Cluster, chunks: number, seconds: number): number {
  const fullTasks = Math.floor(seconds / minTaskSeconds(problem));
  const useful = Math.min(fullTasks, Math.max(chunks, cluster.cores));
  return Math.max(2, Math.floor(chunks / CHUNKS_PER_TASK), useful);
}

interface Work {
  tasks: number;
  threads: number;
  /** Of the slowest task, without starting it. */
  taskSeconds: number;
  /** Of all tasks. */
  readBytes: number;
  bytes: number;
}

function stageOf({ costs }: Problem, cluster: Cluster, work: Work): ReadStage {
  const { tasks, threads, readBytes, bytes } = work;
  const slots = Math.min(tasks, Math.max(1, Math.floor(cluster.cores / threads)));
  const waves = Math.ceil(tasks / slots);
  const moving = storageSeconds(cluster, readBytes + bytes, slots, slots * threads);
  const taskSeconds = START_SECONDS + work.taskSeconds + moving / waves;
  return {
    tasks,
    threads,
    taskSeconds,
    bytes,
    seconds: waves * (taskSeconds + costs.dispatchSeconds),
  };
}

export interface InputStages {
  /** The tasks that count each file. Absent if the split counts them itself. */
  count?: ReadStage & { tasksOfFiles: number[] };
  /** Absent if one task aligns all the reads. */
  split?: ReadStage;
  seconds: number;
}

const countSeconds = ({ letters, secondsPerLetter }: ReadFileSizes): number =>
  letters * secondsPerLetter;
const isCopied = (file: ReadFileSizes): boolean => file.serialSecondsPerLetter !== undefined;
const copyBytes = ({ files }: ReadSizes): number =>
  COPY_BYTES_PER_LETTER * sumOf(files.filter(isCopied), file => file.letters);

function countStage(problem: ReadProblem, cluster: Cluster, chunks: number): InputStages['count'] {
  const { files } = problem.reads;
  const seconds = sumOf(files, countSeconds);
  if (!deservesStage(problem, cluster, chunks, seconds)) return undefined;
  const wanted = tasksFor(problem, cluster, chunks, seconds);
  const tasksOfFiles = files.map(file => {
    const share = countSeconds(file) / seconds || 0;
    return isCopied(file) ? 1 : Math.max(1, Math.round(wanted * share));
  });
  const tasks = sumOf(tasksOfFiles, count => count);
  const threads = files.some(isCopied) ? Math.min(MAX_COPY_THREADS, coresFor(tasks, cluster)) : 1;
  const secondsOfFiles = files.map((file, at) => {
    const { letters, serialSecondsPerLetter } = file;
    if (serialSecondsPerLetter === undefined) return countSeconds(file) / tasksOfFiles[at]!;
    return Math.max(countSeconds(file) / threads, letters * serialSecondsPerLetter);
  });
  const readBytes = sumOf(files, file => file.bytes);
  const taskSeconds = largest(secondsOfFiles);
  const work = { tasks, threads, taskSeconds, readBytes, bytes: copyBytes(problem.reads) };
  return { ...stageOf(problem, cluster, work), tasksOfFiles };
}

export function inputStages(problem: ReadProblem, cluster: Cluster, chunks: number): InputStages {
  if (chunks === 1 || problem.reads.files.length === 0) return { seconds: 0 };
  const count = countStage(problem, cluster, chunks);
  const counting = count ? OPEN_SECONDS * count.tasks : sumOf(problem.reads.files, countSeconds);
  const taskSeconds = counting + CUT_SECONDS_PER_READ * problem.queries + PIECE_SECONDS * chunks;
  // A read's length takes two bytes.
  const work = { tasks: 1, threads: 1, taskSeconds, readBytes: 2 * problem.queries, bytes: 0 };
  const split = stageOf(problem, cluster, work);
  return { count, split, seconds: (count?.seconds ?? 0) + split.seconds };
}

/** For the tasks that align to read their reads and write their records. */
export function alignStorageSeconds(problem: ReadProblem, cluster: Cluster, slots: number): number {
  const { files, recordBytesPerLetter } = problem.reads;
  const bytes = sumOf(files, file => file.bytes) + recordBytesPerLetter * problem.queryLetters;
  return storageSeconds(cluster, bytes, slots, cluster.cores);
}

export function alignScratchBytes({ reads }: ReadProblem, taskLetters: number): number {
  return SCRATCH_COPIES * reads.recordBytesPerLetter * taskLetters;
}

export function passScratchBytes({ bytes, tasks }: ReadStage): number {
  return Math.ceil((PASS_SCRATCH_SHARES * bytes) / tasks);
}

export interface OutputStages {
  /** Empty if the join makes the passes itself. */
  passes: (ReadStage & { name: string })[];
  join: ReadStage;
  seconds: number;
}

function passSeconds({ queryLetters, dbLetters }: Problem, pass: RecordPass): number {
  return pass.secondsPerLetter * queryLetters + (pass.secondsPerDbLetter ?? 0) * dbLetters;
}

function passStage(
  problem: Problem,
  cluster: Cluster,
  chunks: number,
  pass: RecordPass,
): ReadStage {
  const { queryLetters, dbLetters } = problem;
  const seconds = passSeconds(problem, pass);
  const readBytes = pass.readBytesPerLetter * queryLetters;
  const openings = Math.max(MAX_OPENINGS, readBytes / MIN_BYTES_PER_OPENING);
  const maxRegions = Math.max(MIN_REGIONS, Math.floor(openings / chunks));
  const regions = Math.min(maxRegions, tasksFor(problem, cluster, chunks, seconds));
  const tasks = pass.byChunk ? chunks : regions;
  const fullThreads = Math.floor(seconds / tasks / minTaskSeconds(problem));
  const usedThreads = Math.max(
    1,
    Math.min(MAX_SORT_THREADS, coresFor(tasks, cluster), fullThreads),
  );
  const threads = pass.serialShare < 1 ? usedThreads : 1;
  const share = Math.max(pass.serialShare, 1 / threads);
  const opening = OPEN_SECONDS * (pass.byChunk ? Math.min(chunks, maxRegions) : chunks);
  const ownSeconds = (pass.taskSecondsPerDbLetter ?? 0) * dbLetters;
  return stageOf(problem, cluster, {
    tasks,
    threads,
    taskSeconds: opening + ownSeconds + (IMBALANCE * share * seconds) / tasks,
    readBytes,
    bytes: pass.bytesPerLetter * queryLetters + (pass.bytesPerDbLetter ?? 0) * dbLetters,
  });
}

export function readOutputBytes({ reads, queryLetters, dbLetters }: ReadProblem): number {
  return reads.outputBytesPerLetter * queryLetters + reads.outputBytesPerDbLetter * dbLetters;
}

/** `own` are the passes that it makes itself. It opens so many results. */
function joinStage(
  problem: ReadProblem,
  cluster: Cluster,
  own: RecordPass[],
  results: number,
): ReadStage {
  const tasks = Math.min(problem.reads.joinTasks ?? 1, cluster.cores);
  const sorts = own.some(({ serialShare }) => serialShare < 1);
  const bytes = readOutputBytes(problem);
  const copyThreads = bytes / tasks < MIN_THREADED_JOIN_BYTES ? 1 : JOIN_STREAMS;
  const threads = Math.min(sorts ? MAX_SORT_THREADS : copyThreads, coresFor(tasks, cluster));
  const secondsOf = (pass: RecordPass): number =>
    passSeconds(problem, pass) * Math.max(pass.serialShare, 1 / threads);
  // A link carries the reading and the writing at once.
  const copying = storageSeconds(cluster, bytes, JOIN_STREAMS * tasks, threads * tasks);
  const taskSeconds = sumOf(own, secondsOf) / tasks + OPEN_SECONDS * results + copying;
  return stageOf(problem, cluster, { tasks, threads, taskSeconds, readBytes: 0, bytes: 0 });
}

export function outputStages(problem: ReadProblem, cluster: Cluster, chunks: number): OutputStages {
  const { passes: all, joinMakesPasses } = problem.reads;
  const seconds = sumOf(all, pass => passSeconds(problem, pass));
  const haveStages = !joinMakesPasses && deservesStage(problem, cluster, chunks, seconds);
  const passes = (haveStages ? all : []).map(pass => ({
    ...passStage(problem, cluster, chunks, pass),
    name: pass.name,
  }));
  const results = chunks + sumOf(passes, ({ tasks }) => tasks);
  const join = joinStage(problem, cluster, haveStages ? [] : all, results);
  return { passes, join, seconds: sumOf([...passes, join], stage => stage.seconds) };
}

/** A chunk's copy of its reads is removed once it is aligned. The records stay to the end. */
export function readIntermediateBytes(
  problem: ReadProblem,
  cluster: Cluster,
  chunks: number,
): number {
  const { reads, queryLetters } = problem;
  const { passes } = outputStages(problem, cluster, chunks);
  const recordBytes = reads.recordBytesPerLetter * queryLetters;
  const whileAligning = recordBytes + (chunks > 1 ? copyBytes(reads) : 0);
  return Math.max(whileAligning, recordBytes + sumOf(passes, ({ bytes }) => bytes));
}
