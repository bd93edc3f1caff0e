import type { QueryScan } from '../../partition/scan-queries.js';
import type { Candidate } from '../../plan/schema.js';
import type { Restrictions } from '../search/constraints.js';
import type { SplitOptions } from '../workload.js';
import type { BlastCommand } from './command.js';
import type { Target } from './target.js';

/** The splits that would change this command's result, given its inputs as well as its options. */
export function restrictionsOn(command: BlastCommand, target: Target, queries: QueryScan, { identical }: SplitOptions): Restrictions {
  const { formatNumber, name, restrictions } = command;
  const batches = identical && formatNumber === 11 && name === 'blastn' ? "an identical archive needs blastn's own batches of queries, which no split can reproduce" : undefined;
  const titles = formatNumber === 18 && !queries.asciiOnly ? '-outfmt 18 would lose the letters outside ASCII in the query titles' : undefined;
  return { queries: restrictions.queries ?? batches, database: restrictions.database ?? target.restriction ?? titles };
}

/** Where the chosen plan's output may differ from the unsplit command's. */
export function caveatsOn(
  command: BlastCommand,
  { querySegments, dbSegments }: Candidate,
  { ranksByStrand, batchLetters }: { ranksByStrand: boolean; batchLetters?: number },
  { identical }: SplitOptions,
): string[] {
  const caveats: string[] = [];
  if (!batchLetters && querySegments * dbSegments > 1) {
    caveats.push('blastn sizes its batches of queries as it goes, and a rare weak HSP can come or go with them. Set BATCH_SIZE in the environment to fix them, split or not.');
  }
  if (ranksByStrand && dbSegments > 1) {
    caveats.push('With this scoring, subjects that tie in score and e-value but match opposite strands may come in another order than in the unsplit output.');
  }
  if (command.formatNumber === 11 && querySegments * dbSegments > 1 && !identical) {
    caveats.push("The archive holds the unsplit run's queries and alignments, but may group them into records differently.");
  }
  return caveats;
}
