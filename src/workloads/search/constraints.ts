import { InputError } from '../../errors.js';
import type { Constraints } from '../../model/choose.js';
import { counted } from '../../words.js';
import type { SplitOptions } from '../workload.js';

/** Why the command allows no split of its queries, or of its database. */
export interface Restrictions {
  queries?: string;
  database?: string;
  /** Whether a split database gives the unsplit bytes, so that --identical allows it. */
  databaseIsExact?: boolean;
}

export function splitsDatabase({ strategy, dbSegments = 1 }: SplitOptions): boolean {
  return dbSegments > 1 || strategy === 'database' || strategy === 'hybrid';
}

function splitsQueries({ strategy, querySegments = 1 }: SplitOptions): boolean {
  return querySegments > 1 || strategy === 'hybrid';
}

function contradictsQuerySegments({ strategy, querySegments }: SplitOptions): boolean {
  if (querySegments === undefined) return false;
  if (strategy === 'database') return querySegments !== 1;
  return strategy === 'hybrid' && querySegments === 1;
}

function contradictsDbSegments({ strategy, dbSegments }: SplitOptions): boolean {
  if (dbSegments === undefined || !strategy) return false;
  return strategy === 'query' ? dbSegments !== 1 : dbSegments === 1;
}

/** Refuses a split that contradicts itself, or that would change the result. */
export function refuseUnsafeSplit(asked: SplitOptions, restrictions: Restrictions): void {
  const { strategy, querySegments, dbSegments } = asked;
  if (contradictsQuerySegments(asked)) {
    throw new InputError(`--strategy ${strategy} contradicts --query-segments ${querySegments}`);
  }
  if (contradictsDbSegments(asked)) {
    throw new InputError(`--strategy ${strategy} contradicts --db-segments ${dbSegments}`);
  }
  if (splitsDatabase(asked) && asked.identical && !restrictions.databaseIsExact) {
    throw new InputError(
      '--identical allows only query segmentation; remove it, ' +
        'or the option that splits the database',
    );
  }
  if (splitsDatabase(asked) && restrictions.database) {
    throw new InputError(`the database cannot be split: ${restrictions.database}`);
  }
  if (splitsQueries(asked) && restrictions.queries) {
    throw new InputError(`the queries cannot be split: ${restrictions.queries}`);
  }
}

/**
 * What is left for the model to choose, given how finely the inputs can be cut. Adds to `notes`
 * what it had to change.
 */
export function splitConstraints(
  asked: SplitOptions,
  restrictions: Restrictions,
  units: { queryUnits: number; dbUnits: number },
  notes: string[],
): Constraints {
  refuseUnsafeSplit(asked, restrictions);
  const capSegments = (
    segments: number | undefined,
    max: number,
    what: string,
  ): number | undefined => {
    if (segments === undefined || segments <= max) return segments;
    notes.push(`The ${what} can be cut into only ${counted(max, 'segment')}, not ${segments}.`);
    return max;
  };
  if (restrictions.queries) notes.push(`The queries are not split: ${restrictions.queries}.`);
  if (restrictions.database && restrictions.database !== restrictions.queries) {
    notes.push(`The database is not split: ${restrictions.database}.`);
  }

  // A strategy without a count needs at least two segments. Only the note matters here.
  if (asked.strategy === 'hybrid' && !asked.querySegments) {
    capSegments(2, units.queryUnits, 'queries');
  }
  if (splitsDatabase(asked) && !asked.dbSegments) capSegments(2, units.dbUnits, 'database');

  const constraints: Constraints = { strategy: asked.strategy, querySegments: 1, dbSegments: 1 };
  if (!restrictions.queries) {
    constraints.querySegments = capSegments(asked.querySegments, units.queryUnits, 'queries');
  }
  if (!restrictions.database && (!asked.identical || restrictions.databaseIsExact)) {
    constraints.dbSegments = capSegments(asked.dbSegments, units.dbUnits, 'database');
  }
  return constraints;
}

/**
 * For a tool that may not behave as the tested ones do: split only the queries, on one thread each,
 * unless the user asks for more.
 */
export function safestSplit(asked: SplitOptions, why: string, notes: string[]): SplitOptions {
  const { threads = 1 } = asked;
  if (splitsDatabase(asked) || threads > 1) {
    notes.push(
      `${why}. It is split as you asked, ` +
        'although the safest plan splits only the queries, with one thread a task.',
    );
  } else {
    notes.push(`${why}, so only the queries are split, on one thread each.`);
  }
  return { ...asked, threads, dbSegments: splitsDatabase(asked) ? asked.dbSegments : 1 };
}
