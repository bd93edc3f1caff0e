import type { Problem } from '../../../model/problem.js';
import type { Shares } from '../../../partition/balance.js';
import type { Stage } from '../../../run-folder/plan-schema.js';
import { counted } from '../../../words.js';
import { refuseOverwritingInputs, resolveSideOutput } from '../../output.js';
import { splitConstraints, splitsDatabase } from '../constraints.js';
import { costsOn } from '../costs.js';
import { decideSplit, type Decision, withFinerCut } from '../decide.js';
import { type QuerySegment, writeQueryTable } from '../queries.js';
import { type SearchStages, searchStages } from '../stages.js';
import { stagingNotes } from '../staging-notes.js';
import { compareVersions, untestedVersion } from '../../tested-versions.js';
import { type PlanRequest, RUN_TASK, type WorkloadPlan } from '../../workload.js';
import { DiamondCommand } from './command.js';
import { diamondCosts } from './costs.js';
import { inspect, type Inspection } from './inspect.js';
import { outputsOf } from './outputs.js';
import { LOG, NO_HITS, type Settings } from './settings.js';
import { type DiamondRun, searchBody } from './task-bodies.js';
import { TESTED_DIAMOND } from './tested-version.js';

const VARIATION_NOTE =
  "DIAMOND's heuristics vary slightly with its input, " +
  "so a few rows may differ from an unsplit run's. --identical runs a single task instead.";
/** Versions between these confuse queries that have hits with those that have none. */
const FIRST_WITH_FAULTY_REPORTS = '2.1.0';
const FIRST_WITH_CORRECT_REPORTS = '2.1.6';
const FIRST_WITHOUT_LOG_FILE = '2.2.2';

function formatNotes(
  command: DiamondCommand,
  { join, verbatim }: Settings,
  version: string,
): string[] {
  if (join === 'json' && !verbatim) {
    return ['Where DIAMOND writes too many or too few commas in its JSON, hpcgen corrects them.'];
  }
  const isFaulty =
    compareVersions(version, FIRST_WITH_FAULTY_REPORTS) >= 0 &&
    compareVersions(version, FIRST_WITH_CORRECT_REPORTS) < 0;
  if (!isFaulty) return [];
  if (join === 'xml' && !verbatim) {
    return ['This DIAMOND writes XML with unbalanced Hit tags. hpcgen balances them.'];
  }
  if (['table', 'daa', 'none'].includes(join) && !command.number('unal')) return [];
  return [
    'In this format, this DIAMOND can report a query that has hits as having none, split or not. ' +
      `Version ${FIRST_WITH_CORRECT_REPORTS} corrects that.`,
  ];
}

/** The managed options that tasks get after all, because the join has nothing to do for them. */
function delegatedOptions(command: DiamondCommand, settings: Settings): string[] {
  const { join, verbatim, header, gzip, zstd, logPath } = settings;
  // Only DIAMOND's own compressor gives the same bytes.
  const isRewritten = header !== '' || join === 'sam' || join === 'xml' || join === 'pairwise';
  const compresses = (gzip || zstd) && verbatim && !isRewritten;
  const names: string[] = [];
  if (compresses) names.push('compress');
  if (command.format.join === 'none') names.push('header');
  if (!logPath) names.push('log');
  return names;
}

/** The diamond.log that --log writes, in the versions that write one. */
function logPathOf(
  command: DiamondCommand,
  version: string,
  request: PlanRequest,
): string | undefined {
  const writesLog = command.has('log') && compareVersions(version, FIRST_WITHOUT_LOG_FILE) < 0;
  return writesLog ? resolveSideOutput('diamond.log', LOG, request) : undefined;
}

function inspectionNotes({ queries, target, version }: Inspection, request: PlanRequest): string[] {
  const notes = [...queries.notes, ...target.notes];
  const newerVersion = untestedVersion(TESTED_DIAMOND, version);
  if (newerVersion && splitsDatabase(request.split)) {
    notes.push(
      `${newerVersion}. ` +
        'The database is split as you asked, though splitting only the queries would be safest.',
    );
  }
  return notes;
}

function splitNotes(command: DiamondCommand, { choice }: Decision): string[] {
  const notes: string[] = [];
  if (choice.querySegments * choice.dbSegments > 1) notes.push(VARIATION_NOTE);
  if (command.has('threads')) {
    notes.push(`hpcgen sets --threads: each task gets ${counted(choice.threads, 'thread')}.`);
  }
  return notes;
}

function problemOf(
  { queries, target }: Inspection,
  costs: Problem['costs'],
  request: PlanRequest,
): Problem {
  const files = queries.ownFiles?.length ?? 1;
  return {
    queries: files * queries.records.end.records,
    queryLetters: files * queries.records.end.letters,
    queryUnits: queries.records.count,
    longestUnitLetters: queries.records.longestLetters,
    dbLetters: target.letters,
    dbBytes: target.bytes,
    dbUnits: target.units,
    formatSeconds: target.formatSeconds,
    staging: request.sample || target.staysInPlace ? 'never' : undefined,
    costs,
  };
}

/** Adds to `notes` why a split is ruled out. */
function chooseSplit(
  problem: Problem,
  { queries, restrictions }: Inspection,
  notes: string[],
  request: PlanRequest,
): Decision {
  const { cluster, split } = request;
  const cut = (shares: Shares): QuerySegment[] =>
    queries.records.split(shares).map(span => ({ own: span, searched: span }));
  const constraints = splitConstraints(split, restrictions, problem, notes);
  const decision = decideSplit(problem, cluster, { ...constraints, threads: split.threads }, cut);
  return withFinerCut(decision, restrictions.queries ? undefined : queries.records, request);
}

function stagesOf(
  run: DiamondRun,
  search: Omit<SearchStages, 'searchBody'>,
  request: PlanRequest,
): Stage[] {
  const { queryLists, logPath } = run.settings;
  const stages = searchStages(
    {
      ...search,
      format: run.database.format,
      searchBody: searchBody(run, request),
      mergeBody: run.dbSegments > 1 ? RUN_TASK : undefined,
    },
    request,
  );
  for (const { name, outputs } of stages) {
    if (name === 'search') outputs.push(...queryLists.map(list => list.name));
    if (name === 'search' && run.listsSeedless) outputs.push(NO_HITS);
    if (logPath && (name === 'search' || name === 'merge')) outputs.push(LOG);
  }
  return stages;
}

export async function planDiamond(request: PlanRequest): Promise<WorkloadPlan> {
  const { cluster, split } = request;
  const command = new DiamondCommand(request.command);
  const { hitLimit } = command;
  const costs = costsOn(cluster, diamondCosts(command));
  const { output, gzip, zstd, queryLists } = outputsOf(command, request);
  const inspection = await inspect(command, request);
  const { version, queries, target, inputs } = inspection;
  for (const { path } of [output, ...queryLists]) refuseOverwritingInputs(path, inputs);
  const logPath = logPathOf(command, version, request);

  const notes = inspectionNotes(inspection, request);
  const problem = problemOf(inspection, costs, request);
  const decision = chooseSplit(problem, inspection, notes, request);
  const { choice, segments } = decision;
  if (!queries.ownFiles) writeQueryTable(segments, request.draftFolder);
  const database = await target.inSegments(choice.dbSegments);
  notes.push(...database.notes, ...stagingNotes(problem, decision, cluster));
  notes.push(...splitNotes(command, decision));

  const isInvalidJson = command.format.join === 'json' && Boolean(command.number('unal'));
  const settings: Settings = {
    join: command.format.join,
    header: inspection.header,
    gzip,
    zstd,
    verbatim: split.identical || isInvalidJson,
    reversed: inspection.reversed,
    queries: queries.records.end.records,
    logPath,
    databaseName: command.value('db')!,
    hitLimit,
    nearBest: inspection.nearBest,
    queriesBefore: segments.map(({ own }) => own.start.records),
    queryLists,
    slicing: database.slicing,
  };
  notes.push(...formatNotes(command, settings, version));
  const delegated = delegatedOptions(command, settings);
  if (delegated.includes('compress')) {
    settings.gzip = false;
    settings.zstd = false;
  }

  const run: DiamondRun = {
    command,
    version,
    target,
    database,
    queries,
    queryLetters: request.sample?.wholeQueryLetters ?? problem.queryLetters,
    settings,
    delegated,
    ...choice,
    listsSeedless: inspection.listsSeedless && choice.querySegments > 1,
    omitsNoHitsLine: inspection.omitsNoHitsLine,
  };
  const stages = stagesOf(run, { problem, decision, output }, request);
  const tools = [{ name: 'diamond', version: version.replace(/^diamond version /, '') }];
  return { tools, inputs, output, ...decision.summary, notes, stages, settings };
}
