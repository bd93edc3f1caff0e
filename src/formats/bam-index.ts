// Joins the indexes of sorted BAM files whose records are put end to end. The SAM specification
// describes .bai, and "Coordinate Sorted Index" .csi. An offset there is a block's place in the
// file times 2^16, plus a place in the block.
import { gunzipSync } from 'node:zlib';
import { compressBgzf } from './bgzf.js';

const BAI_DEPTH = 5;
const BAI_MIN_SHIFT = 14;

export interface IndexedPart {
  index: Buffer;
  /** Where its records are in its own file, and where they begin in the joined one. */
  start: number;
  end: number;
  place: number;
}

interface Contig {
  /** For each bin: start, end, start, end… */
  bins: Map<number, bigint[]>;
  /** In .bai: for each window, an offset at or before the first record that overlaps it. */
  windows: bigint[];
  /** The first offset, the last, and the counts of mapped and of unmapped reads. */
  summary?: bigint[];
}

class Fields {
  at = 0;

  constructor(readonly data: Buffer) {}

  int(): number {
    this.at += 4;
    return this.data.readUInt32LE(this.at - 4);
  }

  long(): bigint {
    this.at += 8;
    return this.data.readBigUInt64LE(this.at - 8);
  }
}

function ints(...values: number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer);
}

function longs(values: bigint[]): Buffer {
  return Buffer.from(BigUint64Array.from(values).buffer);
}

const firstBinOf = (level: number): number => (8 ** level - 1) / 7;
const lower = (a: bigint, b: bigint): bigint => (a < b ? a : b);
const higher = (a: bigint, b: bigint): bigint => (a > b ? a : b);

export class JoinedBamIndex {
  #isCsi = false;
  /** All that comes before the first contig. It is the same in every part. */
  #head: Buffer = Buffer.alloc(0);
  #minShift = BAI_MIN_SHIFT;
  #depth = BAI_DEPTH;
  #contigCount = 0;
  readonly #contigs = new Map<number, Contig>();
  #unplaced = 0n;

  get ending(): string {
    return this.#isCsi ? 'csi' : 'bai';
  }

  /** In the order of the parts. */
  add({ index, start, end, place }: IndexedPart): void {
    this.#isCsi = index.toString('latin1', 0, 3) !== 'BAI';
    const fields = new Fields(this.#isCsi ? gunzipSync(index) : index);
    this.#readHead(fields);
    const first = BigInt(start) << 16n;
    const last = BigInt(end) << 16n;
    const shift = BigInt(place - start) << 16n;
    // An index may point into the header, or beyond the block that ends the file.
    const nextOffset = (): bigint => lower(last, higher(first, fields.long())) + shift;
    for (let number = 0; number < this.#contigCount; number++) {
      const bins = fields.int();
      const contig: Contig = this.#contigs.get(number) ?? { bins: new Map(), windows: [] };
      if (bins > 0) this.#contigs.set(number, contig);
      for (let bin = 0; bin < bins; bin++) this.#readBin(fields, contig, nextOffset);
      if (this.#isCsi) continue;
      // An earlier part that reaches a window has the first record there.
      const windows = fields.int();
      fields.at += 8 * Math.min(windows, contig.windows.length);
      while (contig.windows.length < windows) contig.windows.push(nextOffset());
    }
    if (fields.at < fields.data.length) this.#unplaced += fields.long();
  }

  toBuffer(): Buffer {
    const parts = [this.#head];
    const empty = this.#isCsi ? ints(0) : ints(0, 0);
    for (let number = 0; number < this.#contigCount; number++) {
      const contig = this.#contigs.get(number);
      parts.push(contig ? this.#contigBytes(contig) : empty);
    }
    const index = Buffer.concat([...parts, longs([this.#unplaced])]);
    return this.#isCsi ? compressBgzf(index) : index;
  }

  get #summaryBin(): number {
    return firstBinOf(this.#depth + 1) + 1;
  }

  #readHead(fields: Fields): void {
    fields.at = 4;
    if (this.#isCsi) {
      this.#minShift = fields.int();
      this.#depth = fields.int();
      const extraBytes = fields.int();
      fields.at += extraBytes;
    }
    this.#contigCount = fields.int();
    this.#head = Buffer.from(fields.data.subarray(0, fields.at));
  }

  #readBin(fields: Fields, contig: Contig, nextOffset: () => bigint): void {
    const bin = fields.int();
    if (this.#isCsi) fields.long();
    const chunks = fields.int();
    if (bin === this.#summaryBin) {
      const [first, last] = [nextOffset(), nextOffset()];
      const [earlier = first, , mapped = 0n, unmapped = 0n] = contig.summary ?? [];
      contig.summary = [earlier, last, mapped + fields.long(), unmapped + fields.long()];
      return;
    }
    const offsets = contig.bins.get(bin) ?? [];
    contig.bins.set(bin, offsets);
    for (let count = 0; count < 2 * chunks; count++) offsets.push(nextOffset());
  }

  #spanOf(bin: number): { start: number; end: number } {
    let level = 0;
    while (bin >= firstBinOf(level + 1)) level++;
    const letters = 2 ** this.#minShift * 8 ** (this.#depth - level);
    const start = (bin - firstBinOf(level)) * letters;
    return { start, end: start + letters };
  }

  /**
   * In .csi, each bin has an offset before which no record reaches the bin. A part's own offset
   * leaves out long records of earlier parts, so this takes the first of any bin that reaches it.
   */
  #firstOffsets({ bins }: Contig): Map<number, bigint> {
    const spans = [...bins].map(([bin, [first]]) => ({ bin, first: first!, ...this.#spanOf(bin) }));
    const inFileOrder = spans.toSorted((a, b) => Number(a.first - b.first));
    const offsets = new Map<number, bigint>();
    let at = 0;
    for (const { bin, start } of spans.sort((a, b) => a.start - b.start)) {
      while (inFileOrder[at]!.end <= start) at++;
      offsets.set(bin, inFileOrder[at]!.first);
    }
    return offsets;
  }

  #contigBytes(contig: Contig): Buffer {
    const firstOffsets = this.#isCsi ? this.#firstOffsets(contig) : undefined;
    const bins = new Map(contig.bins);
    if (contig.summary) bins.set(this.#summaryBin, contig.summary);
    const parts = [ints(bins.size)];
    for (const [bin, offsets] of bins) {
      parts.push(ints(bin));
      if (firstOffsets) parts.push(longs([firstOffsets.get(bin) ?? 0n]));
      parts.push(ints(offsets.length / 2), longs(offsets));
    }
    if (!this.#isCsi) parts.push(ints(contig.windows.length), longs(contig.windows));
    return Buffer.concat(parts);
  }
}
