// The values for the files in templates/tasks/blast.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Bash, bash, fillBash, type TemplateValue } from '../../../bash-template.js';
import { formatAlias, joinDatabaseList } from '../../../formats/blast-alias.js';
import type { Fingerprint } from '../../../run-folder/fingerprint.js';
import { commandLine, comment, exportLines } from '../../../shell.js';
import { fetchQueries, segmentIds } from '../queries.js';
import { awkProgram } from '../stages.js';
import { toolWords } from '../../run-tool.js';
import { type PlanRequest, RUN_TASK } from '../../workload.js';
import { argumentsOf, type BlastCommand, type Option } from './command.js';
import { moleculeLetter } from './find-database.js';
import { openFilesFor } from './open-files.js';
import {
  aliasArgument,
  cutsOf,
  SEGMENT_ALIAS,
  type SplitDatabase,
  writeSegmentAliases,
} from './segment-aliases.js';
import { sideOutputsOf } from './side-outputs.js';
import { type StagedDatabase, stageVolumes } from './staged-database.js';
import { threadOptions } from './threads.js';
import { EXPORT_NO_USAGE_REPORT } from './usage-report.js';

/** Variables that change BLAST's results. Tasks get the values that the plan was made with. */
const RESULT_VARIABLES = [
  'BATCH_SIZE',
  'CHUNK_SIZE',
  'OVERLAP_CHUNK_SIZE',
  'ADAPTIVE_CBS',
  'OLD_FSC',
  'BL2SEQ_LEGACY',
  'BLASTMAT',
  'WINDOW_MASKER_PATH',
  'CTOOLKIT_COMPATIBLE',
  'BTOP_NO_SPLICE_SIGNALS',
  'BLASTINPUT_GEN_DELTA_SEQ',
];
const LIMIT_OPTIONS = ['max_target_seqs', 'num_alignments', 'num_descriptions'];
const QUERY_ID_COLUMNS = ['std', 'qseqid', 'qacc', 'qaccver'];
/**
 * The messages of a segment's search that reach the user. It leaves out the complaints of BLAST's
 * archive writer, which the user's own format would not have caused.
 */
const SEARCH_MESSAGES = '^(Warning|Error: \\[|Critical|FASTA-Reader|The -taxids|Taxonomy ID)';
/** A -threshold that no neighbouring word reaches. */
const UNREACHABLE_THRESHOLD = '1000';

type TemplateValues = Record<string, TemplateValue>;

export interface BlastRun extends SplitDatabase {
  /** The command's search options, naming their files so that BLAST finds them. */
  options: Option[];
  sideFiles: Fingerprint[];
  /** Present if searches read copies on their nodes. */
  stagedDatabase?: StagedDatabase;
  version: string;
  querySegments: number;
  threads: number;
  asciiQueries: boolean;
  /** Whether the queries came from a pipe, and there were none. */
  emptyPipe: boolean;
}

function plannedVariables({ environment }: PlanRequest): Record<string, string> {
  const variables: Record<string, string> = {};
  for (const name of RESULT_VARIABLES) {
    const value = environment[name];
    if (value !== undefined) variables[name] = value;
  }
  return variables;
}

export function setUp(run: BlastRun, request: PlanRequest): Bash {
  const { command, paths, version, stagedDatabase, sideFiles, target } = run;
  const fileChecks = sideFiles.map(({ path, bytes }) =>
    commandLine(['require_file', path, String(bytes)]),
  );
  const links = paths.links.map(link => fillBash('blast/link.sh', { ...link }));
  const text = fillBash('blast/set-up.sh', {
    disableUsageReport: bash(EXPORT_NO_USAGE_REPORT),
    resultVariables: RESULT_VARIABLES,
    exportVariables: bash(exportLines(plannedVariables(request))),
    requireSideFiles: bash(...fileChecks),
    openFiles: openFilesFor(target.volumes),
    makeLinks: bash(...links),
    searchesScratch: stagedDatabase !== undefined || links.length > 0,
    searchPath: paths.searchPath,
    version,
    blast: toolWords(command.executable, request.cluster),
  });
  return bash(text);
}

/** Writes an alias file for each database segment, and one that selects no sequence. */
function writeAliases(run: BlastRun, request: PlanRequest): void {
  const { command, target, stagedDatabase } = run;
  const searched = { ...target, members: (stagedDatabase ?? target).members };
  writeSegmentAliases(run, searched, target, request);
  const name = `nothing.${moleculeLetter(command.program.subjects)}al`;
  const emptyAlias = formatAlias(target, { start: 1, end: 1 }, target);
  writeFileSync(join(request.draftFolder, 'db', name), emptyAlias);
}

function describeDatabaseLength({ command, target }: BlastRun): string {
  const { letters, sequences } = target;
  const given = command.has('dbsize') ? ` (-dbsize makes it ${command.value('dbsize')})` : '';
  return `Effective database length: ${letters} letters${given} in ${sequences} sequences.`;
}

/** The values that all kinds of search task have. */
export function searchValues(run: BlastRun, request: PlanRequest): TemplateValues {
  const { command, stagedDatabase, querySegments, dbSegments } = run;
  const staging = stagedDatabase
    ? stageVolumes(stagedDatabase, cutsOf(run), querySegments, request)
    : '';
  return {
    segmentIds: bash(segmentIds(querySegments, dbSegments)),
    databaseLength: bash(comment(describeDatabaseLength(run))),
    fetchQueries: bash(fetchQueries()),
    setUp: setUp(run, request),
    stageFiles: bash(staging),
    blast: toolWords(command.executable, request.cluster),
    refuseWrongResults: bash(fillBash('blast/refuse-wrong-results.sh')),
  };
}

/** Where the output names its queries, for check-query-order.awk. Undefined if it does not. */
function queryIdsIn(command: BlastCommand): TemplateValues | undefined {
  const { formatNumber, formatDetails, format } = command;
  if (command.isTextReport) return { ids: 'reports', delimiter: ' ' };
  if (format.merge !== 'table') return undefined;
  const [, customDelimiter, columns = ''] = /^\s*(?:delim=(\S+))?\s*(.*)/s.exec(formatDetails)!;
  const firstColumn = columns.split(/\s+/)[0] || 'std';
  if (customDelimiter || !QUERY_ID_COLUMNS.includes(firstColumn)) return undefined;
  const hasTabs = formatNumber === 6 || formatNumber === 7;
  return { ids: 'rows', delimiter: hasTabs ? bash("$'\\t'") : ',' };
}

/** The step that checks the order of the queries' IDs. Empty if the output does not name them. */
export function checkQueryOrder(command: BlastCommand, request: PlanRequest): Bash {
  const queryIds = queryIdsIn(command);
  if (!queryIds || command.has('parse_deflines')) return bash();
  const text = fillBash('blast/check-query-order.sh', {
    ...queryIds,
    checkQueryOrder: bash(awkProgram('check-query-order.awk', request)),
    firstLine: command.formatNumber === 20 ? 2 : 1,
  });
  return bash(text);
}

/** The options for a search that writes the user's format. */
export function directOptions({ command, options, version, threads }: BlastRun): string[] {
  const threading = threadOptions(command, version, threads);
  return [...argumentsOf(options), '-outfmt', command.taskFormat, ...threading];
}

/** Each task writes the user's format for its queries, against the whole database or an alias. */
export function directBody(run: BlastRun, request: PlanRequest, alias?: Bash): string {
  const { command, stagedDatabase, target, querySegments } = run;
  const [databaseOption, whole] = target.whole;
  const sideOutputs = sideOutputsOf(command, request);
  const options = run.options.filter(({ rule }) => !rule.output);
  return fillBash('blast/search-whole.sh', {
    ...searchValues(run, request),
    ...sideOutputs,
    hasQueryFile: !command.holdsQueries,
    emptyPipe: run.emptyPipe,
    databaseOption,
    database: alias ?? (stagedDatabase ? joinDatabaseList(stagedDatabase.whole) : whole),
    options: directOptions({ ...run, options }),
    checkQueryOrder: querySegments > 1 ? checkQueryOrder(command, request) : undefined,
  });
}

function limitOption({ hitLimit }: BlastCommand): string[] {
  return ['-max_target_seqs', String(hitLimit)];
}

/** The options for a search that writes an archive. */
function archiveOptions({ command, options, version, threads }: BlastRun): string[] {
  const searchOptions = options.filter(
    ({ name, rule }) => !rule.formatter && !LIMIT_OPTIONS.includes(name),
  );
  return [
    ...argumentsOf(searchOptions),
    ...limitOption(command),
    '-outfmt',
    '11',
    ...threadOptions(command, version, threads),
  ];
}

/** The values with which a search task makes ranked rows of its archive. */
function tableValues({ command, asciiQueries }: BlastRun, request: PlanRequest): TemplateValues {
  if (command.format.merge !== 'table') return { isTable: false, armourTitles: undefined };
  // Format 20 is format 10 under a line of column names, which the merge adds.
  const rowFormat = command.formatNumber === 20 ? `10${command.formatDetails}` : command.taskFormat;
  return {
    isTable: true,
    armourTitles: asciiQueries ? undefined : bash(awkProgram('armour-titles.awk', request)),
    blastFormatter: toolWords(command.sibling('blast_formatter'), request.cluster),
    formatterOptions: [...limitOption(command), '-outfmt', rowFormat],
    rankArchive: bash(awkProgram('rank-archive.awk', request)),
  };
}

function segmentBody(run: BlastRun, request: PlanRequest): string {
  // This may add a link to the run folder, so it comes before the set-up, which makes the links.
  const segmentAlias = aliasArgument(run, request, SEGMENT_ALIAS);
  return fillBash('blast/search-segment.sh', {
    ...searchValues(run, request),
    ...tableValues(run, request),
    splitsDatabase: run.dbSegments > 1,
    searchMessages: SEARCH_MESSAGES,
    segmentAlias,
    options: archiveOptions(run),
  });
}

/**
 * A plain table needs only the warnings of the blank search, so that can do without the
 * neighbouring words that make its index slow.
 */
function blankOptions({ command, options }: BlastRun): string[] {
  const format = ['-outfmt', command.taskFormat];
  if (!command.isPlainTable || command.name === 'blastn') {
    return [...argumentsOf(options), ...format];
  }
  const others = options.filter(({ name }) => name !== 'threshold');
  return [...argumentsOf(others), '-threshold', UNREACHABLE_THRESHOLD, ...format];
}

function mergeBody(run: BlastRun, request: PlanRequest): string {
  const { command } = run;
  const { merge } = command.format;
  // As in segmentBody, this comes before the set-up.
  const emptyAlias = aliasArgument(run, request, 'nothing');
  const unstaged = { ...run, stagedDatabase: undefined };
  return fillBash('blast/merge.sh', {
    setUp: merge === 'archive' ? undefined : setUp(unstaged, request),
    needsBlank: merge === 'report' || merge === 'table' || command.formatNumber === 18,
    fetchQueries: bash(fetchQueries()),
    blast: toolWords(command.executable, request.cluster),
    emptyAlias,
    options: blankOptions(run),
    runTask: bash(RUN_TASK),
  });
}

/** The searches of each database segment, and a merge that ranks the subjects of all segments. */
export function mergedBodies(
  run: BlastRun,
  request: PlanRequest,
): { searchBody: string; mergeBody: string } {
  writeAliases(run, request);
  return { searchBody: segmentBody(run, request), mergeBody: mergeBody(run, request) };
}
