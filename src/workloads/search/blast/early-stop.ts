// With composition-based statistics, BLAST stops refining a batch's last query early: once every
// query of the batch has its full number of significant hits, it skips the subjects whose first
// e-value is over five times the threshold. Refining can make such a subject better than the last
// one kept. So that hit depends on the batches, and on threads, each of which has its own list.
import type { BlastCommand } from './command.js';
import type { Target } from './target.js';
import { compositionMode, evalueOf } from './two-pass/first-pass.js';

/** With -evalue at or below this, BLAST keeps no subject that it could skip. */
const SIGNIFICANT_EVALUE = 0.002;

export const EARLY_STOP_CAVEAT =
  'Rarely, a query that reaches the hit limit with weak hits gets different last hits ' +
  'than in an unsplit run. --identical prevents that, and so does -evalue 0.002 or lower.';

export function mayStopEarly(command: BlastCommand, target: Target): boolean {
  const refinesHits = command.allowsTwoPasses || command.program.hasRounds;
  if (!refinesHits || compositionMode(command) === 0) return false;
  if (evalueOf(command) <= SIGNIFICANT_EVALUE) return false;
  return target.sequences > command.hitLimit;
}
