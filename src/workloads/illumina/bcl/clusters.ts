// Which of a tile's clusters passed the filter, and where they lie.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { laneName, type Tile } from './conversion.js';
import {
  baseCallsFolder,
  assertIntact,
  intensitiesFolder,
  readExactly,
  withFileErrors,
  type TileRange,
} from './tile-files.js';

const HEADER_BYTES = 12;
const CLOCS = { binsAcross: 82, binSize: 25 };

/** The name of a tile's files without the ending. In NextSeq's layout a lane shares its files. */
function stemOf({ lane, tile }: Tile, range?: TileRange): string {
  return range ? `s_${lane}` : `s_${lane}_${tile}`;
}

export function filterPath(runFolder: string, tile: Tile, range?: TileRange): string {
  return join(baseCallsFolder(runFolder, tile.lane), `${stemOf(tile, range)}.filter`);
}

/** A byte for each cluster, whose lowest bit is set if it passed. */
export function readFilter(runFolder: string, tile: Tile, range?: TileRange): Buffer {
  const path = filterPath(runFolder, tile, range);
  return withFileErrors(path, tile, 'filter', () => {
    if (range) return readExactly(path, HEADER_BYTES + range.first, range.clusters);
    const bytes = readFileSync(path);
    // The oldest files begin with the count.
    const start = bytes.readUInt32LE(0) === 0 ? HEADER_BYTES : 4;
    const end = start + bytes.readUInt32LE(start - 4);
    assertIntact(bytes.length >= end);
    return bytes.subarray(start, end);
  });
}

/** As a read's name gives it, in the 32-bit arithmetic of Illumina's own tools. */
const coordinateOf = (value: number): number =>
  Math.round(Math.fround(Math.fround(10 * Math.fround(value)) + 1000));

function readLocs(path: string, clusters: number, range?: TileRange): Int32Array {
  const count = readExactly(path, 8, 4).readUInt32LE();
  const fits = range ? count >= range.first + clusters : count === clusters;
  assertIntact(fits, `it has ${count} clusters, but the filter file has ${clusters}`);
  const bytes = readExactly(path, HEADER_BYTES + 8 * (range?.first ?? 0), 8 * clusters);
  const positions = new Int32Array(2 * clusters);
  for (let at = 0; at < positions.length; at++) {
    positions[at] = coordinateOf(bytes.readFloatLE(4 * at));
  }
  return positions;
}

/** The tile is a grid of bins. Each has a count, then x and y within it in tenths, a byte each. */
function readClocs(path: string, clusters: number): Int32Array {
  const bytes = readFileSync(path);
  const positions = new Int32Array(2 * clusters);
  const bins = bytes.readUInt32LE(1);
  let at = 5;
  let count = 0;
  for (let bin = 0; bin < bins; bin++) {
    const binX = (bin % CLOCS.binsAcross) * CLOCS.binSize;
    const binY = Math.floor(bin / CLOCS.binsAcross) * CLOCS.binSize;
    for (let left = bytes.readUInt8(at++); left > 0; left--, count++) {
      positions[2 * count] = coordinateOf(binX + Math.fround(bytes.readUInt8(at++) / 10));
      positions[2 * count + 1] = coordinateOf(binY + Math.fround(bytes.readUInt8(at++) / 10));
    }
  }
  assertIntact(count === clusters, `it has ${count} clusters, but the filter file has ${clusters}`);
  return positions;
}

/** For a tile without positions, as in bcl2fastq: x is 0, and y counts the clusters from 0. */
export function numberedPositions(clusters: number): Int32Array {
  const positions = new Int32Array(2 * clusters);
  for (let cluster = 0; cluster < clusters; cluster++) positions[2 * cluster + 1] = cluster;
  return positions;
}

/** x and y of each cluster in turn. */
export function readPositions(
  runFolder: string,
  tile: Tile,
  clusters: number,
  range?: TileRange,
): Int32Array {
  const stem = join(intensitiesFolder(runFolder), laneName(tile.lane), stemOf(tile, range));
  const shared = join(intensitiesFolder(runFolder), 's.locs');
  const path = [`${stem}.locs`, `${stem}.clocs`, shared].find(existsSync) ?? `${stem}.locs`;
  return withFileErrors(path, tile, 'positions', () => {
    if (path.endsWith('.clocs')) return readClocs(path, clusters);
    return readLocs(path, clusters, path === shared ? undefined : range);
  });
}
