// A chunk's sorted records fall into groups: equal bins along the whole reference, then the reads
// without a place, and then whatever samtools sorts after those. The chunk's file OFFSETS has a row
// for the start of each group, and one for the end: a position in the BAM file, and the bytes of
// BAM before it.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { RunError } from '../../../errors.js';
import { BamRecords, FIELDS, recordBytesAt } from '../../../formats/bam.js';
import { bgzfBlocks, singleBlocks } from '../../../formats/bgzf.js';
import { readNumbers, writeNumbers } from '../../../formats/number-table.js';
import { type Block, onlyFirst, START } from '../../../formats/text-blocks.js';
import { sumOf, upTo } from '../../../numbers.js';
import { evenRange, sampleOf } from '../../../partition/even-ranges.js';

export const OFFSETS = 'offsets';

const BINS = 4096;
const UNPLACED = BINS;
const REST = BINS + 1;
const ROWS = BINS + 3;
const COLUMNS = 3;
const REVERSE = 0x10;

/** Records that samtools sorts as equals are always in one group. */
function grouping(contigLengths: number[]): (data: Buffer, at: number) => number {
  const starts = [0];
  for (const length of contigLengths) starts.push(starts.at(-1)! + length);
  const binLetters = Math.floor(starts.at(-1)! / BINS) + 1;
  return (data, at) => {
    const contig = data.readInt32LE(at + FIELDS.contig);
    const position = data.readInt32LE(at + FIELDS.position);
    if (contig < 0) return position < 0 && !(data[at + FIELDS.flag]! & REVERSE) ? UNPLACED : REST;
    const within = Math.max(0, Math.min(position, contigLengths[contig]!));
    return Math.floor((starts[contig]! + within) / binLetters);
  };
}

/** For the file "hits" in a task's scratch folder. */
export function writeOffsets(scratch: string): void {
  const bam = join(scratch, 'hits');
  const records = new BamRecords(bam, true);
  const rows: number[] = [];
  let groupOf: ReturnType<typeof grouping> | undefined;
  let recordBytes = 0;
  function locate({ text, position }: Block): void {
    const header = records.header!;
    groupOf ??= grouping(header.contigLengths);
    for (let at = 0; at < text.length; at += recordBytesAt(text, at)) {
      const group = groupOf(text, at);
      if (group < rows.length / COLUMNS - 1) throw new RunError(`${bam}: it is not sorted`);
      while (rows.length <= COLUMNS * group) {
        rows.push(position.offset, position.skip + at, header.bytes + recordBytes + at);
      }
    }
    recordBytes += text.length;
  }
  // Each position is within one block of BGZF, so that reading from it inflates little in vain.
  for (const block of singleBlocks(bam)) {
    const whole = records.push(block);
    if (whole) locate(whole);
  }
  const last = records.end();
  if (last) locate(last);
  while (rows.length < COLUMNS * ROWS) {
    rows.push(statSync(bam).size, 0, records.header!.bytes + recordBytes);
  }
  writeNumbers(join(scratch, OFFSETS), rows);
}

export interface SortedChunk {
  bam: string;
  offsets: string;
}

/**
 * The units of which regions are made: each bin, then each chunk's unplaced reads, and then the
 * rest. Unplaced reads keep their order, and may be most of a sample.
 */
export const unitsFor = (chunks: number): number => BINS + chunks + 1;

function rowOf(unit: number, chunk: number, chunks: number): number {
  if (unit <= BINS) return unit;
  if (unit === unitsFor(chunks)) return ROWS - 1;
  return chunk < unit - BINS ? REST : UNPLACED;
}

/** The units [from, to) of a region. All regions hold about as many bytes. */
export function regionOf(chunks: SortedChunk[], region: number, regions: number): [number, number] {
  const tables = sampleOf(chunks).map(({ offsets }) => readNumbers(offsets, 0, COLUMNS * ROWS));
  const bytesBefore = (table: Float64Array, row: number): number => table[COLUMNS * row + 2]!;
  const bytesOf = (group: number): number =>
    sumOf(tables, table => bytesBefore(table, group + 1) - bytesBefore(table, group));
  const unplaced = chunks.map(() => bytesOf(UNPLACED) / chunks.length);
  return evenRange([...upTo(BINS).map(bytesOf), ...unplaced, bytesOf(REST)], region, regions);
}

/** A region as BAM without compression: the first chunk's header, and each chunk's records. */
export function* regionBytes(chunks: SortedChunk[], units: [number, number]): Generator<Buffer> {
  const first = chunks[0]!;
  const headerBytes = readNumbers(first.offsets, 0, COLUMNS)[2]!;
  for (const { text } of onlyFirst(headerBytes, bgzfBlocks(first.bam, first.bam, START))) {
    yield text;
  }
  for (const [chunk, { bam, offsets }] of chunks.entries()) {
    const [from, to] = units.map(unit => rowOf(unit, chunk, chunks.length)) as [number, number];
    if (from === to) continue;
    const rows = readNumbers(offsets, COLUMNS * from, COLUMNS * (to - from + 1));
    const start = { offset: rows[0]!, skip: rows[1]! };
    const end = { offset: rows.at(-3)!, skip: rows.at(-2)! };
    let missingBytes = rows.at(-1)! - rows[2]!;
    if (missingBytes === 0) continue;
    for (const { text } of bgzfBlocks(bam, bam, start, end)) {
      missingBytes -= text.length;
      yield text;
    }
    if (missingBytes !== 0) {
      throw new RunError(`${bam}: damaged; delete it, and submit the run again`);
    }
  }
}
