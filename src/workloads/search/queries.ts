import { fstatSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fillBash } from '../../bash-template.js';
import { InputError } from '../../errors.js';
import { openText } from '../../formats/plain-text.js';
import { CleanCopy } from '../../partition/clean-copy.js';
import type { Span } from '../../partition/cut-points.js';
import { type QueryReading, type QueryScan, scanQueries } from '../../partition/scan-queries.js';
import { type Fingerprint, fingerprint } from '../../run-folder/fingerprint.js';
import type { PlanRequest } from '../workload.js';
import { writeTable } from './tables.js';
import { QUERY_COPY, QUERY_TABLE } from './task-queries.js';

export { QUERY_COPY, QUERY_TABLE };
const QUERY_COLUMNS = [
  'segment',
  'offset',
  'bytes',
  'first_query',
  'last_query',
  'letters',
  'first_searched',
];
const MIN_LINKED_BYTES = 2 ** 26;

export interface Queries extends QueryScan {
  inputs: Fingerprint[];
  fromPipe: boolean;
}

export interface SequenceCopying extends QueryReading {
  /**
   * The tool accepts a file without a single record. The copy is then empty, and one segment of no
   * queries.
   */
  mayBeEmpty?: boolean;
}

/** Whether tasks may read a file where it is, if it proves clean. */
export function isLinkable({ bytes }: Fingerprint, path: string, draftFolder: string): boolean {
  // The nodes must see the run folder, and so they see a file on the same file system.
  return bytes >= MIN_LINKED_BYTES && statSync(path).dev === statSync(draftFolder).dev;
}

/** Refuses a file without sequences, or gives its scan one segment of none. */
function handleEmptyFile(scan: QueryScan, reading: SequenceCopying, shownName: string): void {
  const isAccepted = reading.mayBeEmpty && (reading.skipsEmptyRecords || !scan.hasOnlyEmptyRecords);
  if (!isAccepted) throw new InputError(`${shownName}: holds no sequences`);
  scan.records.add(0, 0, 0);
  scan.batches.add(0, 0, 0);
  scan.notes.push(`${shownName} holds no sequences, so there is nothing to search.`);
}

/**
 * Copies a file of sequences into the run folder as clean FASTA, or links to a large one that is
 * clean already. "-" is standard input.
 */
export async function copySequences(
  given: string,
  copyName: string,
  reading: SequenceCopying,
  request: PlanRequest,
): Promise<Queries> {
  const holdsQueries = copyName === QUERY_COPY;
  const name = holdsQueries ? (request.sample?.queries ?? given) : given;
  const isStdin = name === '-' || name === '/dev/stdin';
  if (isStdin && process.stdin.isTTY) {
    throw new InputError(
      'the command names no query file, and standard input is a terminal; ' +
        'name one, or pipe the queries in',
    );
  }
  const path = isStdin ? '-' : resolve(request.workingDirectory, name);
  const shownName = isStdin ? 'standard input' : name;
  const source = await openText(path, shownName);
  const isFile = !isStdin && statSync(path).isFile();
  const input = isFile ? { ...fingerprint(path), holdsQueries } : undefined;
  const linkable = input && isLinkable(input, path, request.draftFolder);

  const copyPath = join(request.draftFolder, copyName);
  rmSync(copyPath, { force: true });
  const copy = new CleanCopy(copyPath, linkable ? path : undefined);
  const scan = await scanQueries(source, copy, reading);
  if (scan.records.count === 0) handleEmptyFile(scan, reading, shownName);
  if (!copy.made) {
    symlinkSync(path, copyPath);
    scan.notes.push(
      `${shownName} is large and clean, so tasks read it where it is. ` +
        'Leave it unchanged until the run is done.',
    );
  }

  const stats = isStdin ? fstatSync(0) : statSync(path);
  const fromPipe = stats.isFIFO() || stats.isSocket();
  return {
    ...scan,
    fromPipe,
    altered: scan.altered || !input,
    inputs: input ? [{ ...input, copied: copy.made }] : [],
  };
}

export interface QuerySegment {
  /** The queries whose results it supplies. */
  own: Span;
  /** What it searches: more than its own where a tool's batch must stay whole. */
  searched: Span;
}

export const lettersIn = ({ start, end }: Span): number => end.letters - start.letters;

export function writeQueryTable(segments: QuerySegment[], draftFolder: string): void {
  const rows = segments.map(({ own, searched }, segment) => {
    const bytes = searched.end.offset - searched.start.offset;
    const firstQuery = own.start.records + 1;
    const lastQuery = own.end.records;
    const firstSearched = searched.start.records + 1;
    const { offset } = searched.start;
    return [segment, offset, bytes, firstQuery, lastQuery, lettersIn(own), firstSearched];
  });
  writeTable(join(draftFolder, QUERY_TABLE), QUERY_COLUMNS, rows);
}

/** Bash that puts the queries of segment $query_segment in $scratch/queries.fa. */
export function fetchQueries(): string {
  return fillBash('search/fetch-queries.sh');
}

/** Bash that turns a search task's number into its two segment IDs. */
export function segmentIds(querySegments: number, dbSegments: number): string {
  return fillBash('search/segment-ids.sh', { querySegments, dbSegments });
}
