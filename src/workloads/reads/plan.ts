import {
  alignScratchBytes,
  inputStages,
  type InputStages,
  outputStages,
  type OutputStages,
  type ReadProblem,
} from '../../model/read-stages.js';
import type { Stage } from '../../run-folder/plan-schema.js';
import { grouped } from '../../words.js';
import { computeResources } from '../search/stages.js';
import { stagingNotes } from '../search/staging-notes.js';
import { WARNINGS } from '../warnings.js';
import type { PlanRequest, WorkloadPlan } from '../workload.js';
import type { Aligner, Alignment } from './aligner.js';
import { alignBody } from './bodies.js';
import { versionNotes } from './caution.js';
import { checkCommand, type CheckedCommand, type ReadsCommand } from './check-command.js';
import { chooseChunks, type Chunking } from './chunks.js';
import { toolVersionOf } from './find-program.js';
import { inflatingNotes, inputStagesOf, readingOf } from './input/plan-input.js';
import { misnamedNote } from './messages.js';
import { mergesByRegion, outputStagesOf, recordsStageOf } from './output/plan-output.js';
import { OFFSETS } from './output/regions.js';
import { alignmentCosts, readSizesOf } from './read-sizes.js';
import { HEADER_SUM, type Settings, SUMMARY } from './settings.js';
import type { Sources } from './sources.js';

/** The chunks, and the stages before and after aligning them. */
interface StagedChunks extends Chunking {
  problem: ReadProblem;
  input: InputStages;
  output: OutputStages;
}

/** The bases in a batch, if chunks must be whole batches. */
function wholeBatchLetters(
  { batch }: Alignment,
  { sampleLetters }: PlanRequest,
): number | undefined {
  return batch?.whole && !sampleLetters ? batch.letters : undefined;
}

/** The run as the cost model sees it. */
function problemOf(checked: CheckedCommand, request: PlanRequest): ReadProblem {
  const { alignment, reads, reference, writing } = checked;
  const { sampleLetters } = request;
  const queryLetters = Math.max(1, Math.min(reads.bases, sampleLetters ?? Infinity));
  const queries = Math.max(1, Math.round((reads.reads * queryLetters) / Math.max(1, reads.bases)));
  const batchLetters = wholeBatchLetters(alignment, request);
  const hasPairs = reads.sources.some(({ layout }) => ['paired', 'interleaved'].includes(layout));
  const mates = hasPairs ? 2 : 1;
  const units = batchLetters ? Math.min(queries / 2, queryLetters / batchLetters) : queries / mates;
  const sizes = { queries, queryLetters, dbLetters: reference.index.letters };
  const share = Math.min(1, queryLetters / Math.max(1, reads.bases));
  const files = reads.files.map(file => {
    return { ...file, letters: share * file.letters, bytes: share * file.bytes };
  });
  return {
    ...sizes,
    queryUnits: Math.ceil(units),
    longestUnitLetters: Math.min(queryLetters, batchLetters ?? mates * reads.longestBases),
    dbBytes: reference.index.bytes,
    dbUnits: 1,
    formatSeconds: () => reference.seconds,
    staging: sampleLetters ? 'never' : undefined,
    reads: readSizesOf(alignment, writing, files),
    costs: alignmentCosts(alignment, writing.sort, sizes.dbLetters, reads.lengths, request.cluster),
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
  checked: CheckedCommand,
  { decision, input, output }: StagedChunks,
  request: PlanRequest,
): Settings {
  const { alignment, reads, reference, writing, sideFiles } = checked;
  return {
    sources: reads.sources,
    reading: readingOf(reads, input, decision.choice.querySegments),
    recordsStage: recordsStageOf(checked, output),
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

function alignStage(
  tool: string,
  { alignment, reference, sideFiles, checks }: CheckedCommand,
  { problem, decision, padded, input, output }: StagedChunks,
  settings: Settings,
  request: PlanRequest,
): Stage {
  const { querySegments: tasks, threads, staged = false } = decision.choice;
  const { index } = reference;
  const hasPieces = input.split !== undefined;
  const locates = mergesByRegion(output) && settings.recordsStage === undefined;
  const alignTasks = { tool, tasks, threads, hasPieces, locates, staged, padded, index, checks };
  const recordBytes = alignScratchBytes(problem, decision.largestQueryLetters);
  const outputs = ['hits', 'place', WARNINGS];
  if (locates) outputs.push(OFFSETS);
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
    fedBy: hasPieces ? 'split' : undefined,
    scratchBytes: Math.ceil(recordBytes + (staged ? index.bytes : 0)),
    ...computeResources(problem, decision, request.cluster),
  };
}

/** A calibration's sample is cut from the start of the files, however many chunks it has. */
function withStages(chunking: Chunking, problem: ReadProblem, request: PlanRequest): StagedChunks {
  const { cluster, sampleLetters } = request;
  const chunks = chunking.decision.choice.querySegments;
  const input = sampleLetters
    ? { ...inputStages(problem, { ...cluster, cores: 1 }, 2), count: undefined }
    : inputStages(problem, cluster, chunks);
  const output = outputStages(problem, cluster, chunks);
  return { ...chunking, problem: { ...chunking.problem, reads: problem.reads }, input, output };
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
    ...reads.notes,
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

  const chunks = withStages(chunking, problem, request);
  const { predictedSeconds, staged = false } = chunking.decision.choice;
  notes.push(...inflatingNotes(reads, chunks.input, predictedSeconds.total));

  const settings = settingsFor(checked, chunks, request);
  const stages = [
    ...inputStagesOf(reads, chunks.input, request),
    alignStage(command.tool, checked, chunks, settings, request),
    ...outputStagesOf(checked, chunks.output, staged, request),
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
