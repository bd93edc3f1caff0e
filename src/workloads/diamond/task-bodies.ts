import type { Segmentation } from '../../model/problem.js';
import { commandLine, comment, quote } from '../../plan/shell.js';
import { FETCH_QUERIES, segmentIds } from '../search/queries.js';
import { awkProgram } from '../search/stages.js';
import { stageFiles } from '../staging.js';
import { toolCall } from '../tool.js';
import type { PlanRequest } from '../workload.js';
import { argumentsOf, type DiamondCommand } from './command.js';
import { DAA } from './output-formats.js';
import { seedAlgorithm } from './seed-algorithm.js';
import type { Settings } from './settings.js';
import type { Segments, Target } from './target.js';

/** What rank-diamond.awk reads and removes. They need no traceback, so DIAMOND aligns as it would without them. */
const KEY_COLUMNS = ['qnum', 'snum', 'evalue', 'score', 'slen'];

export interface DiamondRun extends Segmentation, Pick<Settings, 'queryLists'> {
  command: DiamondCommand;
  version: string;
  target: Target;
  database: Segments;
  staged?: boolean;
  queryLetters: number;
  ownQueryFiles?: string[];
}

function searchArguments(run: DiamondRun, { sample }: PlanRequest): string[] {
  const { command, target, dbSegments } = run;
  const algorithm = seedAlgorithm(command, run.queryLetters, target.letters, { queries: run.querySegments > 1 || sample !== undefined, database: dbSegments > 1 });
  const options = command.searchOptions.filter(({ name }) => name !== 'dbsize' && name !== 'ignore-warnings');
  const letters = command.number('dbsize') || (dbSegments > 1 ? target.letters : 0);
  return [
    ...argumentsOf(options),
    // The plan has checked the molecule. DIAMOND's check would fail a segment that begins with a peptide such as GAGAT.
    '--ignore-warnings',
    // --log would have every task write to the same diamond.log.
    ...(command.has('log') ? ['--verbose'] : []),
    ...(algorithm ? ['--algo', algorithm] : []),
    ...(letters ? ['--dbsize', String(letters)] : []),
    ...(dbSegments > 1 ? ['--outfmt', '6', ...KEY_COLUMNS, ...command.columns] : command.formatArguments),
  ];
}

function stageSegment({ database, querySegments }: DiamondRun, request: PlanRequest): string {
  return stageFiles('search', database.paths.map((path, segment) => ({ path, folder: 'db', tasks: [segment * querySegments, (segment + 1) * querySegments - 1] })), request);
}

/** Searches one query segment against one database segment, and leaves $scratch/hits. */
export function searchBody(run: DiamondRun, request: PlanRequest): string {
  const { command, target, dbSegments, ownQueryFiles, database, staged } = run;
  const diamond = toolCall(command.executable, request);
  const result = dbSegments > 1 ? 'table' : command.format === DAA ? 'hits.daa' : 'hits';
  const files = [
    `--query ${ownQueryFiles ? commandLine(ownQueryFiles) : '"$scratch/queries.fa"'}`,
    `--out "$scratch/${result}"`,
    ...run.queryLists.map(({ name }) => `--${name} "$scratch/${name}"`),
    ...(command.has('tmpdir') ? [] : ['--tmpdir "$scratch"']),
  ];
  const steps = [
    `require_version ${quote(run.version)} ${diamond} version`,
    ...(staged ? [stageSegment(run, request)] : []),
    `measured ${diamond} ${command.mode} --threads ${run.threads} --db ${staged ? '"$staged"/db' : database.folder}/${database.name} \\\n  ${files.join(' ')} \\\n  ${commandLine(searchArguments(run, request))}`,
  ];
  if (dbSegments > 1) steps.push(`${awkProgram('rank-diamond.awk', request)} "$scratch/table" >"$scratch/hits"`);
  if (command.format === DAA) steps.push('mv "$scratch/hits.daa" "$scratch/hits"');

  const given = command.number('dbsize') ? ` (--dbsize makes it ${command.value('dbsize')})` : '';
  const how = dbSegments > 1 ? "\nEvery segment is searched with it as --dbsize, so e-values are the whole database's." : '';
  const length = comment(`Effective database length: ${target.letters} letters${given} in ${target.sequences} sequences.${how}`);
  return [segmentIds(run.querySegments, dbSegments), length, ownQueryFiles ? 'echo "query segment $query_segment: all queries"' : FETCH_QUERIES, steps.join('\n')].join('\n\n');
}
