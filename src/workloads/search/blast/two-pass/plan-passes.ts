// The files and scripts of a two-pass search: segments nominate subjects, and then the user's own
// command searches those. docs/split-search.md has the method.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Bash, bash, fillBash } from '../../../../bash-template.js';
import { formatAlias } from '../../../../formats/blast-alias.js';
import type { QueryRange } from '../../../../formats/nominees.js';
import type { ListLengths } from '../../../../merge/shortlist.js';
import { nomineeRoomBytes } from '../../../../model/second-pass.js';
import { firstReaching } from '../../../../partition/balance.js';
import type { Place, Span } from '../../../../partition/cut-points.js';
import { toolWords } from '../../../run-tool.js';
import { type PlanRequest, RUN_TASK } from '../../../workload.js';
import type { QuerySegment } from '../../queries.js';
import { awkProgram } from '../../stages.js';
import { writeTable } from '../../tables.js';
import type { BlastQueries } from '../read-queries.js';
import { aliasArgument, cutsOf, SEGMENT_ALIAS, writeSegmentAliases } from '../segment-aliases.js';
import {
  type BlastRun,
  checkQueryOrder,
  directBody,
  directOptions,
  searchValues,
  setUp,
} from '../task-bodies.js';
import { threadOptions } from '../threads.js';
import { firstPassOptions, listLengthsOf, NO_LIMIT } from './first-pass.js';
import type { Selection } from './selection.js';
import {
  LONG_BATCH_TABLE,
  MERGE_BATCH_TABLE,
  MERGE_TASK_TABLE,
  type SecondPassSettings,
} from './settings.js';
import type { Layout } from './subset.js';

/** However little room there is, a segment may list so many subjects for a query. */
const MIN_LISTED_SUBJECTS = 8;
const SHORTEST_ALIAS = 'shortest';
/** Nobody reads a nomination's title, and this one cannot upset list-subjects.awk. */
const SEGMENT_TITLE = 'segment';

export interface TwoPassRun extends BlastRun {
  layout: Layout;
  selection?: Selection;
  queries: BlastQueries;
  segments: QuerySegment[];
  /** The queries of each merge task. */
  mergeSpans: Span[];
  wholeBatches: boolean;
}

export interface TwoPassPlan {
  searchBody: string;
  mergeBody: string;
  secondPass: SecondPassSettings;
}

/** The byte range and the query numbers of a span, as the tables have them. */
function cellsOf({ start, end }: Span): number[] {
  return [start.offset, end.offset - start.offset, start.records + 1, end.records];
}

function mergeTaskRows({ mergeSpans, segments }: TwoPassRun): number[][] {
  const queriesBefore = {
    count: segments.length,
    lettersBefore: (count: number) => segments[count - 1]?.own.end.records ?? 0,
  };
  const segmentOf = (query: number): number =>
    firstReaching(queriesBefore, query, 1, segments.length) - 1;
  return mergeSpans.map((span, task) => {
    const neededSegments = [segmentOf(span.start.records + 1), segmentOf(span.end.records)];
    return [task, ...cellsOf(span), ...neededSegments];
  });
}

/** Each batch has nominees of its own, since a search costs its queries times all its subjects. */
function* mergeBatchRows({ mergeSpans, queries, wholeBatches }: TwoPassRun): Generator<number[]> {
  const { batches, longBatches } = queries;
  let batch = 0;
  let nextLong = 0;
  const endAfter = (start: Place, span: Span): Place => {
    while (batches.place(batch).records <= start.records) batch++;
    return wholeBatches ? batches.place(batch) : span.end;
  };
  for (const [task, span] of mergeSpans.entries()) {
    for (let { start } = span; start.records < span.end.records;) {
      const end = endAfter(start, span);
      while ((longBatches[nextLong]?.last ?? Infinity) <= start.records) nextLong++;
      const isLong = (longBatches[nextLong]?.first ?? Infinity) <= end.records;
      yield [task, ...cellsOf({ start, end }), Number(isLong)];
      start = end;
    }
  }
}

function writeTables(run: TwoPassRun, { draftFolder }: PlanRequest): void {
  const spanColumns = ['task', 'offset', 'bytes', 'first_query', 'last_query'];
  const taskColumns = [...spanColumns, 'first_segment', 'last_segment'];
  writeTable(join(draftFolder, MERGE_TASK_TABLE), taskColumns, mergeTaskRows(run));
  writeTable(join(draftFolder, MERGE_BATCH_TABLE), [...spanColumns, 'long'], mergeBatchRows(run));
  const longRows = run.queries.longBatches.map(({ first, last }: QueryRange) => [first, last]);
  writeTable(join(draftFolder, LONG_BATCH_TABLE), ['first_query', 'last_query'], longRows);
}

/** Writes the segments' aliases, and returns the value of -db for $db_segment. */
function writeAliases(run: TwoPassRun, request: PlanRequest): Bash {
  const { target, stagedDatabase, selection, layout } = run;
  const searched = { ...target, title: SEGMENT_TITLE, members: (stagedDatabase ?? target).members };
  writeSegmentAliases(run, searched, selection?.totals ?? target, request);
  if (!selection) return aliasArgument(run, request, SEGMENT_ALIAS);
  const range = { start: selection.shortest, end: selection.shortest + 1 };
  const path = join(request.draftFolder, 'db', `${SHORTEST_ALIAS}.${layout.letter}al`);
  writeFileSync(path, formatAlias(searched, range));
  return aliasArgument(run, request, SEGMENT_ALIAS, SHORTEST_ALIAS);
}

function lengthsOf(run: TwoPassRun, { environment }: PlanRequest): ListLengths | undefined {
  const lengths = listLengthsOf(run.command, environment);
  if (!lengths || !run.selection) return lengths;
  // Every segment searches the shortest sequence, and may nominate it.
  const repeats = run.dbSegments - 1;
  return { preliminary: lengths.preliminary + repeats, nominated: lengths.nominated + repeats };
}

function nominateFunction(run: TwoPassRun, threads: number, request: PlanRequest): Bash {
  const { command, options, version } = run;
  const text = fillBash('blast/nominate.sh', {
    blast: toolWords(command.executable, request.cluster),
    options: [...firstPassOptions(command, options), ...threadOptions(command, version, threads)],
    listSubjects: bash(awkProgram('list-subjects.awk', request)),
    refuseWrongResults: bash(fillBash('blast/refuse-wrong-results.sh')),
  });
  return bash(text);
}

function firstPassBody(run: TwoPassRun, segmentAlias: Bash, request: PlanRequest): string {
  const queries = run.queries.records.end.records;
  const roomBytes = nomineeRoomBytes(queries, request.cluster);
  return fillBash('blast/first-pass.sh', {
    ...searchValues(run, request),
    nominate: nominateFunction(run, run.threads, request),
    segmentAlias,
    listLength: lengthsOf(run, request)?.nominated,
    noLimit: NO_LIMIT,
    bytesPerQuery: Math.floor(roomBytes / (queries * run.dbSegments)),
    minRows: MIN_LISTED_SUBJECTS,
    numberQueries: bash(awkProgram('number-queries.awk', request)),
    packNominees: bash(awkProgram('pack-nominees.awk', request)),
  });
}

function secondPassBody(run: TwoPassRun, request: PlanRequest): string {
  const { command, target, querySegments, dbSegments } = run;
  return fillBash('blast/second-pass.sh', {
    querySegments,
    lastSearch: querySegments * dbSegments - 1,
    setUp: setUp({ ...run, stagedDatabase: undefined }, request),
    nominate: nominateFunction(run, 1, request),
    blastdbcmd: toolWords(command.sibling('blastdbcmd'), request.cluster),
    database: target.whole[1],
    dbType: command.dbType,
    blast: toolWords(command.executable, request.cluster),
    options: directOptions({ ...run, threads: 1 }),
    refuseWrongResults: bash(fillBash('blast/refuse-wrong-results.sh')),
    runTask: bash(RUN_TASK),
    checkQueryOrder: checkQueryOrder(command, request),
  });
}

export function planTwoPasses(run: TwoPassRun, request: PlanRequest): TwoPassPlan {
  writeTables(run, request);
  // This may add a link to the run folder, so it comes before the set-ups, which make the links.
  const segmentAlias = writeAliases(run, request);
  return {
    searchBody: firstPassBody(run, segmentAlias, request),
    mergeBody: secondPassBody(run, request),
    secondPass: {
      layout: { ...run.layout, statistics: run.selection?.totals },
      segmentCuts: cutsOf(run),
      lengths: lengthsOf(run, request),
      shortest: run.selection?.shortest,
      hasGiIndex: run.target.hasGiIndex ?? false,
    },
  };
}

/** For a calibration: the user's own command on one segment, which shows what its hits cost. */
export function wholeSearchOfSegment(run: TwoPassRun, request: PlanRequest): string {
  return directBody(run, request, writeAliases(run, request));
}
