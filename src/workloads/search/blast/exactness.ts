import type { Candidate } from '../../../run-folder/plan-schema.js';
import type { Restrictions } from '../constraints.js';
import { compareVersions } from '../../tested-versions.js';
import type { PlanRequest, SplitOptions } from '../../workload.js';
import type { BlastCommand } from './command.js';
import { UNARCHIVABLE } from './database-paths.js';
import { EARLY_STOP_CAVEAT, mayStopEarly } from './early-stop.js';
import type { Inspection } from './inspect.js';
import type { BlastQueries } from './read-queries.js';
import type { Target } from './target.js';
import { CULLING_OPTIONS } from './two-pass/first-pass.js';

/** From this version, BLAST ranks subjects by the HSPs that -qcov_hsp_perc has left. */
const RANKS_AFTER_FILTERING = '2.16';
const ADAPTIVE_BATCHES =
  '--identical needs a single task, ' +
  'since blastn sizes each batch of queries by the hits of the one before, ' +
  'and a rare weak HSP can appear or disappear when the batches change';
const NON_ASCII_NAME =
  'blast_formatter cannot merge this format for a database whose name has letters outside ASCII';
const UNLIMITED_NOMINEES =
  'pass on every subject that has a hit. On a large database, that takes more time and disk.';
const NON_ASCII_TITLES = '-outfmt 18 would lose the letters outside ASCII in the query titles';

/** The splits that would change this command's result, whatever its inputs. */
export function restrictionsOf(
  command: BlastCommand,
  { split, environment }: PlanRequest,
): Restrictions {
  const { restrictions } = command;
  const adaptsBatches = command.name === 'blastn' && !Number(environment.BATCH_SIZE);
  const batches = split.identical && adaptsBatches ? ADAPTIVE_BATCHES : undefined;
  return { ...restrictions, queries: restrictions.queries ?? batches };
}

/** Why the hits of database segments, or of segments that share a batch, cannot be merged. */
export function onePassRestrictionOn(
  command: BlastCommand,
  target: Target,
  queries: BlastQueries,
): string | undefined {
  const losesTitles = command.formatNumber === 18 && !queries.asciiOnly;
  const losesName =
    command.format.merge !== 'table' && target.members.some(member => UNARCHIVABLE.test(member));
  const restriction = command.onePassRestrictions.database ?? target.restriction;
  if (restriction) return restriction;
  if (losesName) return NON_ASCII_NAME;
  return losesTitles ? NON_ASCII_TITLES : undefined;
}

/** The splits that would change the result, given the inputs. */
export function restrictionsOn(
  command: BlastCommand,
  target: Target,
  queries: BlastQueries,
  request: PlanRequest,
): Restrictions {
  const restrictions = restrictionsOf(command, request);
  const database = command.allowsTwoPasses
    ? (restrictions.database ?? target.restriction)
    : onePassRestrictionOn(command, target, queries);
  return { ...restrictions, database };
}

/**
 * Why one pass over a split database may order this search's subjects differently. The planner
 * then splits it only if it must.
 */
export function orderCaveatOf(
  command: BlastCommand,
  { ranksByStrand, version }: Inspection,
): string | undefined {
  if (command.has('qcov_hsp_perc') && compareVersions(version, RANKS_AFTER_FILTERING) < 0) {
    return (
      'This BLAST+ ranks a subject by its best HSP even if -qcov_hsp_perc drops that one, ' +
      'so such a subject may come in a different order than in the unsplit output.'
    );
  }
  if (!ranksByStrand) return undefined;
  return (
    'With this scoring, subjects that tie in score and e-value but match opposite ' +
    'strands may come in a different order than in the unsplit output.'
  );
}

/** How a plan searches. */
export interface PlanShape extends Pick<Candidate, 'querySegments' | 'dbSegments' | 'threads'> {
  twoPasses: boolean;
  /** Whether the searches that write the output have other batches than the unsplit run. */
  cutsBatches: boolean;
}

function twoPassNotes(command: BlastCommand, { longBatches }: BlastQueries): string[] {
  const culling = CULLING_OPTIONS.find(name => command.has(name));
  if (culling) return [`With -${culling}, database segments ${UNLIMITED_NOMINEES}`];
  const [long] = longBatches;
  if (!long) return [];
  return [
    `BLAST searches very long queries in chunks, first those near query ${long.last}. ` +
      `For these, database segments ${UNLIMITED_NOMINEES}`,
  ];
}

/** Where the chosen plan's output may differ from the unsplit command's, or costs more to keep. */
export function caveatsOn(
  command: BlastCommand,
  inspection: Inspection,
  { querySegments, dbSegments, threads, twoPasses, cutsBatches }: PlanShape,
  { identical }: SplitOptions,
): string[] {
  const { queries, target } = inspection;
  const orderCaveat = orderCaveatOf(command, inspection);
  const caveats = twoPasses ? twoPassNotes(command, queries) : [];
  const isSplit = querySegments * dbSegments > 1;
  const mergesHits = dbSegments > 1 && !twoPasses;
  const alignsOnThreads = threads > 1 && !twoPasses;
  if (mayStopEarly(command, target) && (cutsBatches || alignsOnThreads)) {
    caveats.push(EARLY_STOP_CAVEAT);
  }
  if (queries.fixesBatches || (isSplit && !queries.batchLetters)) {
    caveats.push(
      'blastn adjusts its batches of queries during a search, so a rare weak HSP can appear or ' +
        'disappear when the queries are split. --identical prevents that, with a single task.',
    );
  }
  if (mergesHits && !command.allowsTwoPasses && target.sequences > command.hitLimit) {
    caveats.push(
      "With a split database, a query that overflows BLAST's own hit list can get better hits " +
        'than in an unsplit run. The run counts such queries. --identical prevents that.',
    );
  }
  if (orderCaveat && mergesHits) caveats.push(orderCaveat);
  const regroups = (isSplit && !twoPasses) || queries.fixesBatches;
  if (command.formatNumber === 11 && regroups && !identical) {
    caveats.push(
      "The archive holds the unsplit run's queries and alignments, " +
        'but may group them into records differently.',
    );
  }
  if (command.formatNumber === 11 && queries.altered) {
    caveats.push(
      "The queries were cleaned first, so the archive lacks BLAST's messages about " +
        'any characters that it would have skipped.',
    );
  }
  const outHasExtension = /\.(json|xml)$/i.test(command.value('out') ?? '');
  if (command.formatNumber === 13 && outHasExtension && !identical) {
    caveats.push(
      'The list of files names them as they are on disk, ' +
        "which BLAST's own list does not for this ending of -out.",
    );
  }
  return caveats;
}
