import { RunError } from '../../../errors.js';
import { LineReader } from '../../../formats/line-reader.js';
import { HEAD_BYTES, MAX_CYCLES, REACH, UNKNOWN } from './calls.js';

/** A Set holds at most 2^24 keys, so a bin's fragments are spread over this many. */
const SETS = 64;
/** A reader opens its file each time that its buffer is empty. */
const ALL_BUFFER_BYTES = 2 ** 28;
const MAX_BUFFER_BYTES = 2 ** 20;

/**
 * Counts from place `origin`: unmethylated, then methylated. Those from `start` to `end` are final.
 */
export interface Window {
  counts: Uint32Array;
  origin: number;
  start: number;
  end: number;
}

/** The bytes of a chunk's calls that are wanted, and the number of all its fragments. */
export interface CallFile {
  path: string;
  start: number;
  end: number;
  fragments: number;
}

export interface Tallies {
  /** Calls by their low 17 bits: cycle, mate, context and state. */
  byCycle: Float64Array;
  duplicates: number;
}

export const emptyTallies = (): Tallies => ({
  byCycle: new Float64Array(16 * MAX_CYCLES),
  duplicates: 0,
});

/** Adds up all chunks' calls, one bin of the genome at a time. */
export class Pileup implements Tallies {
  readonly byCycle = emptyTallies().byCycle;
  duplicates = 0;
  /** For each chunk, a bit for each fragment that repeats an earlier one. */
  readonly duplicateBits: Uint8Array[];

  constructor(
    private readonly chunks: CallFile[],
    private readonly deduplicates: boolean,
    private readonly binLetters: number,
  ) {
    this.duplicateBits = chunks.map(
      ({ fragments }) => new Uint8Array(deduplicates ? Math.ceil(fragments / 8) : 0),
    );
  }

  /** The files must begin one bin before `from`, since that bin's calls reach into the next. */
  *windows(letters: number, [from, to] = [0, Infinity]): Generator<Window> {
    const { binLetters, chunks } = this;
    const maxBufferBytes = Math.min(MAX_BUFFER_BYTES, Math.floor(ALL_BUFFER_BYTES / chunks.length));
    const readers = chunks.map(({ path, start, end }) => {
      return new LineReader(path, Math.min(maxBufferBytes, end - start + HEAD_BYTES), start);
    });
    const counts = new Uint32Array(2 * (Math.min(letters, binLetters) + 2 * REACH));
    for (let bin = Math.max(0, from - 1); bin < to && bin * binLetters < letters; bin++) {
      const binStart = bin * binLetters;
      const binEnd = binStart + binLetters;
      const seen = Array.from({ length: SETS }, () => new Set<number>());
      // In the order of the input, so that any split keeps the first of equal fragments.
      for (const [chunk, reader] of readers.entries()) {
        this.#addBin(reader, binStart, counts, seen, this.duplicateBits[chunk]!);
      }
      if (bin < from) {
        this.#forgetTallies();
      } else {
        const end = binEnd >= letters ? letters : binEnd - REACH;
        yield { counts, origin: binStart - REACH, start: Math.max(0, binStart - REACH), end };
      }
      // The counts near the bin's end carry over into the next window.
      counts.copyWithin(0, 2 * binLetters).fill(0, 4 * REACH);
    }
    const damaged = readers.find((reader, chunk) => reader.offset !== chunks[chunk]!.end);
    if (damaged) {
      throw new RunError(`${damaged.path}: damaged; delete it, and submit the run again`);
    }
  }

  /** The bin before a region is tallied with its own region. */
  #forgetTallies(): void {
    this.byCycle.fill(0);
    this.duplicates = 0;
    for (const bits of this.duplicateBits) bits.fill(0);
  }

  #addBin(
    reader: LineReader,
    binStart: number,
    counts: Uint32Array,
    seen: Set<number>[],
    duplicateBits: Uint8Array,
  ): void {
    const { byCycle, binLetters } = this;
    while (reader.ensure(HEAD_BYTES)) {
      const anchor = reader.view.getFloat64(reader.start, true) - binStart;
      const bytes = HEAD_BYTES + 4 * reader.view.getUint16(reader.start + 12, true);
      if (!(anchor >= 0 && anchor < binLetters) || !reader.ensure(bytes)) return;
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
