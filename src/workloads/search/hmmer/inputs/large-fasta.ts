// To count every letter of a file takes nearly as long as HMMER takes to search it with one model.
// Only the planner's balance depends on letters, so those of a large file are estimated.
import { statSync } from 'node:fs';
import { LineReader } from '../../../../formats/line-reader.js';
import { readRange } from '../../../../formats/read-range.js';
import { upTo } from '../../../../numbers.js';
import type { InputRecord } from './input-record.js';
import { formatOf } from './records.js';

const MIN_LARGE_BYTES = 2 ** 24;
const SAMPLES = 64;
const SAMPLE_BYTES = 2 ** 15;
const BUFFER_BYTES = 2 ** 20;
const LF = 10;
const CR = 13;
const TITLE_START = 62;
const TITLE = />[^\r\n]*/g;

export function isLargeFasta(path: string): boolean {
  return statSync(path).size >= MIN_LARGE_BYTES && formatOf(path) === 'fasta';
}

/** From samples that are spread evenly over the file. */
export function estimateSizes(path: string): { bytes: number; records: number; letters: number } {
  const bytes = statSync(path).size;
  const samples = upTo(SAMPLES).map(index => {
    const { data } = readRange(path, Math.floor((index * bytes) / SAMPLES), SAMPLE_BYTES);
    return data.toString('latin1');
  });
  const scale = bytes / samples.join('').length;
  const text = samples.join('\n');
  const titles = text.match(TITLE)?.length ?? 1;
  const letters = text.replace(TITLE, '').replace(/\s+/g, '').length;
  return { bytes, records: Math.ceil(scale * titles), letters: Math.ceil(scale * (letters + 1)) };
}

function indexOrEnd(buffer: Buffer, byte: number, from: number): number {
  const index = buffer.indexOf(byte, from);
  return index === -1 ? buffer.length : index;
}

/** Where each record starts, by the rule of fasta-records.ts. */
export function* titleOffsets(path: string, bufferBytes = BUFFER_BYTES): Generator<number> {
  const reader = new LineReader(path, bufferBytes);
  let bufferOffset = 0;
  let isInTitle = false;
  while (reader.fill()) {
    const buffer = reader.buffer.subarray(0, reader.end);
    // A file may lack either byte, and the search for it must not be repeated for each title.
    let nextCr = -1;
    let nextLf = -1;
    for (let at = 0; at < buffer.length;) {
      if (isInTitle) {
        if (nextCr < at) nextCr = indexOrEnd(buffer, CR, at);
        if (nextLf < at) nextLf = indexOrEnd(buffer, LF, at);
        at = Math.min(nextCr, nextLf);
        isInTitle = at === buffer.length;
      } else {
        at = indexOrEnd(buffer, TITLE_START, at);
        isInTitle = at < buffer.length;
        if (isInTitle) yield bufferOffset + at;
      }
    }
    bufferOffset += buffer.length;
    reader.start = reader.end;
  }
}

/** Every record with its exact place, and with letters in proportion to its bytes. */
export function* roughRecords(path: string): Generator<InputRecord> {
  const { bytes, letters } = estimateSizes(path);
  const recordOf = (offset: number, end: number): InputRecord => {
    const share = (end - offset) / bytes;
    return { offset, end, letters: Math.max(1, Math.round(share * letters)), kinds: 0 };
  };
  let previous: number | undefined;
  for (const offset of titleOffsets(path)) {
    if (previous !== undefined) yield recordOf(previous, offset);
    previous = offset;
  }
  if (previous !== undefined) yield recordOf(previous, bytes);
}
