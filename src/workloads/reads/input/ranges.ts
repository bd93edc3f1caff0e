// A chunk's piece has the file RANGES, which says where its reads are.
import { type Layout, MateCursor } from '../../../formats/mates.js';
import { textRange, wholeText } from '../../../formats/read-files.js';
import { ReadCursor } from '../../../formats/reads.js';
import { storedBlocks } from '../../../formats/stored-text.js';
import { START, textOf } from '../../../formats/text-blocks.js';
import type { Chunks } from '../../../formats/chunks.js';
import type { Mark } from '../../../partition/count-reads.js';
import type { Settings } from '../settings.js';
import { copyIn, type InputFile, inputFiles } from './files.js';

export const RANGES = 'ranges';
export const FIRST_MARK: Mark = { ...START, records: 0, lines: 0 };

export type Access = 'in place' | 'copy' | 'from start';

/** A chunk's reads of one source. */
export interface SourceRange {
  source: number;
  /** For each of its files: where to start reading and, of a copy, what the piece has. */
  starts: { access: Access; mark: Mark; lastSegment?: number }[];
  /** The records of each file that come before the chunk's. */
  recordsBefore: number;
  /** Absent for all the rest. */
  reads?: number;
}

export interface Ranges {
  formatVersion: 1;
  ranges: SourceRange[];
}

export function wholeSource(source: number, { sources }: Settings): SourceRange {
  const starts = sources[source]!.files.map(() => ({ access: 'from start', mark: FIRST_MARK }));
  return { source, starts: starts as SourceRange['starts'], recordsBefore: 0 };
}

/**
 * Reading starts so many records before the chunk, since whether a read has a mate depends on its
 * neighbours.
 */
export function leadingRecords(layout: Layout, recordsBefore: number): number {
  return layout === 'mixed' ? Math.min(1, recordsBefore) : 0;
}

function openAt(file: InputFile, start: SourceRange['starts'][0], piece: string): Promise<Chunks> {
  const { access, mark, lastSegment } = start;
  if (access === 'from start') return wholeText(file);
  const blocks =
    access === 'copy'
      ? storedBlocks(copyIn(piece, file), mark, lastSegment!)
      : textRange(file, mark);
  return Promise.resolve(textOf(blocks));
}

/** Its first step is to the first of the leading records, or else of the chunk's. */
export async function openRange(
  { source, starts, recordsBefore }: SourceRange,
  settings: Settings,
  piece: string,
): Promise<MateCursor> {
  const { layout } = settings.sources[source]!;
  const skipped = recordsBefore - leadingRecords(layout, recordsBefore);
  const files = inputFiles(settings).filter(file => file.source === source);
  const cursors: ReadCursor[] = [];
  for (const [at, file] of files.entries()) {
    const start = starts[at]!;
    const cursor = new ReadCursor(await openAt(file, start, piece), file.name);
    cursor.resumeAfter(start.mark.records, start.mark.lines);
    while (cursor.count < skipped && (cursor.next() || (await cursor.more()))) {
      // These are an earlier chunk's.
    }
    cursors.push(cursor);
  }
  return new MateCursor(layout, cursors, settings.looseNames, settings.otherNames);
}
