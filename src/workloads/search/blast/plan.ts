import { InputError } from '../../../errors.js';
import { splitDatabaseList } from '../../../formats/blast-alias.js';
import { fingerprint } from '../../../run-folder/fingerprint.js';
import type { Plan } from '../../../run-folder/plan-schema.js';
import { refuseOverwritingInputs, resolveOutput } from '../../output.js';
import type { PlanRequest, WorkloadPlan } from '../../workload.js';
import { refuseUnsafeSplit } from '../constraints.js';
import type { Decision } from '../decide.js';
import { lettersIn, type QuerySegment, writeQueryTable } from '../queries.js';
import { type SearchStages, searchStages } from '../stages.js';
import { chooseSplit, type ChosenSplit } from './choose-split.js';
import { argumentsOf, BlastCommand } from './command.js';
import { restrictionsOf } from './exactness.js';
import { inspect, type Inspection } from './inspect.js';
import type { Settings } from './settings.js';
import { sideOutputPaths } from './side-outputs.js';
import type { Target } from './target.js';
import { type BlastRun, directBody, mergedBodies } from './task-bodies.js';
import { planTwoPasses, wholeSearchOfSegment } from './two-pass/plan-passes.js';
import { measureSelection, type Selection, selectsPart } from './two-pass/selection.js';
import type { Layout } from './two-pass/subset.js';
import { NO_USAGE_REPORT } from './usage-report.js';

const EMPTY_SELECTION =
  'its list of IDs or taxa selects no sequence, or BLAST could not count those that it selects';

/**
 * Nothing puts the user's name for the database back into a verbatim output, so the task uses that
 * name wherever BLAST can.
 */
function withTypedName(target: Target, command: BlastCommand): Target {
  const typed = command.value('db');
  if (typed === undefined) return target;
  const { members, listed } = target;
  const isPlain = members.length === listed && members.every(member => /^\/[^:]*$/.test(member));
  const isFormatted = target.inputs.some(({ path }) => /\.[pn]in$/.test(path));
  if (!isFormatted || !isPlain || splitDatabaseList(typed).length !== listed) return target;
  return { ...target, whole: ['-db', typed] };
}

function segmentSettings({ own, searched }: QuerySegment): Settings['segments'][number] {
  const before = searched.start.records;
  return [before, own.start.records - before + 1, own.end.records - before];
}

function settingsOf(
  command: BlastCommand,
  target: Target,
  segments: QuerySegment[],
  { environment, split }: PlanRequest,
): Omit<Settings, 'wholeBatches' | 'verbatim' | 'fitsHitList'> {
  const subject = command.value('subject');
  // BLAST skips a query that is too short for -query_loc, and its legacy mode repeats each for
  // every subject.
  const repeats = subject !== undefined && environment.BL2SEQ_LEGACY !== undefined;
  const formatterOptions = argumentsOf(command.options.filter(({ rule }) => rule.formatter));
  return {
    format: command.formatNumber,
    formatDetails: command.formatDetails,
    hitLimit: command.hitLimit,
    databaseName: command.value('db') ?? '',
    subjectName: subject === target.whole[1] ? undefined : subject,
    wholeDatabase: target.whole[1],
    severalDatabases: target.listed > 1,
    formatter: [
      command.sibling('blast_formatter'),
      '-outfmt',
      command.taskFormat,
      ...formatterOptions,
    ],
    numberedQueries: !command.has('parse_deflines'),
    countedQueries: !command.has('query_loc') && !command.holdsQueries && !repeats,
    segments: segments.map(segmentSettings),
    identical: split.identical ?? false,
    hasRounds: command.program.hasRounds,
    searchedQueries: segments.map(({ searched }) => searched.end.records - searched.start.records),
  };
}

/** Refuses what is wrong whatever the inputs hold, and returns where the output goes. */
function checkCommand(command: BlastCommand, request: PlanRequest): Plan['output'] {
  if (command.program.searchesProfiles && !command.has('db')) {
    throw new InputError(`${command.name}: give a database of profiles with -db`);
  }
  if (command.has('db') === command.has('subject')) {
    throw new InputError(`${command.name}: give either -db or -subject`);
  }
  refuseUnsafeSplit(request.split, restrictionsOf(command, request));
  const output = resolveOutput(command.value('out'), command.format.extension, request);
  if (output.stdout && command.format.taskFormat) {
    throw new InputError(`-outfmt ${command.formatNumber} writes several files, so it needs -out`);
  }
  return output;
}

/** A merge joins database segments, and drops the queries that a segment searched for its batch. */
function needsMerge({ choice, segments }: Decision): boolean {
  if (choice.dbSegments > 1) return true;
  return segments.some(({ own, searched }) => lettersIn(own) < lettersIn(searched));
}

interface MeasuredSplit extends ChosenSplit {
  /** What a search in two passes needs to know of the database. */
  database?: { layout: Layout; selection?: Selection };
}

/** Counting what a list selects can take minutes, so that waits until a split has need of it. */
async function chooseAndMeasure(
  command: BlastCommand,
  inspection: Inspection,
  request: PlanRequest,
): Promise<MeasuredSplit> {
  const chosen = chooseSplit(command, inspection, request);
  if (!chosen.secondPassSpans) return chosen;
  const layout = await inspection.target.layout!();
  if (!command.options.some(selectsPart)) return { ...chosen, database: { layout } };
  const selection = await measureSelection(command, inspection, layout, request);
  if (selection) return { ...chosen, database: { layout, selection } };
  const target = { ...inspection.target, restriction: EMPTY_SELECTION };
  return chooseSplit(command, { ...inspection, target }, request);
}

type Bodies = Pick<SearchStages, 'searchBody' | 'mergeBody'> & Pick<Settings, 'secondPass'>;

function bodiesOf(
  run: BlastRun,
  { queries }: Inspection,
  { decision, database, secondPassSpans, wholeBatches }: MeasuredSplit,
  request: PlanRequest,
): Bodies {
  if (!database) {
    if (needsMerge(decision)) return mergedBodies(run, request);
    return { searchBody: directBody(run, request) };
  }
  const { segments } = decision;
  const passes = {
    ...run,
    ...database,
    queries,
    segments,
    mergeSpans: secondPassSpans!,
    wholeBatches,
  };
  if (request.sample?.wholeSearch) return { searchBody: wholeSearchOfSegment(passes, request) };
  return planTwoPasses(passes, request);
}

export async function planBlast(given: PlanRequest): Promise<WorkloadPlan> {
  const environment: NodeJS.ProcessEnv = { ...given.environment, ...NO_USAGE_REPORT };
  const request = { ...given, environment };
  const command = new BlastCommand(request.command);
  const output = checkCommand(command, request);

  const inspection = await inspect(command, request);
  const { version, paths, queries } = inspection;
  if (queries.fixesBatches) environment.BATCH_SIZE = String(queries.batchLetters);
  const sideFiles = inspection.sideFiles.paths.map(path => fingerprint(path));
  const inputs = [...queries.inputs, ...inspection.target.inputs, ...sideFiles];
  for (const path of [output.path, ...sideOutputPaths(command, request).values()]) {
    refuseOverwritingInputs(path, inputs);
  }

  const chosen = await chooseAndMeasure(command, inspection, request);
  const { problem, decision, secondPassSpans, wholeBatches, verbatim, notes } = chosen;
  const { choice, segments } = decision;
  writeQueryTable(segments, request.draftFolder);

  const target = verbatim ? withTypedName(inspection.target, command) : inspection.target;
  const run: BlastRun = {
    ...choice,
    command,
    options: inspection.sideFiles.options,
    sideFiles,
    target,
    paths,
    stagedDatabase: choice.staged ? target.staging.prepare?.() : undefined,
    version,
    asciiQueries: queries.asciiOnly,
    emptyPipe: queries.records.end.records === 0 && queries.fromPipe,
  };
  const { secondPass, ...bodies } = bodiesOf(run, inspection, chosen, request);
  const secondPassLetters = secondPass && secondPassSpans!.map(lettersIn);
  const format = target.format?.stage;
  const search = { problem, decision, output, format, secondPassLetters, ...bodies };
  const joined = secondPassSpans?.map(span => ({ own: span, searched: span })) ?? segments;
  const settings: Settings = {
    ...settingsOf(command, target, joined, request),
    wholeBatches,
    verbatim,
    fitsHitList: command.allowsTwoPasses && !secondPass,
    addsTitles: queries.addsTitles || undefined,
    secondPass,
  };
  return {
    tools: [{ name: command.name, version: version.replace(/^\S+ /, '') }],
    inputs,
    output,
    ...decision.summary,
    basis: { ...decision.summary.basis, secondPassLetters },
    notes: [...queries.notes, ...target.notes, ...notes],
    stages: searchStages(search, request),
    settings,
  };
}
