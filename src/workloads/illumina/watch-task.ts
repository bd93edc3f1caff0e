import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { RunError } from '../../errors.js';
import { COPY_MARKER, markerIn, TileArrival } from './bcl/arrival.js';
import type { Conversion, Tile } from './bcl/conversion.js';
import { tilesOnDisk } from './bcl/find-tiles.js';
import { baseCallsFolder } from './bcl/tile-files.js';
import { sumOf } from '../../numbers.js';
import { latencyOf } from '../../profile/cluster.js';
import { publishPiece, piecePath, withHeartbeat } from '../../run-folder/pieces.js';
import type { TaskContext } from '../workload.js';
import type { Settings } from './settings.js';

/**
 * How long the folder must stay unchanged after a marker before missing files are given up.
 * RTAComplete.txt may be copied long before the calls.
 */
const QUIET_SECONDS = { copied: 3, sequenced: 120 };

/** The tiles of each task that has not been announced yet. */
type Waiting = Map<number, TileArrival[]>;

/** The more tasks wait, the more files a poll looks at, and the less often it is made. */
function pollIntervalMs(waiting: Waiting): number {
  if (waiting.size === 0) return 0;
  return Math.min(30_000, 300 + 10 * waiting.size);
}

/** Text that changes whenever the run folder makes progress. */
function progressOf(
  { runFolder, lanes }: Conversion,
  marker: string | undefined,
  waiting: Waiting,
): string {
  const awaitedCycles = sumOf([...waiting.values()].flat(), ({ awaited }) => awaited.length);
  const changeTimes = lanes.map(({ lane }) => {
    return statSync(baseCallsFolder(runFolder, lane), { throwIfNoEntry: false })?.ctimeMs;
  });
  return JSON.stringify([marker, waiting.size, awaitedCycles, changeTimes]);
}

/**
 * Each task's tiles of which there is no file at all. A tile with some of its files goes to its
 * task, which says what is missing.
 */
function absentTilesByTask({ conversion, tiles }: Settings, marker: string): Tile[][] {
  const { runFolder, lanes } = conversion;
  const found = new Map(lanes.map(({ lane }) => [lane, tilesOnDisk(runFolder, lane)]));
  const isAbsent = ({ lane, tile }: Tile): boolean => found.get(lane)?.has(tile) === false;
  if (tiles.flat().every(isAbsent)) {
    throw new RunError(`${runFolder}: ${marker} exists, but the folder has no base calls`);
  }
  return tiles.map(own => own.filter(isAbsent));
}

/**
 * Stage "await" ends with the first whole tile. Stage "watch" announces each task's tiles, and the
 * last task's only after the marker.
 */
export function watchTask({ run, stage }: TaskContext, settings: Settings): Promise<void> {
  const { conversion, tiles } = settings;
  const waiting: Waiting = new Map();
  for (const [task, own] of tiles.entries()) {
    const arrivals = own.map(tile => new TileArrival(conversion, tile));
    waiting.set(task, arrivals);
  }

  async function release(task: number, absent: Tile[]): Promise<void> {
    await publishPiece(piecePath(run, stage.name, task), folder =>
      writeFileSync(join(folder, 'absent'), JSON.stringify(absent)),
    );
    waiting.delete(task);
  }

  return withHeartbeat(run, stage.name, async () => {
    let lastProgress = '';
    let lastProgressMs = 0;
    while (waiting.size > 0) {
      const marker = markerIn(conversion.runFolder);
      const copied = marker === COPY_MARKER;
      for (const [task, arrivals] of waiting) {
        const complete = arrivals.map(arrival => arrival.poll(copied));
        if (stage.name === 'await' && (marker || complete.includes(true))) return;
        if (!complete.includes(false) && (marker || waiting.size > 1)) await release(task, []);
      }

      const progress = progressOf(conversion, marker, waiting);
      if (progress !== lastProgress) {
        lastProgress = progress;
        lastProgressMs = Date.now();
      }
      const quietSeconds = copied ? QUIET_SECONDS.copied : QUIET_SECONDS.sequenced;
      const timeoutMs = 1000 * (quietSeconds + latencyOf(run.plan.cluster));
      if (marker && Date.now() - lastProgressMs >= timeoutMs) {
        const absent = absentTilesByTask(settings, marker);
        for (const task of waiting.keys()) await release(task, absent[task]!);
      }
      await sleep(pollIntervalMs(waiting));
    }
  });
}
