import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { InputError } from '../../../errors.js';
import { blockOf, readCbcl, readCbclHeader } from './cbcl.js';
import { readFilter, readPositions } from './clusters.js';
import { laneName, type Tile } from './conversion.js';
import { readTileCalls } from './lane-bgzf.js';
import {
  baseCallsFolder,
  assertIntact,
  readExactly,
  withFileErrors,
  type TileRange,
  readTileRanges,
} from './tile-files.js';

/** A BCL file begins with its count of clusters. */
const COUNT_BYTES = 4;

const laneFileOf = (cycle: number): string => `${String(cycle).padStart(4, '0')}.bcl.bgzf`;

/**
 * One tile of a run folder, in any layout. A call is a BCL byte: the base in two bits, the quality
 * above, and 0 for none.
 */
export class TileReader {
  readonly filter: Buffer;
  readonly #range: TileRange | undefined;
  /** Which of a cycle's possible names the last file had, so that a missing one is named alike. */
  #nameChoice = 0;

  constructor(
    private readonly runFolder: string,
    readonly tile: Tile,
  ) {
    const ranges = readTileRanges(runFolder, tile.lane);
    this.#range = ranges?.get(tile.tile);
    if (ranges && !this.#range) {
      throw new InputError(
        `${baseCallsFolder(runFolder, tile.lane)}: lane ${tile.lane}, tile ${tile.tile}: ` +
          `s_${tile.lane}.bci does not list this tile`,
      );
    }
    this.filter = readFilter(runFolder, tile, this.#range);
  }

  /** A quick look, without reading the filter: whether a cycle's folder or file is there. */
  static mayHave(runFolder: string, { lane }: Tile, cycle = 1): boolean {
    const calls = baseCallsFolder(runFolder, lane);
    return [`C${cycle}.1`, laneFileOf(cycle)].some(name => existsSync(join(calls, name)));
  }

  positions(): Int32Array {
    return readPositions(this.runFolder, this.tile, this.filter.length, this.#range);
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
      if (path.endsWith('.cbcl')) return readCbcl(path, this.tile.tile, this.filter, target);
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
}
