// Which queries a search task holds, from the run's table of segments.
import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import type { RunFolder } from '../../run-folder/run-folder.js';
import { counted } from '../../words.js';
import { readTable } from './tables.js';

// search/fetch-queries.sh reads these two files.
export const QUERY_COPY = 'queries.fa';
export const QUERY_TABLE = 'query-segments.tsv';
const MAX_ID_BYTES = 200;

export interface SegmentRow {
  offset: number;
  /** From 1. */
  firstQuery: number;
  lastQuery: number;
  /** Whether it searches more than its own queries, to keep a batch whole. */
  sharesBatch: boolean;
  letters: number;
  bytes: number;
}

export function readSegments(table: string): SegmentRow[] {
  return [...readTable(table)].map(row => {
    const [, offset = 0, bytes = 0, firstQuery = 0, lastQuery = 0, letters = 0, searched] = row;
    return { offset, bytes, firstQuery, lastQuery, letters, sharesBatch: searched !== firstQuery };
  });
}

function idAt(path: string, offset: number): string | undefined {
  const buffer = Buffer.alloc(MAX_ID_BYTES);
  const descriptor = openSync(path, 'r');
  const length = readSync(descriptor, buffer, 0, MAX_ID_BYTES, offset);
  closeSync(descriptor);
  return /^>\s*([^\s\p{Cc}]+)/u.exec(buffer.toString('utf8', 0, length))?.[1];
}

export function describeQueriesOf(run: RunFolder, stage: string, task: number): string | undefined {
  const hasFiles = [QUERY_TABLE, QUERY_COPY].every(name => existsSync(run.file(name)));
  if (stage !== 'search' || !hasFiles) return undefined;
  const row = readSegments(run.file(QUERY_TABLE))[task % run.plan.querySegments];
  const id = row && !row.sharesBatch && idAt(run.file(QUERY_COPY), row.offset);
  if (!id) return undefined;
  const queries = row.lastQuery - row.firstQuery + 1;
  if (queries > 1) {
    return `It holds ${counted(queries, 'query', 'queries')}, starting with "${id}".`;
  }
  return `It holds only the query "${id}", of ${counted(row.letters, 'letter')}.`;
}
