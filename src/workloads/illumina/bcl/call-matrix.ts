import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { isPermanent, logIgnored } from './tile-files.js';
import type { TileReader } from './tile-reader.js';

/** Some of a tile's clusters. Row r has the call of cluster `first + i` at `r * stride + i`. */
export interface CallBlock {
  calls: Uint8Array;
  stride: number;
  first: number;
  clusters: number;
}

const CACHE_LINE_BYTES = 64;

/**
 * An odd number of cache lines, so that one cluster's calls do not all compete for the same few
 * places in the cache.
 */
function strideFor(clusters: number): number {
  const lines = Math.ceil(clusters / CACHE_LINE_BYTES);
  return CACHE_LINE_BYTES * (lines | 1);
}

/**
 * Turns files of one cycle each into blocks of all cycles. A tile that is too large for memory goes
 * through a file in scratch.
 */
export class CallMatrix {
  /** Files that were read as N. */
  missing = 0;
  readonly #memory: Uint8Array;

  constructor(
    private readonly spillPath: string,
    private readonly ignoresMissing: boolean,
    bytes = 2 ** 27,
  ) {
    this.#memory = new Uint8Array(bytes);
  }

  /** `cycles` gives the cycle of each row. */
  *blocks(reader: TileReader, cycles: number[]): Generator<CallBlock> {
    const calls = this.#memory;
    const total = reader.filter.length;
    if (strideFor(total) * cycles.length <= calls.length) {
      const stride = strideFor(total);
      for (const [row, cycle] of cycles.entries()) {
        this.#read(reader, cycle, calls.subarray(row * stride, row * stride + total));
      }
      yield { calls, stride, first: 0, clusters: total };
      return;
    }
    const descriptor = openSync(this.spillPath, 'w+');
    try {
      const whole = new Uint8Array(total);
      for (const cycle of cycles) writeFileSync(descriptor, this.#read(reader, cycle, whole));
      const rowBytes = Math.floor(calls.length / cycles.length);
      // A stride is up to two cache lines longer than its clusters.
      const stride = strideFor(rowBytes - 2 * CACHE_LINE_BYTES);
      for (let first = 0; first < total; first += stride) {
        const clusters = Math.min(stride, total - first);
        for (let row = 0; row < cycles.length; row++) {
          readSync(descriptor, calls, row * stride, clusters, row * total + first);
        }
        yield { calls, stride, first, clusters };
      }
    } finally {
      closeSync(descriptor);
      rmSync(this.spillPath);
    }
  }

  #read(reader: TileReader, cycle: number, target: Uint8Array): Uint8Array {
    try {
      reader.readCycle(cycle, target);
    } catch (error) {
      if (!this.ignoresMissing || !isPermanent(error)) throw error;
      logIgnored('read as N', error);
      target.fill(0);
      this.missing++;
    }
    return target;
  }
}
