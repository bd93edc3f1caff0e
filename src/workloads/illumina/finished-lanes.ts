// The pipeline records which lanes its files hold, so that a later run aligns only the new lanes.
import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { filterPath } from './bcl/clusters.js';
import type { Conversion, Lane } from './bcl/conversion.js';
import { countsSchema, hadAllFiles, type LaneCounts } from './bcl/counts.js';
import { readTileRanges } from './bcl/tile-files.js';
import type { Settings } from './settings.js';

export const FINISHED_LANES = 'Stats/lanes.json';
const schema = z.object({
  formatVersion: z.literal(1),
  files: z.record(z.string(), z.number()),
  lanes: z.array(z.object({ key: z.string(), counts: countsSchema })),
});

type FinishedLanes = z.infer<typeof schema>;

/** A hash of all that a lane's records depend on. Stats/lanes.json stores it. */
function laneKey(conversion: Conversion, lane: Lane, tiles: number[], alignerKey: string): string {
  const { runFolder, run, withFailedReads } = conversion;
  const ranges = readTileRanges(runFolder, lane.lane);
  const filters = tiles.map(tile => {
    const path = filterPath(runFolder, { lane: lane.lane, tile }, ranges?.get(tile));
    const stats = statSync(path, { throwIfNoEntry: false });
    return [stats?.size, stats?.mtimeMs];
  });
  const identity = [runFolder, run, withFailedReads, lane, tiles, filters, alignerKey];
  return createHash('sha256').update(JSON.stringify(identity)).digest('hex');
}

export function describeFinishedLanes(settings: Settings, allCounts: LaneCounts[]): FinishedLanes {
  const { conversion, aligning, files, outputFolder } = settings;
  const complete = allCounts.filter(hadAllFiles);
  const lanes = complete.map(counts => {
    const lane = conversion.lanes.find(({ lane }) => lane === counts.lane)!;
    return { key: laneKey(conversion, lane, counts.tiles, aligning!.key), counts };
  });
  const sizes = files.map(file => [file, statSync(join(outputFolder, file)).size] as const);
  return { formatVersion: 1, files: Object.fromEntries(sizes), lanes };
}

function readFinishedLanes(outputFolder: string): FinishedLanes | undefined {
  try {
    return schema.parse(JSON.parse(readFileSync(join(outputFolder, FINISHED_LANES), 'utf8')));
  } catch {
    // If the file is missing or damaged, every lane is aligned again.
    return undefined;
  }
}

/** The lanes that the output folder already holds, just as this run would make them. */
export function finishedLanes(
  outputFolder: string,
  conversion: Conversion,
  tilesOf: (lane: number) => number[],
  filesOf: (lane: Lane) => string[],
  alignerKey: string,
): LaneCounts[] {
  const stored = readFinishedLanes(outputFolder);
  function isUnchanged(file: string): boolean {
    const size = statSync(join(outputFolder, file), { throwIfNoEntry: false })?.size ?? -1;
    return size === stored?.files[file];
  }
  const finished: LaneCounts[] = [];
  for (const lane of conversion.lanes) {
    const earlier = stored?.lanes.find(({ counts }) => counts.lane === lane.lane);
    const key = laneKey(conversion, lane, tilesOf(lane.lane), alignerKey);
    if (earlier?.key === key && filesOf(lane).every(isUnchanged)) finished.push(earlier.counts);
  }
  return finished;
}
