// Where a tile's files are, and how an error in one is reported.
import { closeSync, existsSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { causeOf, errorCode, InputError } from '../../../errors.js';
import { laneName, type Tile } from './conversion.js';

export const BASE_CALLS = 'Data/Intensities/BaseCalls';
export const intensitiesFolder = (runFolder: string): string => join(runFolder, 'Data/Intensities');
export const baseCallsFolder = (runFolder: string, lane: number): string =>
  join(runFolder, BASE_CALLS, laneName(lane));

const TRUNCATED = 'it is truncated';

/** Says what is wrong with a file's content. */
class DamagedFileError extends Error {}

export function assertIntact(condition: unknown, problem = TRUNCATED): asserts condition {
  if (!condition) throw new DamagedFileError(problem);
}

function describeCause(error: unknown): string {
  // A Buffer throws this on a read beyond its end.
  if (error instanceof RangeError) return TRUNCATED;
  const isFromZlib = errorCode(error)?.startsWith('Z_');
  return isFromZlib ? `${TRUNCATED} or damaged (${causeOf(error)})` : causeOf(error);
}

/** What a file holds: a cycle's calls, by the cycle's number, or something else of a tile. */
type Content = number | 'filter' | 'positions';

const WAYS_TO_IGNORE = {
  calls: '--ignore-missing-bcls to read it as N',
  filter: '--ignore-missing-filter to let all clusters pass',
  positions: '--ignore-missing-positions to number the clusters instead',
};

/** Whether the file itself is missing or damaged, so that a retry would fail too. */
export function isPermanent(error: unknown): boolean {
  return error instanceof InputError && 'permanent' in error && Boolean(error.permanent);
}

/** Puts the error of a file that is ignored in the task's log. */
export function logIgnored(consequence: string, error: unknown): void {
  const cause = causeOf(error).replace(/; copy it again.*/, '');
  console.error(`${consequence}: ${cause}`);
}

/** Runs a reader of one file, and names the file, the tile and the cycle in any error. */
export function withFileErrors<T>(
  path: string,
  { lane, tile }: Tile,
  content: Content,
  read: () => T,
): T {
  try {
    return read();
  } catch (error) {
    const code = errorCode(error);
    if (!(error instanceof DamagedFileError || error instanceof RangeError || code)) throw error;
    const isCycle = typeof content === 'number';
    let place = `lane ${lane}, tile ${tile}`;
    if (isCycle) place += `, cycle ${content}`;
    const fix = `copy it again, or add ${WAYS_TO_IGNORE[isCycle ? 'calls' : content]}`;
    const explained = new InputError(`${path}: ${place}: ${describeCause(error)}; ${fix}`);
    // Only an error in the file itself may be ignored. One of the storage may be gone on a retry.
    const permanent = !code || /^(ENOENT|Z_|ERR_)/.test(code);
    throw Object.assign(explained, { permanent });
  }
}

/** Up to `length` bytes. A negative position counts from the end. */
export function readPart(path: string, position: number, length: number): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const { size } = fstatSync(descriptor);
    const start = position < 0 ? Math.max(0, size + position) : position;
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, size - start)));
    let done = 0;
    while (done < bytes.length) {
      const bytesRead = readSync(descriptor, bytes, done, bytes.length - done, start + done);
      assertIntact(bytesRead > 0);
      done += bytesRead;
    }
    return bytes;
  } finally {
    closeSync(descriptor);
  }
}

export function readExactly(path: string, position: number, length: number): Buffer {
  const bytes = readPart(path, position, length);
  assertIntact(bytes.length === length);
  return bytes;
}

/** A tile's clusters within files that hold a whole lane. */
export interface TileRange {
  /** The tile's place in the lane's list. */
  place: number;
  first: number;
  clusters: number;
}

/** In NextSeq's layout. It has two 32-bit words for each tile: its number, and its clusters. */
export function tileListPath(runFolder: string, lane: number): string {
  return join(baseCallsFolder(runFolder, lane), `s_${lane}.bci`);
}

/** By tile. Undefined unless the lane is in NextSeq's layout. */
export function readTileRanges(
  runFolder: string,
  lane: number,
): Map<number, TileRange> | undefined {
  const path = tileListPath(runFolder, lane);
  if (!existsSync(path)) return undefined;
  const bytes = readFileSync(path);
  if (bytes.length === 0 || bytes.length % 8 !== 0) {
    throw new InputError(`${path}: lane ${lane}: ${TRUNCATED}; copy it again`);
  }
  const ranges = new Map<number, TileRange>();
  let first = 0;
  for (let place = 0; place < bytes.length / 8; place++) {
    const tile = bytes.readUInt32LE(8 * place);
    const clusters = bytes.readUInt32LE(8 * place + 4);
    ranges.set(tile, { place, first, clusters });
    first += clusters;
  }
  return ranges;
}
