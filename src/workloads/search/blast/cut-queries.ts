import { join } from 'node:path';
import type { Shares } from '../../../partition/balance.js';
import type { CutPoints, Span } from '../../../partition/cut-points.js';
import { QUERY_COPY, type QuerySegment } from '../queries.js';
import type { PlanRequest } from '../../workload.js';
import type { BlastCommand } from './command.js';
import { lastBatchLooksSearchable, lastQueryLooksSearchable } from './last-batch.js';
import type { BlastQueries } from './read-queries.js';

/**
 * A batch with a query this long may pass twice the batch size, and BLAST then searches it in
 * chunks that depend on its neighbours.
 */
const CHUNKED_QUERY_LETTERS = 9000;
/** These describe a query in other words if no query of its batch can be searched. */
const MESSAGE_FORMATS = [13, 14, 15, 16];
/** With so many batches for each task at work, cutting only between them costs under 5%. */
const MANY_BATCHES_PER_TASK = 20;

export interface QueryCutting {
  /** Where segments may begin and end. */
  points: CutPoints;
  cut: (shares: Shares) => QuerySegment[];
  /** Whether every segment searches whole batches. */
  wholeBatches: boolean;
  note?: string;
}

export interface CuttingOptions {
  /** Whether a merge can take a segment's own queries out of a whole batch. */
  canDropQueries: boolean;
  /** Whether this BLAST is newer than any that was tested. */
  untested: boolean;
  /** Whether a batch's last query may get other hits: see early-stop.ts. */
  stopsEarly: boolean;
  /** Whether the searches will only nominate subjects, for a second pass with its own batches. */
  onlyNominates: boolean;
}

/** Whether the output could change if BLAST formed other batches of queries. */
export function batchesMatter(
  command: BlastCommand,
  scan: BlastQueries,
  { split, draftFolder }: PlanRequest,
): boolean {
  if (command.name === 'blastn' || command.linksHsps || command.program.hasRounds) return true;
  // The first query of a batch is reported with the K of the last profile that the batch matched.
  if (command.program.searchesProfiles) return true;
  if (scan.longestLetters >= CHUNKED_QUERY_LETTERS || scan.longBatches.length > 0) return true;
  // BLAST fails on a batch of only empty records, which other batches could bring about.
  if (scan.endsWithEmptyRecords && scan.batches.count > 1) return true;
  if (command.format.merge === 'archive') return split.identical ?? false;
  const isText = command.isTextReport || command.formatNumber === 7;
  if (!isText && !MESSAGE_FORMATS.includes(command.formatNumber)) return false;
  if (split.identical) return true;
  const queryPath = join(draftFolder, QUERY_COPY);
  return !lastBatchLooksSearchable(queryPath, scan, command.has('lcase_masking'));
}

function hasManyBatches({ batches }: BlastQueries, { cluster, split }: PlanRequest): boolean {
  const tasks = Math.max(cluster.cores, split.querySegments ?? 1);
  return batches.count >= MANY_BATCHES_PER_TASK * tasks;
}

/** Segments that end at these points, and search only their own queries. */
function cuttingAt(points: CutPoints, scan: BlastQueries): QueryCutting {
  return {
    points,
    cut: shares => points.split(shares).map(span => ({ own: span, searched: span })),
    wholeBatches: points === scan.batches,
  };
}

/**
 * Where results depend on the other queries of a batch, every batch must be the one that unsplit
 * BLAST would form. So segments end where batches end. If the user insists on more segments than
 * batches, each searches the whole of its batches, and the merge keeps its own queries.
 */
export function queryCutting(
  command: BlastCommand,
  scan: BlastQueries,
  request: PlanRequest,
  { canDropQueries, untested, stopsEarly, onlyNominates }: CuttingOptions,
): QueryCutting {
  const { records, batches } = scan;
  const nominatesAlike = scan.longBatches.length === 0 && !command.has('ungapped');
  if (onlyNominates && nominatesAlike && !untested) return cuttingAt(records, scan);

  const avoidsEarlyStop = stopsEarly && (request.split.identical || hasManyBatches(scan, request));
  const keepsBatches = untested || avoidsEarlyStop || batchesMatter(command, scan, request);
  if (!scan.batchLetters || !keepsBatches) return cuttingAt(records, scan);

  const { querySegments, strategy } = request.split;
  const minSegments = querySegments ?? (strategy === 'hybrid' ? 2 : 1);
  if (minSegments <= batches.count || records.count === batches.count) {
    return cuttingAt(batches, scan);
  }

  const howMany = batches.count === 1 ? 'is 1' : `are ${batches.count}`;
  const why =
    `${command.name}'s results depend on its batches of queries, ` + `of which there ${howMany}`;
  if (!canDropQueries) return { ...cuttingAt(batches, scan), note: `${why}, so no batch is cut.` };
  const cut = (shares: Shares): QuerySegment[] =>
    records.split(shares).map(own => ({ own, searched: batches.enclose(own) }));
  return {
    points: records,
    cut,
    wholeBatches: true,
    note:
      `${why}. Segments that share a batch each search all of it, ` +
      'which is exact but no faster.',
  };
}

/** For segments that cut batches: a note if one may end with a batch that cannot be searched. */
export function unsearchableBatchNotes(
  command: BlastCommand,
  spans: Span[],
  { draftFolder }: PlanRequest,
): string[] {
  if (!MESSAGE_FORMATS.includes(command.formatNumber)) return [];
  const queryPath = join(draftFolder, QUERY_COPY);
  const masksLowerCase = command.has('lcase_masking');
  const doubtful = spans.find(span => !lastQueryLooksSearchable(queryPath, span, masksLowerCase));
  if (!doubtful) return [];
  return [
    `Query ${doubtful.end.records} may be too short or too simple to search. BLAST may ` +
      'report such a query differently than in an unsplit run. --identical prevents that.',
  ];
}
