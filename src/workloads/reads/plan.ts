import type { Problem } from '../../model/problem.js';
import { resourcesFor } from '../../model/resources.js';
import type { Stage } from '../../run-folder/plan-schema.js';
import { grouped } from '../../words.js';
import { costsOn } from '../search/costs.js';
import { computeResources } from '../search/stages.js';
import { stagingNotes } from '../search/staging-notes.js';
import { WARNINGS } from '../warnings.js';
import { type PlanRequest, RUN_TASK, type WorkloadPlan } from '../workload.js';
import type { Aligner, Alignment } from './aligner.js';
import { alignBody, joinBody } from './bodies.js';
import { versionNotes } from './caution.js';
import { checkCommand, type CheckedCommand, type ReadsCommand } from './check-command.js';
import { chooseChunks, type Chunking } from './chunks.js';
import { toolVersionOf } from './find-program.js';
import { misnamedNote } from './messages.js';
import { SORT_BYTES } from './samtools.js';
import { HEADER_SUM, type Settings, SUMMARY, type Writing } from './settings.js';
import type { Sources } from './sources.js';

/** To read, merge and compress sorted records again, on one core. */
const MERGE_SECONDS_PER_LETTER = 8e-8;
const MAX_JOIN_THREADS = 8;
/** The memory of a Node.js process. */
const NODE_BYTES = 2 ** 29;
/** The memory that the split needs for each base of the longest read. */
const SPLIT_BYTES_PER_BASE = 6;
/** The join is given this many times its predicted time. */
const JOIN_TIME_MARGIN = 5;

/** The bases in a batch, if chunks must be whole batches. */
function wholeBatchLetters(
  { batch }: Alignment,
  { sampleLetters }: PlanRequest,
): number | undefined {
  return batch?.whole && !sampleLetters ? batch.letters : undefined;
}

function joinThreads({ sort }: Writing, { cluster }: PlanRequest): number {
  return sort ? Math.min(MAX_JOIN_THREADS, cluster.coresPerNode, cluster.cores) : 1;
}

/** The aligner's costs on this cluster, and those of sorting. */
function costsOf({ alignment, writing }: CheckedCommand, request: PlanRequest): Problem['costs'] {
  const costs = costsOn(request.cluster, alignment.costs);
  if (!writing.sort) return costs;
  const mergeSecondsPerLetter = MERGE_SECONDS_PER_LETTER / joinThreads(writing, request);
  return {
    ...costs,
    joinSecondsPerLetter: costs.joinSecondsPerLetter! + mergeSecondsPerLetter,
    privateBytes: (...letters) => costs.privateBytes(...letters) + SORT_BYTES,
  };
}

/** The run as the cost model sees it. */
function problemOf(checked: CheckedCommand, request: PlanRequest): Problem {
  const { alignment, reads, reference } = checked;
  const { sampleLetters } = request;
  const queryLetters = Math.max(1, Math.min(reads.bases, sampleLetters ?? Infinity));
  const queries = Math.max(1, Math.round((reads.reads * queryLetters) / Math.max(1, reads.bases)));
  const batchLetters = wholeBatchLetters(alignment, request);
  const hasPairs = reads.sources.some(({ layout }) => ['paired', 'interleaved'].includes(layout));
  const mates = hasPairs ? 2 : 1;
  const units = batchLetters ? Math.min(queries / 2, queryLetters / batchLetters) : queries / mates;
  return {
    queries,
    queryLetters,
    queryUnits: Math.ceil(units),
    longestUnitLetters: Math.min(queryLetters, batchLetters ?? mates * reads.longestBases),
    dbLetters: reference.index.letters,
    dbBytes: reference.index.bytes,
    dbUnits: 1,
    formatSeconds: () => reference.seconds,
    staging: sampleLetters ? 'never' : undefined,
    costs: costsOf(checked, request),
  };
}

function describeReads({ reads, bases }: Sources): string {
  if (reads === 0) return 'There are no reads to align.';
  return `There are about ${grouped(reads)} reads, of ${grouped(bases)} bases.`;
}

/** One chunk goes unchecked if the user asked for it, or if an unknown option is the reason. */
function checksRecords(alignment: Alignment, tasks: number, { split }: PlanRequest): boolean {
  if (alignment.kept === undefined || split.querySegments === 1) return false;
  return tasks > 1 || !alignment.unknownOptions?.length;
}

function settingsFor(
  { alignment, reads, reference, writing, sideFiles }: CheckedCommand,
  { decision }: Chunking,
  request: PlanRequest,
): Settings {
  return {
    sources: reads.sources,
    looseNames: alignment.looseNames ?? false,
    otherNames: alignment.otherNames,
    batchLetters: wholeBatchLetters(alignment, request),
    keepsNamesakes: alignment.joinsSameNames,
    chunkEnds: decision.segments.map(({ own }) => own.end.letters),
    sampled: request.sampleLetters !== undefined,
    format: alignment.format,
    writing: { ...writing, cramReference: reference.cramReference },
    sideFiles,
    checksRecords: checksRecords(alignment, decision.choice.querySegments, request),
    summarises: alignment.summaryLines !== undefined,
    own: alignment.builtIn?.settings(reference.index),
  };
}

function splitStage(reads: Sources, { costs, queryLetters }: Problem, request: PlanRequest): Stage {
  const seconds = costs.feedSecondsPerLetter! * queryLetters;
  const privateBytes = NODE_BYTES + SPLIT_BYTES_PER_BASE * reads.longestBases;
  return {
    name: 'split',
    description:
      'it checks the reads and cuts them into chunks, ' +
      'each of which is aligned as soon as it is ready.',
    role: 'prepare',
    tasks: 1,
    body: RUN_TASK,
    outputs: [],
    ...resourcesFor({ seconds, privateBytes }, request.cluster),
  };
}

function alignStage(
  { alignment, reference, sideFiles, checks }: CheckedCommand,
  { problem, decision, padded }: Chunking,
  settings: Settings,
  request: PlanRequest,
): Stage {
  const { querySegments: tasks, threads, staged = false } = decision.choice;
  const alignTasks = { tasks, threads, staged, padded, index: reference.index, checks };
  const outputs = ['hits', 'place', WARNINGS];
  if (settings.checksRecords) outputs.push(HEADER_SUM);
  if (settings.summarises) outputs.push(SUMMARY);
  outputs.push(...sideFiles.map(({ name }) => name));
  if (alignment.builtIn) outputs.push(...alignment.builtIn.outputs);
  return {
    name: 'align',
    description: 'each aligns one chunk of the reads.',
    role: 'compute',
    tasks,
    body: alignBody(alignment, settings, alignTasks, request),
    outputs,
    needs: reference.stage && { stage: reference.stage.name, tasks: 'all' },
    fedBy: 'split',
    ...computeResources(problem, decision, request.cluster),
  };
}

function joinStage(
  { alignment, reference, output, writing }: CheckedCommand,
  { decision }: Chunking,
  request: PlanRequest,
): Stage {
  const { predictedSeconds, staged = false } = decision.choice;
  const verb = writing.sort ? 'merges' : 'joins';
  const referenceBytes = writing.container === 'cram' ? reference.index.letters : 0;
  const demand = {
    seconds: JOIN_TIME_MARGIN * predictedSeconds.communication,
    privateBytes: 2 * NODE_BYTES + referenceBytes,
    cores: joinThreads(writing, request),
  };
  return {
    name: 'join',
    description: `it ${verb} the chunks' records into the output.`,
    role: 'merge',
    tasks: 1,
    body: joinBody(output.path, staged),
    outputs: ['notes', WARNINGS, ...(alignment.builtIn?.joinOutputs ?? [])],
    products: [output.path],
    needs: { stage: 'align', tasks: 'all' },
    alsoReads: reference.stage?.name,
    ...resourcesFor(demand, request.cluster),
  };
}

export async function planReads(
  aligner: Aligner,
  command: ReadsCommand,
  request: PlanRequest,
): Promise<WorkloadPlan> {
  const checked = await checkCommand(aligner, command, request);
  const { alignment, programs, reads, reference, inputs, output } = checked;
  const untestedNotes = versionNotes(programs);
  const notes = [
    describeReads(reads),
    ...(reads.hasMisnamed ? [misnamedNote('some pairs', alignment.otherNames!)] : []),
    ...reference.notes,
    ...untestedNotes,
    ...checked.optionNotes,
  ];

  const problem = problemOf(checked, request);
  const batchLetters = wholeBatchLetters(alignment, request);
  const unitLetters =
    batchLetters && Math.max(batchLetters, problem.queryLetters / problem.queryUnits);
  const safest = untestedNotes.length > 0 || Boolean(alignment.unknownOptions?.length);
  const chunking = chooseChunks(problem, alignment, unitLetters, request, notes, safest);
  notes.push(...stagingNotes(chunking.problem, chunking.decision, request.cluster));

  const settings = settingsFor(checked, chunking, request);
  const stages = [
    splitStage(reads, problem, request),
    alignStage(checked, chunking, settings, request),
    joinStage(checked, chunking, request),
  ];
  if (reference.stage) stages.unshift(reference.stage);
  return {
    ...chunking.decision.summary,
    tools: programs.map(toolVersionOf),
    inputs,
    output,
    notes,
    stages,
    settings,
  };
}
