// FASTA as HMMER reads it: a title runs from any ">" to the next CR or LF. Nothing is cleaned or
// checked, because tasks get the user's own bytes.
import { LineReader } from '../../../../formats/line-reader.js';
import type { InputRecord } from './input-record.js';

const BUFFER_BYTES = 2 ** 20;
const LF = 10;
const CR = 13;

/** Bits for what a sequence holds. */
const LETTER = 1;
export const THYMINE = 2;
export const URACIL = 4;
export const GAP = 8;
const TITLE = 16;

function kindOf(character: string): number {
  if (character === '>') return TITLE;
  if (/[Tt]/.test(character)) return LETTER | THYMINE;
  if (/[Uu]/.test(character)) return LETTER | URACIL;
  if (/[-._~]/.test(character)) return LETTER | GAP;
  return /[ \t\r\n]/.test(character) ? 0 : LETTER;
}

const KINDS = Uint8Array.from({ length: 256 }, (_, byte) => kindOf(String.fromCharCode(byte)));

function titleEnd(buffer: Buffer, at: number, end: number): number {
  while (at < end && buffer[at] !== LF && buffer[at] !== CR) at++;
  return at;
}

/** Adds the letters up to the next title to the record, and returns where they end. */
function readLetters(buffer: Buffer, at: number, end: number, record: InputRecord): number {
  let letters = 0;
  let kinds = 0;
  for (; at < end; at++) {
    const kind = KINDS[buffer[at]!]!;
    if (kind === TITLE) break;
    letters += kind & LETTER;
    kinds |= kind;
  }
  record.letters += letters;
  record.kinds |= kinds;
  return at;
}

const recordAt = (offset: number): InputRecord => ({ offset, end: offset, letters: 0, kinds: 0 });

export function* fastaRecords(
  path: string,
  from: number,
  bufferBytes = BUFFER_BYTES,
): Generator<InputRecord> {
  const reader = new LineReader(path, bufferBytes, from);
  let bufferOffset = from;
  let record = recordAt(from);
  let hasTitle = false;
  let isInTitle = false;
  while (reader.fill()) {
    const { buffer, end } = reader;
    for (let at = 0; at < end;) {
      if (isInTitle) {
        at = titleEnd(buffer, at, end);
        isInTitle = at === end;
        continue;
      }
      at = readLetters(buffer, at, end, record);
      if (at === end) break;
      record.end = bufferOffset + at;
      if (hasTitle) yield record;
      record = recordAt(record.end);
      hasTitle = true;
      isInTitle = true;
    }
    bufferOffset += end;
    reader.start = end;
  }
  record.end = bufferOffset;
  if (hasTitle) yield record;
}
