import { reverseComplementInPlace } from '../../../formats/bases.js';
import { copyBytes, viewOf } from '../../../formats/copy-bytes.js';
import type { Spool } from '../../../formats/spool.js';
import { writeInteger } from '../../../formats/write-integer.js';
import type { CallBlock, CallMatrix } from './call-matrix.js';
import { type Conversion, type Lane, slotsPerSample } from './conversion.js';
import { decodeIndex, decodeRead, Q30_SHIFT, tallyOf } from './decode-calls.js';
import { IndexMatcher } from './index-matcher.js';
import { emptyCounts, type LaneCounts, METRICS, UnknownIndexes } from './counts.js';
import { MatrixRows, type PlacedPool, type PlacedRead } from './matrix-rows.js';
import { PoolMatcher } from './pool-matcher.js';
import { TileReader } from './tile-reader.js';

const LF = 10;
const SPACE = 32;
const PLUS = 43;
const ZERO = 48;
const COLON = 58;
const N = 78;
const Y = 89;
const SMALL_R = 114;
const MAX_TITLE_BYTES = 4096;

/**
 * Converts tiles of one lane to FASTQ. `streams` gives the spool's stream for each read of each
 * sample, or -1 to drop that read.
 */
export class LaneConverter {
  readonly #matcher: IndexMatcher | PoolMatcher;
  readonly #rows = new MatrixRows();
  /** The lane's own settings, and those of each barcode. */
  readonly #ownPool: PlacedPool;
  readonly #barcodePools: PlacedPool[];
  readonly #title = Buffer.alloc(MAX_TITLE_BYTES);
  readonly #titleView = viewOf(this.#title);

  constructor(
    private readonly conversion: Conversion,
    private readonly lane: Lane,
    private readonly matrix: CallMatrix,
    private readonly streams: Int32Array,
  ) {
    this.#ownPool = this.#rows.place(lane);
    const pools = lane.pools?.map(pool => this.#rows.place(pool));
    this.#barcodePools = lane.barcodes.map(({ pool }) => pools?.[pool!] ?? this.#ownPool);
    this.#matcher = pools ? new PoolMatcher(lane, pools) : new IndexMatcher(lane);
  }

  convert(tile: number, spool: Spool): LaneCounts {
    const { lane, matrix } = this;
    const { runFolder, run } = this.conversion;
    const reader = new TileReader(runFolder, { lane: lane.lane, tile }, this.conversion);
    const positions = reader.positions();
    const counts = { ...emptyCounts(lane), tiles: [tile], clusters: reader.filter.length };
    const missingBefore = matrix.missing;
    const unknown = new UnknownIndexes();
    const prefixBytes = this.#title.write(
      `@${run.instrument}:${run.number}:${run.flowcell}:${lane.lane}:${tile}:`,
    );
    for (const block of matrix.blocks(reader, this.#rows.cycles)) {
      this.#convertBlock(block, reader.filter, positions, prefixBytes, spool, counts, unknown);
    }
    spool.flush();
    return {
      ...counts,
      missingFiles: matrix.missing - missingBefore,
      missingFilters: Number(reader.lacksFilter),
      missingPositions: Number(reader.lacksPositions),
      unknown: unknown.mostCommon(),
    };
  }

  /**
   * A title is the tile's prefix, which is written already, and "X:Y[:UMIS] READ:FILTERED:0:INDEX".
   * All of a cluster's steps are in one loop, because most of the time is spent here.
   */
  #convertBlock(
    { calls, stride, first, clusters }: CallBlock,
    filter: Buffer,
    positions: Int32Array,
    prefixBytes: number,
    spool: Spool,
    counts: LaneCounts,
    unknown: UnknownIndexes,
  ): void {
    const { barcodes, samples } = this.lane;
    const { withFailedReads } = this.conversion;
    const title = this.#title;
    const slots = slotsPerSample(this.lane);
    const matcher = this.#matcher;
    const poolMatcher = matcher instanceof PoolMatcher ? matcher : undefined;
    const indexMatcher = matcher instanceof IndexMatcher ? matcher : undefined;

    for (let at = 0; at < clusters; at++) {
      const cluster = first + at;
      const passed = filter[cluster]! & 1;
      counts.passed += passed;
      if (passed === 0 && !withFailedReads) continue;

      // Where samples differ in their settings, the title depends on the sample.
      let barcode = poolMatcher ? poolMatcher.match(calls, stride, at) : -1;
      const pool = barcode === -1 ? this.#ownPool : this.#barcodePools[barcode]!;
      const { reads, umis, firstIndex, secondIndex } = pool;

      // The position and the UMIs.
      let end = writeInteger(title, prefixBytes, positions[2 * cluster]!);
      title[end++] = COLON;
      end = writeInteger(title, end, positions[2 * cluster + 1]!);
      for (let number = 0; number < umis.length; number++) {
        const { row, length, reversed } = umis[number]!;
        title[end++] = number === 0 ? COLON : PLUS;
        if (reversed) title[end++] = SMALL_R;
        decodeIndex(calls, row * stride + at, stride, length, title, end);
        if (reversed) reverseComplementInPlace(title.subarray(end, end + length));
        end += length;
      }

      // " READ:FILTERED:0:". Each read fills in its own number.
      const numberAt = end + 1;
      title[end] = SPACE;
      title[end + 2] = COLON;
      title[end + 3] = passed === 1 ? N : Y;
      title[end + 4] = COLON;
      title[end + 5] = ZERO;
      title[end + 6] = COLON;
      end += 7;

      // The indexes, and the sample that they match.
      const indexStart = end;
      const firstLength = firstIndex.length;
      const firstFrom = firstIndex.row * stride + at;
      const firstCode = decodeIndex(calls, firstFrom, stride, firstLength, title, end);
      end += firstLength;
      const secondLength = secondIndex.length;
      if (secondLength > 0) title[end++] = PLUS;
      const secondFrom = secondIndex.row * stride + at;
      const secondCode = decodeIndex(calls, secondFrom, stride, secondLength, title, end);
      end += secondLength;
      if (indexMatcher) barcode = indexMatcher.match(firstCode, secondCode);
      const sample = barcode === -1 ? 0 : barcodes[barcode]!.sample;
      if (barcode !== -1) counts.barcodes[3 * barcode + matcher.mismatches]!++;
      else if (firstLength > 0) unknown.add(title.toString('latin1', indexStart, end));
      if (firstLength === 0) end = writeInteger(title, end, samples[sample]!.number);
      title[end++] = LF;
      counts.reads[sample]!++;

      for (let place = 0; place < reads.length; place++) {
        const read = reads[place]!;
        title[numberAt] = ZERO + read.number;
        const from = read.row * stride + at;
        const slot = sample * slots + place;
        this.#writeRead(calls, from, stride, slot, read, end, spool, counts.metrics);
      }
    }
  }

  /** Writes one FASTQ record. `slot` is its place among all reads of all samples. */
  #writeRead(
    calls: Uint8Array,
    from: number,
    stride: number,
    slot: number,
    { length, isTemplate, trimmer }: PlacedRead,
    titleBytes: number,
    spool: Spool,
    metrics: number[],
  ): void {
    const { bytes: text, view } = spool;
    const stream = this.streams[slot]!;
    // A read that is dropped is still counted, in the room after another stream's end.
    const start = spool.reserve(Math.max(0, stream), titleBytes + 2 * length + 4);
    const bases = start + titleBytes;
    // "\n+\n" comes between the bases and the qualities.
    let qualities = bases + length + 3;
    copyBytes(this.#titleView, 0, titleBytes, view, start);
    let tally = decodeRead(calls, from, stride, length, view, bases, qualities);
    let kept = length;
    if (trimmer) {
      kept = trimmer.trim(text, bases, qualities, length);
      if (trimmer.trimmed > 0) {
        text.copyWithin(bases + kept + 3, qualities, qualities + kept);
        qualities = bases + kept + 3;
        tally = tallyOf(text, qualities, kept);
        metrics[METRICS * slot + 3]! += trimmer.trimmed;
      }
    }
    if (this.lane.reverseComplements && isTemplate) {
      reverseComplementInPlace(text.subarray(bases, bases + kept));
      text.subarray(qualities, qualities + kept).reverse();
    }
    text[bases + kept] = LF;
    text[bases + kept + 1] = PLUS;
    text[bases + kept + 2] = LF;
    text[qualities + kept] = LF;
    if (stream !== -1) spool.ends[stream] = qualities + kept + 1;
    metrics[METRICS * slot]! += kept;
    metrics[METRICS * slot + 1]! += tally >>> Q30_SHIFT;
    metrics[METRICS * slot + 2]! += tally & ((1 << Q30_SHIFT) - 1);
  }
}
