// Finds where a file of sequences or models can be cut.
import { createWriteStream, statSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { causeOf, InputError } from '../../../../errors.js';
import { compressorOf, decompress } from '../../../../formats/decompress.js';
import { readBytes } from '../../../../formats/plain-text.js';
import { readRange } from '../../../../formats/read-range.js';
import { CutPoints } from '../../../../partition/cut-points.js';
import type { Format } from '../settings.js';
import { DamagedModel, type InputRecord } from './input-record.js';
import { formatOf, recordsOf } from './records.js';

export const MAX_CUT_POINTS = 2 ** 16;
const MAGIC_BYTES = 16;
/** Of UTF-8, and of UTF-16 in either order. */
const BYTE_ORDER_MARK = /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/;
/** Assumed of a format that hpcgen does not read. */
const OTHER_BYTES_PER_LETTER = 2;

export interface Scan {
  format: Format;
  /** A file of another format is one piece, whose records are not counted. */
  points: CutPoints;
}

export interface Scanning {
  /** The name that messages use. */
  shownName: string;
  /** Whether the program passes over a sequence without letters. */
  skipsEmptyRecords?: boolean;
  onRecord?: (record: InputRecord) => void;
}

/** Whether a path is an ordinary file, and not a pipe. */
export function isOrdinaryFile(path: string, shownName: string): boolean {
  if (path === '-') {
    if (!process.stdin.isTTY) return false;
    throw new InputError('standard input is a terminal; name a file in place of "-", or pipe one');
  }
  try {
    return statSync(path).isFile();
  } catch (error) {
    throw new InputError(`${shownName}: cannot read it: ${causeOf(error)}`);
  }
}

export function isCompressed(path: string, shownName: string): boolean {
  try {
    return compressorOf(readRange(path, 0, MAGIC_BYTES).data) !== undefined;
  } catch (error) {
    throw new InputError(`${shownName}: cannot read it: ${causeOf(error)}`);
  }
}

/** Copies a file or a pipe, and undoes only its compression. */
export async function copyPlain(path: string, shownName: string, copyPath: string): Promise<void> {
  const { chunks } = await decompress(readBytes(path, shownName), shownName);
  try {
    await pipeline(chunks, createWriteStream(copyPath));
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${copyPath}: cannot write a copy of ${shownName}: ${causeOf(error)}`);
  }
}

export function asOnePiece(bytes: number, letters = bytes / OTHER_BYTES_PER_LETTER): Scan {
  return { format: 'other', points: CutPoints.from([bytes, 1, Math.ceil(letters)]) };
}

export function cutPointsOf(records: Iterable<InputRecord>, scanning: Scanning): CutPoints {
  const points = new CutPoints(MAX_CUT_POINTS);
  let count = 0;
  let letters = 0;
  for (const record of records) {
    scanning.onRecord?.(record);
    const isEmpty = record.letters === 0;
    if (!isEmpty || !scanning.skipsEmptyRecords) count++;
    letters += record.letters;
    // An empty record stays with the one before it, so that every segment has work.
    if (!isEmpty) points.add(record.end, count, letters);
    else if (points.count > 0) points.extendEnd(record.end, count);
  }
  return points;
}

/** HMMER refuses these too, but only once a task has waited in the queue. */
function refuseByteOrderMark(path: string, shownName: string): void {
  const head = readRange(path, 0, MAGIC_BYTES).data.toString('latin1');
  if (!BYTE_ORDER_MARK.test(head)) return;
  throw new InputError(
    `${shownName}, line 1: starts with a byte-order mark, which HMMER cannot read; ` +
      'save the file as ASCII, or as UTF-8 without that mark',
  );
}

export function scanFile(path: string, scanning: Scanning): Scan {
  const { shownName } = scanning;
  const { size } = statSync(path);
  if (size === 0) throw new InputError(`${shownName}: the file is empty; check how it was made`);
  refuseByteOrderMark(path, shownName);
  const format = formatOf(path);
  try {
    const points = cutPointsOf(recordsOf(path, format), scanning);
    return points.count > 0 ? { format, points } : asOnePiece(size);
  } catch (error) {
    if (!(error instanceof DamagedModel)) throw error;
    throw new InputError(
      `${shownName}, ${error.message}; the file is damaged, so copy or build it again`,
    );
  }
}
