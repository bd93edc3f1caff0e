import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatAlias, joinDatabaseList } from '../../formats/blast-alias.js';
import { balancedCuts } from '../../partition/balance.js';
import { commandLine, comment, quote } from '../../plan/shell.js';
import { FETCH_QUERIES, segmentIds } from '../search/queries.js';
import { awkProgram } from '../search/stages.js';
import { toolCall } from '../tool.js';
import { type PlanRequest, RUN_TASK } from '../workload.js';
import { argumentsOf, type BlastCommand, type Option } from './command.js';
import type { DatabasePaths } from './database-paths.js';
import { letterOf } from './find-database.js';
import { type StagedDatabase, stageVolumes } from './staged-database.js';
import type { Target } from './target.js';

const ALIASES_PER_FOLDER = 1000;
/** Variables that change BLAST's results. Tasks get the values that the plan was made with. */
const RESULT_VARIABLES = ['BATCH_SIZE', 'CHUNK_SIZE', 'OVERLAP_CHUNK_SIZE', 'ADAPTIVE_CBS', 'OLD_FSC', 'BL2SEQ_LEGACY'];
const LIMIT_OPTIONS = ['max_target_seqs', 'num_alignments', 'num_descriptions'];

export interface BlastRun {
  command: BlastCommand;
  /** The command's search options, with the paths of their files made absolute. */
  options: Option[];
  target: Target;
  paths: DatabasePaths;
  /** Present if searches read copies on their nodes. */
  stagedDatabase?: StagedDatabase;
  version: string;
  querySegments: number;
  dbSegments: number;
  threads: number;
  asciiQueries: boolean;
}

function preamble({ command, paths, version, stagedDatabase }: BlastRun, request: PlanRequest): string {
  const { environment } = request;
  const set = RESULT_VARIABLES.filter(name => environment[name] !== undefined);
  return [
    '# Thousands of tasks should not each report to NCBI, least of all from nodes without a network.',
    'export BLAST_USAGE_REPORT=${BLAST_USAGE_REPORT:-false}',
    `unset ${RESULT_VARIABLES.join(' ')}`,
    ...set.map(name => `export ${name}=${quote(environment[name]!)}`),
    ...paths.bash(stagedDatabase !== undefined),
    `require_version ${quote(version)} ${toolCall(command.executable, request)} -version`,
  ].join('\n');
}

/** BLAST does not notice every failed write, so its output goes through cat, which does. */
function search({ command, threads }: BlastRun, request: PlanRequest, target: string, options: string[], queries: string, output: string): string {
  const args = threads > 1 && output !== 'blank' ? [...options, '-num_threads', String(threads)] : options;
  return `measured ${toolCall(command.executable, request)} -query "$scratch/${queries}" ${target} \\\n  ${commandLine(args)} | cat >"$scratch/${output}"`;
}

/** The -db option for one of the run's alias files. `name` is bash, to go inside double quotes. */
function aliasOption({ paths }: BlastRun, { runFolder }: PlanRequest, name: string): string {
  const folder = paths.folder(runFolder);
  const path = `${folder === runFolder ? '$run' : folder}/db/${name}`;
  return /\s/.test(folder) ? `-db "\\"${path}\\""` : `-db "${path}"`;
}

/** The sequences before each database segment, and in all. */
const cutsOf = ({ target, dbSegments }: BlastRun): number[] => balancedCuts(target.units, dbSegments).map(target.sequencesBefore);

function writeAliases(run: BlastRun, { draftFolder }: PlanRequest): void {
  const { command, target, dbSegments, stagedDatabase } = run;
  const ending = `${letterOf(command.program.subjects)}al`;
  const cuts = cutsOf(run);
  const searched = { ...target, members: (stagedDatabase ?? target).members };
  for (let segment = 0; segment < dbSegments; segment++) {
    const folder = join(draftFolder, 'db', String(Math.floor(segment / ALIASES_PER_FOLDER)));
    if (segment % ALIASES_PER_FOLDER === 0) mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, `segment-${segment}.${ending}`), formatAlias(searched, { start: cuts[segment]!, end: cuts[segment + 1]! }));
  }
  writeFileSync(join(draftFolder, 'db', `nothing.${ending}`), formatAlias(target, { start: 1, end: 1 }));
}

function opening(run: BlastRun, request: PlanRequest): string[] {
  const { letters, sequences } = run.target;
  const how = run.dbSegments > 1 ? "\nEach segment's alias file holds both numbers, as STATS_TOTLEN and STATS_NSEQ, so e-values are the whole database's." : '';
  const given = run.command.has('dbsize') ? ` (-dbsize makes it ${run.command.value('dbsize')})` : '';
  const staging = run.stagedDatabase ? [stageVolumes(run.stagedDatabase, cutsOf(run), run.querySegments, request)] : [];
  return [segmentIds(run.querySegments, run.dbSegments), comment(`Effective database length: ${letters} letters${given} in ${sequences} sequences.${how}`), FETCH_QUERIES, preamble(run, request), ...staging];
}

/** Each task writes the user's format for its queries, against the whole database. */
export function directBody(run: BlastRun, request: PlanRequest): string {
  const args = [...argumentsOf(run.options), '-outfmt', run.command.taskFormat];
  const whole = run.stagedDatabase ? ['-db', joinDatabaseList(run.stagedDatabase.whole)] : run.target.whole;
  return [...opening(run, request), search(run, request, commandLine(whole), args, 'queries.fa', 'hits')].join('\n\n');
}

/** Each task writes an archive, which alone has unrounded e-values, and a merge ranks the subjects of all segments. */
export function mergedBodies(run: BlastRun, request: PlanRequest): { searchBody: string; mergeBody: string } {
  const { command, options } = run;
  writeAliases(run, request);
  const segment = aliasOption(run, request, `$((db_segment / ${ALIASES_PER_FOLDER}))/segment-$db_segment`);
  const nothing = aliasOption(run, request, 'nothing');
  const limit = ['-max_target_seqs', String(command.hitLimit)];
  const args = [...argumentsOf(options.filter(({ name, rule }) => !rule.formatter && !LIMIT_OPTIONS.includes(name))), ...limit, '-outfmt', '11'];

  const steps: string[] = [];
  if (command.format.merge === 'table') {
    if (!run.asciiQueries) steps.push(`${awkProgram('armour-titles.awk', request)} "$scratch/queries.fa" >"$scratch/armoured.fa"`);
    steps.push(
      search(run, request, segment, args, run.asciiQueries ? 'queries.fa' : 'armoured.fa', 'archive'),
      `measured ${toolCall(command.sibling('blast_formatter'), request)} -archive "$scratch/archive" ${commandLine([...limit, '-outfmt', command.taskFormat])} | cat >"$scratch/table"`,
      `TABLE=$scratch/table ${awkProgram('rank-archive.awk', request)} "$scratch/archive" >"$scratch/hits"`,
    );
  } else {
    steps.push(search(run, request, segment, args, 'queries.fa', 'hits'));
  }

  const blank = [
    `query_segment=$task\n${FETCH_QUERIES}`,
    `# A search of no sequence at all gives BLAST's own text around each query's hits, statistics included.\n${search(run, request, nothing, [...argumentsOf(options), '-outfmt', command.taskFormat], 'queries.fa', 'blank')}`,
  ];
  const needsBlank = command.format.merge === 'report' || command.formatNumber === 7;
  const needsBlast = needsBlank || command.format.merge === 'formatter';
  return {
    searchBody: [...opening(run, request), steps.join('\n')].join('\n\n'),
    mergeBody: [...(needsBlast ? [preamble({ ...run, stagedDatabase: undefined }, request)] : []), ...(needsBlank ? blank : []), RUN_TASK].join('\n\n'),
  };
}
