import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Problem } from '../../model/problem.js';
import type { Shares } from '../../partition/balance.js';
import { type Fingerprint, fingerprint } from '../../plan/fingerprint.js';
import { counted } from '../../words.js';
import { refuseOverwritingInputs } from '../output.js';
import { constrain, refuseUnsafeSplit } from '../search/constraints.js';
import { costsOn } from '../search/costs.js';
import { decide } from '../search/decide.js';
import { type QuerySegment, writeQueryTable } from '../search/queries.js';
import { searchStages } from '../search/stages.js';
import { stagingNotes } from '../search/staging-notes.js';
import { type PlanRequest, RUN_TASK, type WorkloadPlan } from '../workload.js';
import { DiamondCommand } from './command.js';
import { diamondCosts } from './costs.js';
import { openTarget } from './open-target.js';
import { outputsOf } from './outputs.js';
import { probe } from './probe.js';
import { readQueries } from './queries.js';
import { restrictionsOf } from './restrictions.js';
import type { Settings } from './settings.js';
import { searchBody } from './task-bodies.js';

const VARIATION_NOTE = "DIAMOND's heuristics vary slightly with its input, so a few rows may differ from an unsplit run's. --identical runs a single task instead.";

function optionFiles(command: DiamondCommand, { workingDirectory }: PlanRequest): Fingerprint[] {
  const paths = command.options.filter(({ rule }) => rule.file).map(({ name }) => resolve(workingDirectory, command.value(name)!));
  return paths.filter(path => statSync(path, { throwIfNoEntry: false })?.isFile()).map(path => fingerprint(path));
}

export async function planDiamond(request: PlanRequest): Promise<WorkloadPlan> {
  const { cluster, split } = request;
  const command = new DiamondCommand(request.command);
  const { hitLimit } = command;
  const costs = costsOn(cluster, diamondCosts(command));
  const restrictions = restrictionsOf(command, split.identical);
  refuseUnsafeSplit(split, restrictions);
  const { output, gzip, queryLists } = outputsOf(command, request);

  const { version, header, nearBest } = await probe(command, request);
  if (command.has('top') && !nearBest) restrictions.database ??= 'this DIAMOND does not print the λ and K that a merge needs for --top';
  const queries = await readQueries(command, request);
  const target = await openTarget(command, version, request);
  restrictions.database ??= target.restriction;
  const inputs = [...queries.inputs, ...target.inputs, ...optionFiles(command, request)];
  for (const { path } of [output, ...queryLists]) refuseOverwritingInputs(path, inputs);

  const notes = [...queries.notes, ...target.notes];
  const files = queries.ownFiles?.length ?? 1;
  const problem: Problem = {
    queries: files * queries.records.end.records,
    queryLetters: files * queries.records.end.letters,
    queryUnits: queries.records.count,
    longestUnitLetters: queries.records.longestLetters,
    dbLetters: target.letters,
    dbBytes: target.bytes,
    dbUnits: target.units,
    formatSeconds: target.formatSeconds,
    staging: request.sample && 'never',
    costs,
  };
  const cut = (shares: Shares): QuerySegment[] => queries.records.split(shares).map(span => ({ own: span, searched: span }));
  const decision = decide(problem, cluster, { ...constrain(split, restrictions, problem, notes), threads: split.threads }, cut);
  const { choice, segments } = decision;
  const { querySegments, dbSegments, threads } = choice;
  if (!queries.ownFiles) writeQueryTable(segments, request.draftFolder);
  const database = await target.inSegments(dbSegments);
  const { format, slicing } = database;
  notes.push(...database.notes, ...stagingNotes(problem, decision, cluster));
  if (querySegments * dbSegments > 1) notes.push(VARIATION_NOTE);
  if (command.has('threads')) notes.push(`The planner sets --threads: each task gets ${counted(threads, 'thread')}.`);

  const body = searchBody({ command, version, target, database, queryLists, queryLetters: request.sample?.wholeQueryLetters ?? problem.queryLetters, ownQueryFiles: queries.ownFiles, ...choice }, request);
  const stages = searchStages({ problem, decision, output, format, searchBody: body, mergeBody: dbSegments > 1 ? RUN_TASK : undefined }, request);
  stages.find(({ name }) => name === 'search')!.outputs.push(...queryLists.map(({ name }) => name));
  const queriesBefore = segments.map(({ own }) => own.start.records);
  const settings: Settings = { join: command.format.join, header, gzip, databaseName: command.value('db')!, hitLimit, nearBest, queriesBefore, queryLists, slicing };
  return {
    tools: [{ name: 'diamond', version: version.replace(/^diamond version /, '') }],
    inputs,
    output,
    ...decision.summary,
    notes,
    stages,
    settings,
  };
}
