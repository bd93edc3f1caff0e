import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { InputError } from '../../../errors.js';
import { blockOf, readCbcl, readCbclHeader } from './cbcl.js';
import { filterPath, numberedPositions, readFilter, readPositions } from './clusters.js';
import { type Conversion, cyclesIn, laneName, type Tile } from './conversion.js';
import { readTileCalls } from './lane-bgzf.js';
import {
  baseCallsFolder,
  assertIntact,
  isPermanent,
  logIgnored,
  readExactly,
  withFileErrors,
  type TileRange,
  readTileRanges,
} from './tile-files.js';

/** A BCL file begins with its count of clusters. */
const COUNT_BYTES = 4;

const laneFileOf = (cycle: number): string => `${String(cycle).padStart(4, '0')}.bcl.bgzf`;

/** The file holds one cycle, and is not in NextSeq's layout. */
function clustersInFile(path: string, { tile }: Tile): number {
  if (path.endsWith('.cbcl')) return blockOf(readCbclHeader(path), tile).clusters;
  const bytes = path.endsWith('.gz') ? gunzipSync(readFileSync(path)) : readFileSync(path);
  const count = bytes.readUInt32LE(0);
  assertIntact(bytes.length >= COUNT_BYTES + count);
  return count;
}

/**
 * One tile of a run folder, in any layout. A call is a BCL byte: the base in two bits, the quality
 * above, and 0 for none.
 */
export class TileReader {
  readonly filter: Buffer;
  /** Whether that file was missing or damaged, and has been ignored. */
  lacksFilter = false;
  lacksPositions = false;
  readonly #range: TileRange | undefined;
  /** Which of a cycle's possible names the last file had, so that a missing one is named alike. */
  #nameChoice = 0;

  /** Without a `conversion` that allows it, no missing file is ignored. */
  constructor(
    private readonly runFolder: string,
    readonly tile: Tile,
    private readonly conversion?: Conversion,
  ) {
    const ranges = readTileRanges(runFolder, tile.lane);
    this.#range = ranges?.get(tile.tile);
    if (ranges && !this.#range) {
      throw new InputError(
        `${baseCallsFolder(runFolder, tile.lane)}: lane ${tile.lane}, tile ${tile.tile}: ` +
          `s_${tile.lane}.bci does not list this tile`,
      );
    }
    this.filter = this.#readFilter();
  }

  /** A quick look, without reading the filter: whether a cycle's folder or file is there. */
  static mayHave(runFolder: string, { lane }: Tile, cycle = 1): boolean {
    const calls = baseCallsFolder(runFolder, lane);
    return [`C${cycle}.1`, laneFileOf(cycle)].some(name => existsSync(join(calls, name)));
  }

  positions(): Int32Array {
    try {
      return readPositions(this.runFolder, this.tile, this.filter.length, this.#range);
    } catch (error) {
      if (!this.conversion?.ignoresMissingPositions || !isPermanent(error)) throw error;
      logIgnored('clusters are numbered', error);
      this.lacksPositions = true;
      return numberedPositions(this.filter.length);
    }
  }

  pathOf(cycle: number): string {
    const { lane, tile } = this.tile;
    const calls = baseCallsFolder(this.runFolder, lane);
    if (this.#range) return join(calls, laneFileOf(cycle));
    const surface = String(tile)[0];
    const paths = [
      `s_${lane}_${tile}.bcl`,
      `s_${lane}_${tile}.bcl.gz`,
      `${laneName(lane)}_${surface}.cbcl`,
    ].map(name => join(calls, `C${cycle}.1`, name));
    if (!existsSync(paths[this.#nameChoice]!) && paths.some(existsSync)) {
      this.#nameChoice = paths.findIndex(existsSync);
    }
    return paths[this.#nameChoice]!;
  }

  /** Fills `target` with a call for each cluster. */
  readCycle(cycle: number, target: Uint8Array): void {
    const path = this.pathOf(cycle);
    const clusters = this.filter.length;
    withFileErrors(path, this.tile, cycle, () => {
      if (this.#range) return target.set(readTileCalls(path, this.#range));
      if (path.endsWith('.cbcl')) {
        if (this.lacksFilter) this.#refuseFilteredCalls(path);
        return readCbcl(path, this.tile.tile, this.filter, target);
      }
      const bytes = path.endsWith('.gz')
        ? gunzipSync(readFileSync(path), { chunkSize: clusters + 64 })
        : readFileSync(path);
      const count = bytes.readUInt32LE(0);
      assertIntact(
        count === clusters,
        `it has ${count} clusters, but the filter file has ${clusters}`,
      );
      assertIntact(bytes.length >= COUNT_BYTES + clusters);
      target.set(bytes.subarray(COUNT_BYTES, COUNT_BYTES + clusters));
    });
  }

  /** Throws unless a cycle's file has reached its full length. It reads as little as it can. */
  checkCycle(cycle: number): void {
    const path = this.pathOf(cycle);
    withFileErrors(path, this.tile, cycle, () => {
      if (this.#range) {
        readTileCalls(path, this.#range);
        return;
      }
      const { size } = statSync(path);
      if (path.endsWith('.cbcl')) {
        const { offset, bytes } = blockOf(readCbclHeader(path), this.tile.tile);
        assertIntact(size >= offset + bytes);
      } else {
        // A gzip file ends with its uncompressed size.
        const plainBytes = path.endsWith('.gz') ? readExactly(path, -4, 4).readUInt32LE() : size;
        assertIntact(plainBytes === COUNT_BYTES + this.filter.length);
      }
    });
  }

  #readFilter(): Buffer {
    try {
      return readFilter(this.runFolder, this.tile, this.#range);
    } catch (error) {
      if (!this.conversion?.ignoresMissingFilters || !isPermanent(error)) throw error;
      logIgnored('all clusters pass', error);
      this.lacksFilter = true;
      return Buffer.alloc(this.#range?.clusters ?? this.#countClusters(this.conversion), 1);
    }
  }

  /** From the first cycle whose file can be read. */
  #countClusters({ lanes }: Conversion): number {
    const lane = lanes.find(({ lane }) => lane === this.tile.lane)!;
    for (const cycle of new Set([1, ...cyclesIn(lane)])) {
      const path = this.pathOf(cycle);
      try {
        return withFileErrors(path, this.tile, cycle, () => clustersInFile(path, this.tile));
      } catch (error) {
        if (!isPermanent(error)) throw error;
      }
    }
    throw this.#filterNeeded('no file of base calls gives the number of clusters');
  }

  /** Such calls cannot be paired with the positions, or with the calls of earlier cycles. */
  #refuseFilteredCalls(path: string): void {
    if (!readCbclHeader(path).passedOnly) return;
    throw this.#filterNeeded(`${path} holds only the clusters that passed it`);
  }

  #filterNeeded(why: string): InputError {
    const { lane, tile } = this.tile;
    const place = `${filterPath(this.runFolder, this.tile)}: lane ${lane}, tile ${tile}`;
    const problem = `this filter is missing or damaged, and cannot be ignored, because ${why}`;
    const fix = `copy it again, or add --exclude-tiles s_${lane}_${tile}`;
    return new InputError(`${place}: ${problem}; ${fix}`);
  }
}
