import { statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError } from '../../errors.js';
import { openText } from '../../formats/plain-text.js';
import type { Span } from '../../partition/cut-points.js';
import { type QueryReading, type QueryScan, scanQueries } from '../../partition/scan-queries.js';
import { type Fingerprint, fingerprint } from '../../plan/fingerprint.js';
import type { PlanRequest } from '../workload.js';

export const QUERY_COPY = 'queries.fa';
const QUERY_TABLE = 'query-segments.tsv';

export interface Queries extends QueryScan {
  inputs: Fingerprint[];
}

/** Copies a file of sequences into the run folder as clean FASTA. "-" is standard input. */
export async function copySequences(given: string, copyName: string, reading: QueryReading, request: PlanRequest): Promise<Queries> {
  const name = copyName === QUERY_COPY ? (request.sample?.queries ?? given) : given;
  const piped = name === '-' || name === '/dev/stdin';
  if (piped && process.stdin.isTTY) throw new InputError('the command names no query file, and standard input is a terminal; name one, or pipe the queries in');
  const path = piped ? '-' : resolve(request.workingDirectory, name);
  const shown = piped ? 'standard input' : name;
  const scan = await scanQueries(await openText(path, shown), join(request.draftFolder, copyName), reading);
  if (scan.records.count === 0) throw new InputError(`${shown}: holds no sequences`);
  const isFile = !piped && statSync(path).isFile();
  return { ...scan, altered: scan.altered || !isFile, inputs: isFile ? [fingerprint(path, true)] : [] };
}

export interface QuerySegment {
  /** The queries whose results it supplies. */
  own: Span;
  /** What it searches: more than its own where a tool's batch must stay whole. */
  searched: Span;
}

export const lettersIn = ({ start, end }: Span): number => end.letters - start.letters;

export function writeQueryTable(segments: QuerySegment[], draftFolder: string): void {
  const rows = segments.map(({ own, searched }, segment) =>
    [segment, searched.start.offset, searched.end.offset - searched.start.offset, own.start.records + 1, own.end.records, lettersIn(own)].join('\t'),
  );
  writeFileSync(join(draftFolder, QUERY_TABLE), `segment\toffset\tbytes\tfirst_query\tlast_query\tletters\n${rows.join('\n')}\n`);
}

/** Bash that puts the queries of segment $query_segment in $scratch/queries.fa. */
export const FETCH_QUERIES = `read -r _ offset bytes first_query last_query _ <<<"$(table_row "$run/${QUERY_TABLE}" "$query_segment")"
echo "query segment $query_segment: queries $first_query to $last_query"
copy_bytes "$run/${QUERY_COPY}" "$offset" "$bytes" "$scratch/queries.fa"`;

/** Bash that turns a search task's number into its two segment IDs. */
export function segmentIds(querySegments: number, dbSegments: number): string {
  return `query_segment=$((task % ${querySegments})) # of ${querySegments}
db_segment=$((task / ${querySegments})) # of ${dbSegments}
echo "database segment $db_segment"`;
}
