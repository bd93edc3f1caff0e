// Whether a split database is searched in one pass or in two.
import type { SecondPassSizes } from '../../../../run-folder/plan-schema.js';
import type { PlanRequest } from '../../../workload.js';
import { costsOn } from '../../costs.js';
import type { BlastCommand } from '../command.js';
import { blastCosts } from '../costs.js';
import { mayStopEarly } from '../early-stop.js';
import { onePassRestrictionOn, orderCaveatOf } from '../exactness.js';
import type { Inspection } from '../inspect.js';
import { listLengthsOf, preliminaryLength } from './first-pass.js';

/** Below this, a second pass over all of a database costs less than merging hits. */
const MIN_ONE_PASS_LETTERS = 1e6;
/** Unless the profile's constants say that it takes this long for each letter of the queries. */
const MAX_REPEATED_SECONDS = 1e-3;

/**
 * A database that is no longer than BLAST's preliminary hit list cannot overflow it, so one pass is
 * exact. That is cheaper for a genome, whose few sequences would all be nominated.
 */
function prefersOnePass(
  command: BlastCommand,
  inspection: Inspection,
  { environment, split, cluster }: PlanRequest,
): boolean {
  const { target, queries } = inspection;
  if (target.sequences > preliminaryLength(command, environment)) return false;
  const defaults = blastCosts(command, queries.longestLetters);
  const repeatedSeconds = costsOn(cluster, defaults).secondsPerPair * target.letters;
  const isCheap = target.letters < MIN_ONE_PASS_LETTERS && repeatedSeconds < MAX_REPEATED_SECONDS;
  if (isCheap || split.identical) return false;
  if (command.format.merge === 'archive' || mayStopEarly(command, target)) return false;
  return !onePassRestrictionOn(command, target, queries) && !orderCaveatOf(command, inspection);
}

export function takesTwoPasses(
  command: BlastCommand,
  inspection: Inspection,
  request: PlanRequest,
): boolean {
  return command.allowsTwoPasses && !prefersOnePass(command, inspection, request);
}

export function secondPassSizes(
  command: BlastCommand,
  { queries, target }: Inspection,
  mayCutBatches: boolean,
  { environment }: PlanRequest,
): SecondPassSizes {
  return {
    batches: queries.batches.count,
    longestBatchLetters: queries.batches.longestLetters,
    longestQueryLetters: mayCutBatches ? queries.longestLetters : undefined,
    dbSequences: target.sequences,
    listLength: listLengthsOf(command, environment)?.nominated,
  };
}
