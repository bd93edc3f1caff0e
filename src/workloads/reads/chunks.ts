// How many chunks, of what size, on how many threads, and whether they are padded.
import { InputError } from '../../errors.js';
import type { Problem } from '../../model/problem.js';
import { sum } from '../../numbers.js';
import type { Shares } from '../../partition/balance.js';
import { splitConstraints } from '../search/constraints.js';
import { decideSplit, type Decision } from '../search/decide.js';
import type { QuerySegment } from '../search/queries.js';
import type { PlanRequest } from '../workload.js';
import type { Alignment } from './aligner.js';
import { reasonNotToSplit } from './caution.js';

/** Padding is left out where it would add more than this to the run's time. */
const MAX_PADDING_SHARE = 0.05;
const PADDED_NOTE =
  'Each chunk is padded so that its reads keep their positions in the input, ' +
  "and the records match the unsplit run's.";
const UNPADDED_NOTE =
  'The chunks are not padded, since that would take over 5% longer. Ties between equal hits ' +
  'may be broken differently than in the unsplit run; --identical prevents that.';

/**
 * Chunks of whole units, each as near to its share as leaves a unit for every later one. All but
 * the last unit have `unitLetters`.
 */
export function evenCut(
  { queries, queryLetters, queryUnits }: Pick<Problem, 'queries' | 'queryLetters' | 'queryUnits'>,
  unitLetters = queryLetters / queryUnits,
): (shares: Shares) => QuerySegment[] {
  function placeAt(units: number): QuerySegment['own']['start'] {
    const letters = Math.min(queryLetters, Math.round(units * unitLetters));
    return { offset: units, letters, records: Math.round((queries * letters) / queryLetters) };
  }
  return shares => {
    const sizes = typeof shares === 'number' ? new Array<number>(shares).fill(1) : shares;
    const total = sum(sizes);
    let sizeSoFar = 0;
    let end = 0;
    return sizes.map((size, at) => {
      const start = end;
      const laterChunks = sizes.length - 1 - at;
      sizeSoFar += size;
      const idealEnd = Math.round(((sizeSoFar / total) * queryLetters) / unitLetters);
      const maxEnd = queryUnits - laterChunks;
      end = laterChunks === 0 ? maxEnd : Math.min(maxEnd, Math.max(start + 1, idealEnd));
      const span = { start: placeAt(start), end: placeAt(end) };
      return { own: span, searched: span };
    });
  };
}

export function refuseDatabaseSplit({ split }: PlanRequest, reason: string): void {
  const { strategy = 'query', dbSegments = 1 } = split;
  if (strategy !== 'query') throw new InputError(`${reason}; leave out --strategy`);
  if (dbSegments > 1) throw new InputError(`${reason}; leave out --db-segments`);
}

export interface Chunking {
  problem: Problem;
  decision: Decision;
  padded: boolean;
}

/** `safest` pads the chunks whatever that costs. */
export function chooseChunks(
  plain: Problem,
  alignment: Alignment,
  unitLetters: number | undefined,
  request: PlanRequest,
  notes: string[],
  safest: boolean,
): Chunking {
  const { batch } = alignment;
  const unsplittable = reasonNotToSplit(alignment, request, notes);
  const { split, cluster, sampleLetters } = request;
  const constraints = {
    ...splitConstraints({ ...split, dbSegments: 1 }, { queries: unsplittable }, plain, notes),
    threads: split.threads,
  };
  function chunkingFor(problem: Problem, padded: boolean): Chunking {
    const decision = decideSplit(problem, cluster, constraints, evenCut(problem, unitLetters));
    decision.summary.reason =
      'The reads are cut into chunks, and each is aligned to the whole reference.';
    return { problem, decision, padded: padded && decision.choice.querySegments > 1 };
  }

  const unpadded = chunkingFor(plain, false);
  if (!batch || sampleLetters || unpadded.decision.choice.querySegments === 1) return unpadded;

  const costs = { ...plain.costs, secondsPerEarlierQuery: batch.paddingSecondsPerRead };
  const exact = chunkingFor({ ...plain, costs }, true);
  const exactSeconds = exact.decision.choice.predictedSeconds.total;
  const unpaddedSeconds = unpadded.decision.choice.predictedSeconds.total;
  const isCheap = exactSeconds <= (1 + MAX_PADDING_SHARE) * unpaddedSeconds;
  if (split.identical || safest || isCheap) {
    if (exact.padded) notes.push(PADDED_NOTE);
    return exact;
  }
  notes.push(UNPADDED_NOTE);
  return unpadded;
}
