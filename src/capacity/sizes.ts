import { InputError } from '../errors.js';
import type { Cluster } from '../profile/cluster.js';
import { STRATEGIES } from '../run-folder/plan-schema.js';
import { grouped } from '../words.js';
import type { DatabaseSizes, QuerySizes, ToolFacts } from '../workloads/tool.js';
import { readBytes, readCount } from './amounts.js';
import {
  BYTES_PER_LETTER,
  LONGEST_OVER_MEAN,
  TYPICAL_LETTERS,
  TYPICAL_READ_LETTERS,
} from './defaults.js';
import { inspectCommand, inspectDatabase, type Inspected, inspectQueries } from './files.js';

const QUERY_NUMBERS = ['queries', 'query-letters', 'longest-query'] as const;
const DB_NUMBERS = ['db-letters', 'db-size'] as const;
export const SIZE_OPTIONS = ['query', ...QUERY_NUMBERS, 'db', ...DB_NUMBERS] as const;

export type SizeOptions = Partial<Record<(typeof SIZE_OPTIONS)[number], string>>;

export function refuseTogether<T extends object>(
  options: T,
  source: string,
  others: readonly (keyof T & string)[],
): void {
  const given = others.find(name => options[name] !== undefined);
  if (given) throw new InputError(`give either ${source} or --${given}, not both`);
}

function typedQueries(options: SizeOptions, tool: ToolFacts, assumptions: string[]): QuerySizes {
  const count = readCount('queries', options.queries);
  const letters = readCount('query-letters', options['query-letters']);
  const longest = readCount('longest-query', options['longest-query']);
  if (!count && !letters) {
    throw new InputError(
      'no queries: give --queries and --query-letters, or a FASTA file with --query, ' +
        'or a command after "--"',
    );
  }
  const typical = Math.min(
    tool.reads ? TYPICAL_READ_LETTERS : TYPICAL_LETTERS[tool.queries],
    longest ?? Infinity,
  );
  const queryLetters = letters ?? Math.max(count! * typical, (longest ?? 0) + count! - 1);
  const queries = count ?? Math.ceil(queryLetters / typical);
  if (!count || !letters) {
    const mean = grouped(queryLetters / queries);
    const option = count ? '--query-letters' : '--queries';
    assumptions.push(`A query is assumed to have ${mean} letters on average (${option}).`);
  }
  if (queries > queryLetters) {
    throw new InputError(
      `--query-letters: ${grouped(queryLetters)} letters are too few for ` +
        `${grouped(queries)} queries; give the total of all queries`,
    );
  }

  const min = Math.ceil(queryLetters / queries);
  const max = queryLetters - queries + 1;
  if (longest && (longest < min || longest > max)) {
    throw new InputError(
      `--longest-query: for these queries, expected ${grouped(min)} to ${grouped(max)} letters`,
    );
  }
  const timesMean = Math.min(LONGEST_OVER_MEAN, Math.sqrt(queries));
  const longestLetters = longest ?? Math.min(max, Math.round(min * timesMean));
  if (!longest && queries > 1) {
    assumptions.push(
      `The longest query is assumed to have ${grouped(longestLetters)} letters (--longest-query).`,
    );
  }
  return { queries, queryLetters, longestLetters };
}

function typedDatabase(
  options: SizeOptions,
  { subjects, reads, bytesPerDbLetter }: ToolFacts,
  assumptions: string[],
): DatabaseSizes {
  const bytesPerLetter =
    reads?.indexBytesPerLetter ?? bytesPerDbLetter ?? BYTES_PER_LETTER[subjects];
  const letters = readCount('db-letters', options['db-letters']);
  const bytes = readBytes('db-size', options['db-size']);
  if (!letters && !bytes) {
    throw new InputError(
      'no database: give --db-letters and --db-size, or its name with --db, ' +
        'or a command after "--"',
    );
  }
  if (!letters || !bytes) {
    const option = letters ? '--db-size' : '--db-letters';
    assumptions.push(
      `The ${reads ? 'reference index' : 'database'} is assumed to need ` +
        `${bytesPerLetter} bytes per letter (${option}).`,
    );
  }
  const dbLetters = letters ?? Math.ceil(bytes! / bytesPerLetter);
  return {
    dbLetters,
    dbBytes: bytes ?? Math.ceil(dbLetters * bytesPerLetter),
    dbUnits: reads ? 1 : Math.ceil(dbLetters / TYPICAL_LETTERS[subjects]),
  };
}

/**
 * The search's sizes, each from its file or from the numbers given. Adds to `assumptions` what it
 * had to guess.
 */
export async function sizesFrom(
  options: SizeOptions,
  tool: ToolFacts,
  cluster: Cluster,
  assumptions: string[],
): Promise<Inspected> {
  const { query, db } = options;
  if (query !== undefined) {
    refuseTogether(options, '--query', QUERY_NUMBERS);
  }
  if (db !== undefined) refuseTogether(options, '--db', DB_NUMBERS);
  if (query !== undefined && db !== undefined) {
    return inspectCommand(tool.commandFor(query, db), cluster);
  }

  const { queries, queryLetters, longestLetters } =
    query === undefined
      ? typedQueries(options, tool, assumptions)
      : await inspectQueries(query, tool, cluster);
  const { dbLetters, dbBytes, dbUnits } =
    db === undefined
      ? typedDatabase(options, tool, assumptions)
      : await inspectDatabase(db, tool, cluster);
  const { uncutLetters = 1 } = tool;
  const queryUnits = Math.min(queries, Math.ceil(queryLetters / uncutLetters));
  const longestUnitLetters = Math.min(queryLetters, longestLetters + uncutLetters - 1);
  const sizes = {
    queries,
    queryLetters,
    queryUnits,
    longestUnitLetters,
    dbLetters,
    dbBytes,
    dbUnits,
  };
  return {
    sizes: { ...sizes, secondPass: tool.secondPass?.(sizes, longestLetters) },
    strategies: tool.reads || tool.keepsDatabaseWhole ? ['query'] : [...STRATEGIES],
  };
}
