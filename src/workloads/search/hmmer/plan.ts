import { join, resolve } from 'node:path';
import { mergeTime, searchAgainThreads } from '../../../model/merge-time.js';
import type { Problem } from '../../../model/problem.js';
import type { Span } from '../../../partition/cut-points.js';
import { type Fingerprint, fingerprint } from '../../../run-folder/fingerprint.js';
import type { Stage } from '../../../run-folder/plan-schema.js';
import { counted } from '../../../words.js';
import { InputError } from '../../../errors.js';
import { refuseOverwritingInputs } from '../../output.js';
import type { PlanRequest, WorkloadPlan } from '../../workload.js';
import type { Decision } from '../decide.js';
import { lettersIn, writeQueryTable } from '../queries.js';
import { type SearchStages, searchStages } from '../stages.js';
import { writeTable } from '../tables.js';
import { chooseSplit, type Inspection, problemOf, threadsVaryWidths } from './choose-split.js';
import { HmmerCommand } from './command.js';
import { openQueries } from './inputs/queries.js';
import { isOrdinaryFile } from './inputs/scan.js';
import { openTargets } from './inputs/targets.js';
import { INPUT_OPTIONS, OUTPUT_FILES } from './options.js';
import { outputsOf } from './outputs.js';
import { planPressing } from './press.js';
import { probe } from './probe.js';
import { MERGE_TABLE, type Settings } from './settings.js';
import { firstPassBody, type HmmerRun, secondPassBody, wholeSearchBody } from './task-bodies.js';

/** hmmer/read-segment.sh reads it. */
const TARGET_TABLE = 'target-segments.tsv';

/** Every task reads these where they are. */
function optionInputs(command: HmmerCommand, { workingDirectory }: PlanRequest): Fingerprint[] {
  const options = command.options.filter(({ name }) => INPUT_OPTIONS.includes(name));
  return options.map(({ name, value = '' }) => {
    const path = resolve(workingDirectory, value);
    if (isOrdinaryFile(path, value)) return fingerprint(path);
    throw new InputError(`${value}: every task must read ${name}, so name an ordinary file`);
  });
}

function inputsOf({ command, queries, targets }: Inspection, request: PlanRequest): Fingerprint[] {
  // Piped targets cannot be read or compared again, so such a run is never resumed or cut.
  const holdsQueries = targets.inputs.length > 0;
  const queryInputs = queries.inputs.map(input => ({ ...input, holdsQueries }));
  return [...queryInputs, ...targets.inputs, ...optionInputs(command, request)];
}

function runNotes({ command, threads }: HmmerRun, { cluster }: PlanRequest): string[] {
  const notes: string[] = [];
  if (command.has('--cpu')) {
    notes.push(`The planner sets --cpu: each task gets ${counted(threads, 'core')}.`);
  }
  if (threads > 1 && threadsVaryWidths(command)) {
    notes.push(
      "With threads, the widths of HMMER's columns can vary from run to run, split or not. " +
        '--identical prevents that.',
    );
  }
  if (Number(command.value('--seed')) === 0) {
    notes.push('With --seed 0, some scores vary from run to run, split or not.');
  }
  if (cluster.storage.staging === 'always') {
    notes.push("storage.staging does not apply to HMMER's targets, which tasks read themselves.");
  }
  return notes;
}

function writeTargetTable(spans: Span[], draftFolder: string): void {
  const rows = spans.map(({ start, end }) => {
    const bytes = end.offset - start.offset;
    return [start.offset, bytes, start.records + 1, end.records];
  });
  const columns = ['offset', 'bytes', 'first_target', 'last_target'];
  writeTable(join(draftFolder, TARGET_TABLE), columns, rows);
}

/** Shares the queries among the merge tasks, and returns the letters of each task. */
function planSecondPass(run: HmmerRun, problem: Problem, request: PlanRequest): number[] {
  const { tasks } = mergeTime(problem, request.cluster, run);
  const spans = run.queries.points.split(tasks);
  const rows = spans.map(({ start, end }) => [start.offset, start.records + 1, end.records]);
  writeTable(join(request.draftFolder, MERGE_TABLE), ['offset', 'first_query', 'last_query'], rows);
  return spans.map(lettersIn);
}

function stagesOf(
  run: HmmerRun,
  search: Omit<SearchStages, 'searchBody'>,
  { secondPass, sideOutputs }: Settings,
  request: PlanRequest,
): Stage[] {
  const bodies = secondPass
    ? { searchBody: firstPassBody(run, request), mergeBody: secondPassBody(run, request) }
    : { searchBody: wholeSearchBody(run, request) };
  const stages = searchStages({ ...search, ...bodies, format: run.pressing?.stage }, request);
  const writer = stages.at(-2)!;
  writer.outputs.push(...sideOutputs.map(({ option }) => OUTPUT_FILES[option]!));
  if (!secondPass) return stages;

  writer.cores = secondPass.threads;
  // HMMER reads its targets again for each query, so several queries need a copy of the segment.
  const copiesSegment = !run.pressing && search.problem.queries > run.querySegments;
  const searcher = stages.at(-3)!;
  const segmentBytes = Math.ceil(search.problem.dbBytes / run.dbSegments);
  if (copiesSegment) searcher.scratchBytes = (searcher.scratchBytes ?? 0) + segmentBytes;
  return stages;
}

interface Decided {
  inspection: Inspection;
  problem: Problem;
  decision: Decision;
  notes: string[];
}

/** A large file of targets is read through only if the plan is to cut it. */
async function decide(inspection: Inspection, request: PlanRequest): Promise<Decided> {
  const { command, queries, targets } = inspection;
  const notes = [...queries.notes, ...targets.notes];
  const problem = problemOf(inspection, request);
  const decision = chooseSplit(problem, inspection, notes, request);
  const needsCutPoints = decision.choice.dbSegments > 1 && targets.isEstimated;
  if (!needsCutPoints) return { inspection, problem, decision, notes };
  const scanned = await openTargets(command, request, { needsCutPoints });
  return decide({ ...inspection, targets: scanned }, request);
}

export async function planHmmer(request: PlanRequest): Promise<WorkloadPlan> {
  const command = HmmerCommand.withFiles(request.command);
  const found = await probe(command, request);
  const { output, sideOutputs } = outputsOf(command, request);
  const queries = await openQueries(command, request);
  const opened = { command, probe: found, queries, targets: await openTargets(command, request) };
  const { inspection, problem, decision, notes } = await decide(opened, request);
  const { targets } = inspection;
  const inputs = inputsOf(inspection, request);
  for (const { path } of [output, ...sideOutputs]) refuseOverwritingInputs(path, inputs);

  const { querySegments, dbSegments, threads } = decision.choice;
  writeQueryTable(decision.segments, request.draftFolder);
  const run: HmmerRun = { ...inspection, querySegments, dbSegments, threads };
  if (command.program === 'hmmscan') {
    run.pressing = planPressing(command, targets, found, dbSegments, request);
  }
  notes.push(...runNotes(run, request));

  const settings: Settings = {
    formatVersion: 1,
    queryFormat: queries.format,
    sideOutputs,
    omitsTableHeading: command.program === 'phmmer' && queries.startsWithEmptyRecord,
    threadsLine: found.threadsLine,
  };
  let secondPassLetters: number[] | undefined;
  if (dbSegments > 1) {
    writeTargetTable(targets.points.split(dbSegments), request.draftFolder);
    secondPassLetters = planSecondPass(run, problem, request);
    settings.secondPass = {
      targetPath: targets.path,
      targets: targets.points.end.records,
      threads: searchAgainThreads(problem, request.cluster),
      hasCpuOption: found.unsplitThreads !== undefined,
    };
  }
  const search = { problem, decision, output, secondPassLetters };
  return {
    tools: [{ name: command.program, version: found.version }],
    inputs,
    output,
    ...decision.summary,
    basis: { ...decision.summary.basis, secondPassLetters },
    notes,
    stages: stagesOf(run, search, settings, request),
    settings,
  };
}
