// What every merge and join assumes about the queries in a tool's output, checked as it is read.
import { RunError } from '../errors.js';

const ADVICE =
  'hpcgen cannot combine these results, so it wrote no output. The tool may have changed: ' +
  'see docs/tool-versions.md, or plan again with --query-segments 1 --db-segments 1 --threads 1';

/** For output that is complete, but not what hpcgen relies on. A retry will not help. */
export function brokenAssumption(path: string, finding: string): RunError {
  return new RunError(`${path}: ${finding}. ${ADVICE}`);
}

export function outOfOrder(path: string, query: number, previous: number): RunError {
  const finding =
    query === previous
      ? `query ${query} appears twice`
      : `query ${query} comes after query ${previous}, so the queries are out of order`;
  return brokenAssumption(path, finding);
}

/** The queries that a file must hold, by the tool's own numbers, which count from 1. */
export interface ExpectedQueries {
  first: number;
  last: number;
  /** Whether the tool may have left this one out, where a format has a place for every query. */
  mayOmit?: (query: number) => boolean;
}

/** Follows the query numbers in one file. */
export class QueryOrder {
  #previous: number;

  constructor(
    private readonly path: string,
    private readonly expected: ExpectedQueries,
  ) {
    this.#previous = expected.first - 1;
  }

  /** For a hit. Queries without hits do not appear, and one query's hits stay together. */
  hit(query: number): void {
    const { first, last } = this.expected;
    if (query < first || query > last) throw this.#outOfRange(query);
    if (query < this.#previous) throw outOfOrder(this.path, query, this.#previous);
    this.#previous = query;
  }

  /** For a format that has every query once. Returns how many were left out before this one. */
  query(query: number): number {
    const { first, last } = this.expected;
    if (query < first || query > last) throw this.#outOfRange(query);
    if (query <= this.#previous) throw outOfOrder(this.path, query, this.#previous);
    return this.#moveTo(query);
  }

  /** After the last `query`. Returns how many were left out at the end. */
  end(): number {
    return this.#moveTo(this.expected.last + 1);
  }

  #moveTo(query: number): number {
    const next = this.#previous + 1;
    for (let skipped = next; skipped < query; skipped++) {
      if (this.expected.mayOmit?.(skipped)) continue;
      throw brokenAssumption(this.path, `query ${skipped} is missing or out of order`);
    }
    this.#previous = query;
    return query - next;
  }

  #outOfRange(query: number): RunError {
    const { first, last } = this.expected;
    const finding = `it has results for query ${query}, but holds queries ${first} to ${last}`;
    return brokenAssumption(this.path, finding);
  }
}
