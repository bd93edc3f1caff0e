import type { Shares } from '../../partition/balance.js';
import type { CutPoints } from '../../partition/cut-points.js';
import type { QueryScan } from '../../partition/scan-queries.js';
import type { QuerySegment } from '../search/queries.js';
import type { SplitOptions } from '../workload.js';
import type { BlastCommand } from './command.js';

/** A batch with a query this long may pass twice the batch size, and BLAST then searches it in chunks that depend on its neighbours. */
const CHUNKED_QUERY_LETTERS = 9000;

export interface QueryCutting {
  /** Where segments may begin and end. */
  points: CutPoints;
  cut: (shares: Shares) => QuerySegment[];
  note?: string;
}

/**
 * Where results depend on the other queries of a batch, every batch must be the one that unsplit BLAST would form.
 * So segments end where batches end. If the user insists on more segments than batches, each searches the whole of
 * its batches, and the merge keeps its own queries.
 */
export function queryCutting(command: BlastCommand, scan: QueryScan, asked: SplitOptions, { batchLetters, canDropQueries }: { batchLetters?: number; canDropQueries: boolean }): QueryCutting {
  const at = (points: CutPoints): QueryCutting => ({ points, cut: shares => points.split(shares).map(span => ({ own: span, searched: span })) });
  const showsBatches = command.format.merge === 'archive' && asked.identical;
  const batchesMatter = command.name === 'blastn' || command.linksHsps || showsBatches || scan.longestLetters >= CHUNKED_QUERY_LETTERS;
  if (!batchLetters || !batchesMatter) return at(scan.records);

  const wanted = asked.querySegments ?? (asked.strategy === 'hybrid' ? 2 : 1);
  if (wanted <= scan.batches.count || scan.records.count === scan.batches.count) return at(scan.batches);
  const why = `${command.name}'s results depend on its batches of queries, of which there ${scan.batches.count === 1 ? 'is 1' : `are ${scan.batches.count}`}`;
  if (!canDropQueries) return { ...at(scan.batches), note: `${why}, so no batch is cut.` };
  const cut = (shares: Shares): QuerySegment[] => scan.records.split(shares).map(own => ({ own, searched: scan.batches.enclose(own) }));
  return { points: scan.records, cut, note: `${why}. Segments that share a batch each search all of it, which is exact but no faster.` };
}
