// Unaligned BAM as the FASTQ that "samtools fastq" writes for it.
import { InputError } from '../errors.js';
import { excerpt } from '../printable.js';
import { type BamRecords, basesAt, FIELDS, isConsistent, recordBytesAt } from './bam.js';
import { reverseComplementInPlace } from './bases.js';
import { EXTRA_RECORD } from './sam.js';
import type { Block, Blocks } from './text-blocks.js';

const LF = 10;
const PLUS = 43;
const SLASH = 47;
const ONE = 49;
const TWO = 50;
const AT = 64;
const BASES = Buffer.from('=ACMGRSVTWYHKDBN');
const QUALITY_OFFSET = 33;
const NO_QUALITIES = 0xff;
const DEFAULT_QUALITY = 33;

const REVERSE = 0x10;
const FIRST_MATE = 0x40;
const SECOND_MATE = 0x80;
const UNPLACED = -1;
/** A place is taken for the start of a record if so many seem to follow. */
const CONFIRMING_RECORDS = 3;

function nameAt(data: Buffer, at: number): string {
  const start = at + FIELDS.name;
  return data.toString('latin1', start, start + data[at + FIELDS.nameBytes]! - 1);
}

const mateAt = (data: Buffer, at: number): number =>
  data.readUInt16LE(at + FIELDS.flag) & (FIRST_MATE | SECOND_MATE);

/** An aligner would take the earlier record for read 1. The three records follow each other. */
function refuseSwappedMates(
  data: Buffer,
  before: number,
  last: number,
  at: number,
  fileName: string,
): void {
  if (mateAt(data, at) !== FIRST_MATE || mateAt(data, last) !== SECOND_MATE) return;
  const isPairedAlready = mateAt(data, before) === FIRST_MATE && haveOneName(data, before, last);
  if (isPairedAlready || !haveOneName(data, last, at)) return;
  throw new InputError(
    `${fileName}: read 2 of "${excerpt(nameAt(data, at))}" comes before its read 1; ` +
      'sort the file with "samtools sort -n"',
  );
}

/** From the end, where neighbouring names differ. */
function haveOneName(data: Buffer, one: number, other: number): boolean {
  const bytes = data[one + FIELDS.nameBytes]!;
  if (bytes !== data[other + FIELDS.nameBytes]) return false;
  for (let at = FIELDS.name + bytes - 1; at >= FIELDS.name; at--) {
    if (data[one + at] !== data[other + at]) return false;
  }
  return true;
}

function refuseUnusable(data: Buffer, at: number, fileName: string): void {
  if (!isConsistent(data, at)) {
    throw new InputError(`${fileName}: a BAM record is damaged; copy or download the file again`);
  }
  if (data.readInt32LE(at + FIELDS.contig) === UNPLACED) return;
  const name = excerpt(nameAt(data, at));
  throw new InputError(
    `${fileName}: read "${name}" is aligned, and hpcgen takes only unaligned BAM; ` +
      'convert the file with "samtools collate" and "samtools fastq"',
  );
}

/** Returns where the record's text ends. */
function writeFastq(data: Buffer, at: number, text: Buffer, end: number): number {
  const flag = data.readUInt16LE(at + FIELDS.flag);
  if (flag & EXTRA_RECORD) return end;
  text[end++] = AT;
  const nameEnd = at + FIELDS.name + data[at + FIELDS.nameBytes]! - 1;
  for (let from = at + FIELDS.name; from < nameEnd; from++) text[end++] = data[from]!;
  const mate = flag & (FIRST_MATE | SECOND_MATE);
  if (mate === FIRST_MATE || mate === SECOND_MATE) {
    text[end++] = SLASH;
    text[end++] = mate === FIRST_MATE ? ONE : TWO;
  }
  text[end++] = LF;

  const count = data.readInt32LE(at + FIELDS.bases);
  const packed = basesAt(data, at);
  const qualities = packed + Math.ceil(count / 2);
  const hasQualities = data[qualities] !== NO_QUALITIES;
  const basesStart = end;
  const qualitiesStart = basesStart + count + 3;
  for (let base = 0; base < count; base++) {
    const pair = data[packed + (base >> 1)]!;
    text[basesStart + base] = BASES[base & 1 ? pair & 15 : pair >> 4]!;
    const quality = hasQualities ? data[qualities + base]! : DEFAULT_QUALITY;
    text[qualitiesStart + base] = QUALITY_OFFSET + quality;
  }
  if (flag & REVERSE) {
    reverseComplementInPlace(text.subarray(basesStart, basesStart + count));
    text.subarray(qualitiesStart, qualitiesStart + count).reverse();
  }
  text[qualitiesStart - 3] = LF;
  text[qualitiesStart - 2] = PLUS;
  text[qualitiesStart - 1] = LF;
  text[qualitiesStart + count] = LF;
  return qualitiesStart + count + 1;
}

function toFastq({ text: data, position }: Block, fileName: string): Block {
  // A base takes one and a half bytes in BAM, and two in FASTQ.
  const text = Buffer.allocUnsafe(Math.ceil((4 * data.length) / 3));
  let end = 0;
  let before = -1;
  let last = -1;
  for (let at = 0; at < data.length; at += recordBytesAt(data, at)) {
    refuseUnusable(data, at, fileName);
    if (before !== -1) refuseSwappedMates(data, before, last, at, fileName);
    before = last;
    last = at;
    end = writeFastq(data, at, text, end);
  }
  return { text: text.subarray(0, end), position };
}

/** Each block begins with a record, and only that record's position is known. */
export async function* bamAsFastq(
  blocks: Blocks,
  records: BamRecords,
  fileName: string,
  isPartial = false,
): AsyncGenerator<Block> {
  for await (const block of blocks) {
    const whole = records.push(block);
    if (whole) yield toFastq(whole, fileName);
  }
  const last = isPartial ? undefined : records.end();
  if (last) yield toFastq(last, fileName);
}

function looksUnaligned(data: Buffer, at: number): boolean {
  if (data.readInt32LE(at + FIELDS.contig) !== UNPLACED) return false;
  if (data.readInt32LE(at + FIELDS.mateContig) !== UNPLACED) return false;
  return isConsistent(data, at) && data[at + FIELDS.name + data[at + FIELDS.nameBytes]! - 1] === 0;
}

/** Where the first record seems to begin, or -1. `isWhole` says that the data ends the file. */
export function findBamRecord(data: Buffer, isWhole: boolean): number {
  for (let start = 0; start + FIELDS.name < data.length; start++) {
    let at = start;
    let found = 0;
    while (at + FIELDS.name < data.length && looksUnaligned(data, at)) {
      at += recordBytesAt(data, at);
      found++;
      if (found === CONFIRMING_RECORDS || (isWhole && at === data.length)) return start;
    }
  }
  return -1;
}
