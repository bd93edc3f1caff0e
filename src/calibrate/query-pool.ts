import { writeFileSync } from 'node:fs';
import { linesOf } from '../formats/line-reader.js';
import { sumOf } from '../numbers.js';
import type { WholeQuery } from '../workloads/workload.js';

const MAX_POOL_LETTERS = 2e7;
const MAX_POOL_QUERIES = 2e5;
/** A query is never cut shorter than this. */
const MIN_CUT_LETTERS = 5000;
/** Multiples of this fall evenly over [0, 1), however many are taken. */
const GOLDEN_FRACTION = (Math.sqrt(5) - 1) / 2;

interface Query {
  letters: number;
  /** Its bytes. A sequence is cut to so many letters, and then has only those. */
  take: (maxLetters: number) => { bytes: Buffer; letters: number };
}

interface FileSizes {
  queries: number;
  queryLetters: number;
}

function sequenceQuery(title: string, sequence: string): Query {
  return {
    letters: sequence.length,
    take(maxLetters) {
      const kept = sequence.slice(0, maxLetters);
      return { bytes: Buffer.from(`${title}${kept}\n`, 'latin1'), letters: kept.length };
    },
  };
}

/** The queries of a clean FASTA file. */
export function* fastaQueries(path: string): Generator<Query> {
  let title: string | undefined;
  let sequence = '';
  for (const line of linesOf(path)) {
    if (line.startsWith('>')) {
      if (title) yield sequenceQuery(title, sequence);
      title = line;
      sequence = '';
    } else if (sequence.length < MAX_POOL_LETTERS) {
      sequence += line.slice(0, MAX_POOL_LETTERS).trimEnd();
    }
  }
  if (title) yield sequenceQuery(title, sequence);
}

export function* uncutQueries(queries: Iterable<WholeQuery>): Generator<Query> {
  for (const { letters, read } of queries) {
    yield { letters, take: () => ({ bytes: read(), letters }) };
  }
}

/** Queries from all over a file, in an order in which any stretch is a fair sample of it. */
export class QueryPool {
  readonly letters: number;
  readonly #queries: Query[];
  #next = 0;

  constructor(queries: Iterable<Query>, file: FileSizes) {
    const share = Math.min(MAX_POOL_LETTERS / file.queryLetters, MAX_POOL_QUERIES / file.queries);
    // Ranks are in [0, 1). The pool holds the queries with the lowest, in that order.
    const ranked: { rank: number; query: Query }[] = [];
    let count = 0;
    for (const query of queries) {
      const rank = (count * GOLDEN_FRACTION) % 1;
      count++;
      const isKept = rank < share || ranked.length === 0;
      if (isKept && query.letters > 0) ranked.push({ rank, query });
    }
    this.#queries = ranked.sort((a, b) => a.rank - b.rank).map(({ query }) => query);
    this.letters = sumOf(this.#queries, ({ letters }) => letters);
  }

  /** Writes the next sample, of about so many letters. A much longer sequence is cut short. */
  writeSample(path: string, letters: number): void {
    const wantedLetters = Math.min(letters, this.letters);
    const maxQueryLetters = Math.max(MIN_CUT_LETTERS, 2 * letters);
    const records: Buffer[] = [];
    let taken = 0;
    while (taken < wantedLetters) {
      const record = this.#queries[this.#next % this.#queries.length]!.take(maxQueryLetters);
      this.#next++;
      records.push(record.bytes);
      taken += record.letters;
    }
    writeFileSync(path, Buffer.concat(records));
  }
}
