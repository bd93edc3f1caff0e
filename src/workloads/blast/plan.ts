import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../../errors.js';
import type { Problem } from '../../model/problem.js';
import { type Fingerprint, fingerprint } from '../../plan/fingerprint.js';
import { refuseOverwritingInputs, resolveOutput } from '../output.js';
import { constrain, refuseUnsafeSplit } from '../search/constraints.js';
import { costsOn } from '../search/costs.js';
import { decide } from '../search/decide.js';
import { copySequences, lettersIn, type Queries, QUERY_COPY, type QuerySegment, writeQueryTable } from '../search/queries.js';
import { searchStages } from '../search/stages.js';
import { stagingNotes } from '../search/staging-notes.js';
import type { PlanRequest, WorkloadPlan } from '../workload.js';
import { argumentsOf, BlastCommand, type Option } from './command.js';
import { caveatsOn, restrictionsOn } from './exactness.js';
import { blastCosts } from './costs.js';
import { queryCutting } from './cut-queries.js';
import { DatabasePaths } from './database-paths.js';
import { fastaTarget, subjectTarget } from './fasta-target.js';
import { findDatabase } from './find-database.js';
import { formattedTarget } from './formatted-target.js';
import { blastVersion, checkDatabaseOptions, checkOptions, requireTaxonomyNames } from './probe.js';
import { searchPathOf } from './search-path.js';
import type { Settings } from './settings.js';
import type { Target } from './target.js';
import { directBody, mergedBodies } from './task-bodies.js';

/** One finds its files by the database's path, and the other writes that path down. */
const UNSTAGED_OPTIONS = ['use_index', 'export_search_strategy'];

/** BLAST looks for ID lists along its search path, which a colon in the working folder breaks. Absolute paths always work. */
function withAbsoluteFiles(options: Option[], workingDirectory: string): { options: Option[]; inputs: Fingerprint[] } {
  const inputs: Fingerprint[] = [];
  const absolute = options.map(option => {
    const path = resolve(workingDirectory, option.value ?? '');
    if (!option.rule.file || !statSync(path, { throwIfNoEntry: false })?.isFile()) return option;
    inputs.push(fingerprint(path));
    return workingDirectory.includes(':') ? { ...option, value: path } : option;
  });
  return { options: absolute, inputs };
}

function readQueries(command: BlastCommand, batchLetters: number | undefined, request: PlanRequest): Promise<Queries> {
  const { queries } = command.program;
  const plainTable = (command.formatNumber === 6 || command.formatNumber === 10) && !command.has('parse_deflines');
  const reading = {
    molecule: queries,
    expectation: `${command.name} takes ${queries} queries`,
    batchLetters,
    // A table calls an untitled query by its number in the whole file, which a segment cannot know.
    titleFor: plainTable ? (position: number) => `Query_${position}` : undefined,
  };
  return copySequences(command.value('query') ?? '-', QUERY_COPY, reading, request);
}

/** Opens a formatted database at once. FASTA takes long to read, so that waits until the rest of the command has proved sound. */
async function findTarget(command: BlastCommand, paths: DatabasePaths, request: PlanRequest): Promise<() => Promise<Target>> {
  const folders = await searchPathOf(command, request);
  requireTaxonomyNames(command, folders);
  if (command.has('subject')) return () => subjectTarget(command, request);
  const found = findDatabase(command.value('db')!, command, folders);
  if ('fasta' in found) return () => fastaTarget(found.fasta, command, paths, request);
  const target = await formattedTarget(found.formatted, command, paths, folders, request);
  return () => Promise.resolve(target);
}

function settingsOf(command: BlastCommand, target: Target, segments: QuerySegment[]): Settings {
  const subject = command.value('subject');
  return {
    format: command.formatNumber,
    formatDetails: command.formatDetails,
    hitLimit: command.hitLimit,
    databaseName: command.value('db') ?? '',
    subjectName: subject === target.whole[1] ? undefined : subject,
    wholeDatabase: target.whole[1],
    severalDatabases: target.listed > 1,
    formatter: [command.sibling('blast_formatter'), '-outfmt', command.taskFormat, ...argumentsOf(command.options.filter(({ rule }) => rule.formatter))],
    numberedQueries: !command.has('parse_deflines'),
    countedQueries: !command.has('query_loc'),
    segments: segments.map(({ own, searched: { start } }) => [start.records, own.start.records - start.records + 1, own.end.records - start.records]),
  };
}

export async function planBlast(given: PlanRequest): Promise<WorkloadPlan> {
  const request = { ...given, environment: { BLAST_USAGE_REPORT: 'false', ...given.environment } as NodeJS.ProcessEnv };
  const { cluster, split } = request;
  const command = new BlastCommand(request.command);
  if (command.has('db') === command.has('subject')) throw new InputError(`${command.name}: give either -db or -subject`);
  refuseUnsafeSplit(split, command.restrictions);
  const output = resolveOutput(command.value('out'), command.format.extension, request);
  if (output.stdout && command.format.taskFormat) throw new InputError(`-outfmt ${command.formatNumber} writes several files, so it needs -out`);

  const { options, inputs: optionFiles } = withAbsoluteFiles(command.searchOptions, request.workingDirectory);
  const paths = new DatabasePaths(request.environment.BLASTDB);
  const probes = [blastVersion(command, request), checkOptions(command, options, request), findTarget(command, paths, request)] as const;
  // They run at once, but a missing BLAST should be reported before anything that follows from it.
  await Promise.allSettled(probes);
  const [version, { ranksByStrand }, openTarget] = [await probes[0], await probes[1], await probes[2]];
  const batchLetters = Number(request.environment.BATCH_SIZE) || command.program.batchLetters;
  const queries = await readQueries(command, batchLetters, request);
  const target = await openTarget();
  await checkDatabaseOptions(command, options, target, paths, request);
  const inputs = [...queries.inputs, ...target.inputs, ...optionFiles];
  refuseOverwritingInputs(output.path, inputs);

  const restrictions = restrictionsOn(command, target, queries, split);
  const cutting = queryCutting(command, queries, split, { batchLetters, canDropQueries: !restrictions.database && !command.format.keepsEveryQuery });
  const notes = [...queries.notes, ...target.notes, ...(cutting.note ? [cutting.note] : [])];
  const unstaged = UNSTAGED_OPTIONS.find(name => command.has(name));
  const obstacle = unstaged ? `-${unstaged} needs its real path` : target.staging.obstacle;
  const problem: Problem = {
    queries: queries.records.end.records,
    queryLetters: queries.records.end.letters,
    queryUnits: cutting.points.count,
    longestUnitLetters: cutting.points.longestLetters,
    dbLetters: target.letters,
    dbBytes: target.bytes,
    dbUnits: target.units.count,
    volumeBytes: target.bytes / (target.staging.volumes ?? 1),
    staging: obstacle || request.sample ? 'never' : undefined,
    formatSeconds: () => target.format?.seconds ?? 0,
    costs: costsOn(cluster, blastCosts(command.name, command.value('task'), queries.longestLetters)),
  };
  // BLAST ignores -num_threads with -subject.
  const constraints = { ...constrain(split, restrictions, problem, notes), avoidDbSplit: ranksByStrand, threads: command.has('subject') ? 1 : split.threads };
  const decision = decide(problem, cluster, constraints, cutting.cut);
  const { choice, segments } = decision;
  notes.push(...caveatsOn(command, choice, { ranksByStrand, batchLetters }, split), ...stagingNotes(problem, decision, cluster, obstacle));
  writeQueryTable(segments, request.draftFolder);
  const merged = choice.dbSegments > 1 || segments.some(({ own, searched }) => lettersIn(own) < lettersIn(searched));
  const stagedDatabase = choice.staged ? target.staging.prepare?.() : undefined;
  const run = { command, options, target, paths, stagedDatabase, version, asciiQueries: queries.asciiOnly, ...choice };
  const bodies = merged ? mergedBodies(run, request) : { searchBody: directBody(run, request) };

  return {
    tools: [{ name: command.name, version: version.replace(/^\S+ /, '') }],
    inputs,
    output,
    ...decision.summary,
    notes,
    stages: searchStages({ problem, decision, output, format: target.format?.stage, ...bodies }, request),
    settings: settingsOf(command, target, segments),
  };
}
