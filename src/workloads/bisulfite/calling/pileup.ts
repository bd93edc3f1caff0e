import { RunError } from '../../../errors.js';
import { bufferBytesAmong, LineReader } from '../../../formats/line-reader.js';
import { BIN_LETTERS, HEAD_BYTES, MAX_CYCLES, REACH, UNKNOWN } from './calls.js';

/** A Set holds at most 2^24 keys, so a bin's fragments are spread over this many. */
const SETS = 64;

/**
 * Counts from place `origin`: unmethylated, then methylated. Those from `start` to `end` are final.
 */
export interface Window {
  counts: Uint32Array;
  origin: number;
  start: number;
  end: number;
}

/** Adds up all chunks' calls, one bin of the genome at a time. */
export class Pileup {
  /** Calls by their low 17 bits: cycle, mate, context and state. */
  readonly byCycle = new Float64Array(16 * MAX_CYCLES);
  duplicates = 0;
  /** For each chunk, a bit for each fragment that repeats an earlier one. */
  readonly duplicateBits: Uint8Array[];

  constructor(
    private readonly chunks: { path: string; fragments: number }[],
    private readonly deduplicates: boolean,
  ) {
    this.duplicateBits = chunks.map(
      ({ fragments }) => new Uint8Array(deduplicates ? Math.ceil(fragments / 8) : 0),
    );
  }

  *windows(letters: number): Generator<Window> {
    const readers = this.chunks.map(
      ({ path }) => new LineReader(path, bufferBytesAmong(this.chunks.length)),
    );
    const counts = new Uint32Array(2 * (Math.min(letters, BIN_LETTERS) + 2 * REACH));
    for (let binStart = 0; binStart < letters; binStart += BIN_LETTERS) {
      const seen = Array.from({ length: SETS }, () => new Set<number>());
      // In the order of the input, so that any split keeps the first of equal fragments.
      for (const [chunk, reader] of readers.entries()) {
        this.#addBin(reader, binStart, counts, seen, this.duplicateBits[chunk]!);
      }
      const binEnd = binStart + BIN_LETTERS;
      yield {
        counts,
        origin: binStart - REACH,
        start: Math.max(0, binStart - REACH),
        end: binEnd >= letters ? letters : binEnd - REACH,
      };
      // The counts near the bin's end carry over into the next window.
      counts.copyWithin(0, 2 * BIN_LETTERS).fill(0, 4 * REACH);
    }
    const damaged = readers.find(reader => reader.ensure(1));
    if (damaged) {
      throw new RunError(`${damaged.path}: damaged; delete it, and submit the run again`);
    }
  }

  #addBin(
    reader: LineReader,
    binStart: number,
    counts: Uint32Array,
    seen: Set<number>[],
    duplicateBits: Uint8Array,
  ): void {
    const { byCycle } = this;
    while (reader.ensure(HEAD_BYTES)) {
      const anchor = reader.view.getFloat64(reader.start, true) - binStart;
      const bytes = HEAD_BYTES + 4 * reader.view.getUint16(reader.start + 12, true);
      if (!(anchor >= 0 && anchor < BIN_LETTERS) || !reader.ensure(bytes)) return;
      const { view, start } = reader;
      reader.start += bytes;
      if (this.deduplicates) {
        const span = view.getUint16(start + 14, true);
        const strand = view.getUint8(start + 16);
        const key = 4 * (Math.floor(anchor / SETS) * REACH + span) + strand;
        const keys = seen[anchor % SETS]!;
        const sizeBefore = keys.size;
        keys.add(key);
        if (keys.size === sizeBefore) {
          const fragment = view.getUint32(start + 8, true);
          duplicateBits[fragment >>> 3]! |= 1 << (fragment & 7);
          this.duplicates++;
          continue;
        }
      }
      for (let at = start + HEAD_BYTES; at < start + bytes; at += 4) {
        const call = view.getInt32(at, true);
        byCycle[call & 0x1ffff]!++;
        const context = (call >> 1) & 3;
        const place = anchor + (call >>> 17);
        if (context !== UNKNOWN) counts[2 * place + (call & 1)]!++;
      }
    }
  }
}
