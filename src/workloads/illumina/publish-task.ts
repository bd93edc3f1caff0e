import {
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { RunError } from '../../errors.js';
import type { Tile } from './bcl/conversion.js';
import { addCounts, emptyCounts, type LaneCounts, mostCommon } from './bcl/counts.js';
import { type CountedLane, statsJson, summaryLines } from './bcl/statistics.js';
import { refuseChangedInputs } from '../../run-folder/fingerprint.js';
import { writeJson, writeAtomically } from '../../run-folder/atomic-write.js';
import { neededOutputs } from '../output.js';
import type { TaskContext } from '../workload.js';
import { readContents } from './contents.js';
import { describeFinishedLanes, FINISHED_LANES } from './finished-lanes.js';
import { absenceNote } from './select-tiles.js';
import { type Settings, STATS, TILE_STAGE } from './settings.js';

const MAX_UNKNOWN_INDEXES = 1000;

const sizeOf = (path: string): number | undefined =>
  statSync(path, { throwIfNoEntry: false })?.size;

interface Move {
  from: string;
  to: string;
}

/** The files that are still to be moved into place. A killed attempt may have moved some. */
function pendingMoves(context: TaskContext, { outputFolder, files }: Settings): Move[] {
  const folders = context.run.stage('gather').products!;
  const moves: Move[] = [];
  for (const [task, path] of neededOutputs(context, 'sizes').entries()) {
    const sizes = JSON.parse(readFileSync(path, 'utf8')) as Record<string, number>;
    for (const [name, size] of Object.entries(sizes)) {
      // A name is NUMBER/NAME.
      const file = files[parseInt(name)]!;
      const from = join(folders[task]!, name);
      const to = join(outputFolder, dirname(file), basename(name));
      if (sizeOf(from) === size) {
        moves.push({ from, to });
      } else if (existsSync(from) || sizeOf(to) !== size) {
        rmSync(folders[task]!, { recursive: true, force: true });
        throw new RunError(
          `${from}: missing, or not the size that its task recorded; ` +
            'submit the run again to redo it',
        );
      }
    }
  }
  return moves;
}

/** Adds up what all the tile tasks counted, and the lanes kept from an earlier run. */
function totalCounts(
  { run }: TaskContext,
  settings: Settings,
): { lanes: CountedLane[]; absent: Tile[] } {
  const totals = settings.conversion.lanes.map(lane => ({ lane, counts: emptyCounts(lane) }));
  function add(counts: LaneCounts): void {
    const total = totals.find(({ lane }) => lane.lane === counts.lane)!;
    addCounts(total.counts, counts);
  }
  const absent = [...settings.absent];
  for (const counts of settings.aligning?.kept ?? []) add(counts);
  for (const task of settings.tiles.keys()) {
    const contents = readContents(run.output(run.stage(TILE_STAGE), task, 'contents'));
    for (const counts of contents.counts) add(counts);
    absent.push(...contents.absent);
  }
  const lanes = totals.filter(({ counts }) => counts.tiles.length > 0);
  for (const { counts } of lanes) {
    const unknown = mostCommon(Object.entries(counts.unknown), MAX_UNKNOWN_INDEXES);
    counts.unknown = Object.fromEntries(unknown);
  }
  return { lanes, absent };
}

export function publishTask(context: TaskContext, settings: Settings): void {
  const { run, scratch } = context;
  const { conversion, outputFolder, statsFolder, aligning } = settings;
  const { lanes, absent } = totalCounts(context, settings);
  const notes = [...summaryLines(lanes), ...absenceNote(absent)].map(line => `${line}\n`).join('');

  refuseChangedInputs(run.plan.inputs);
  const moves = pendingMoves(context, settings);
  // Stats.json says that the folder is complete, so it is removed first and written last.
  for (const name of [STATS, FINISHED_LANES]) rmSync(join(outputFolder, name), { force: true });
  if (statsFolder !== undefined) rmSync(join(statsFolder, basename(STATS)), { force: true });
  for (const { from, to } of moves) {
    mkdirSync(dirname(to), { recursive: true });
    renameSync(from, to);
  }
  mkdirSync(join(outputFolder, 'Stats'), { recursive: true });
  writeAtomically(join(outputFolder, 'Stats/summary.txt'), notes);
  if (aligning) {
    const counts = lanes.map(lane => lane.counts);
    writeJson(join(outputFolder, FINISHED_LANES), describeFinishedLanes(settings, counts));
  }
  const statistics = statsJson(conversion, lanes);
  if (statsFolder !== undefined) {
    mkdirSync(statsFolder, { recursive: true });
    writeAtomically(join(statsFolder, 'summary.txt'), notes);
    writeJson(join(statsFolder, basename(STATS)), statistics);
  }
  writeJson(join(outputFolder, STATS), statistics);
  writeFileSync(join(scratch, 'notes'), notes);
  const holdingFolder = dirname(run.stage('gather').products![0]!);
  rmSync(holdingFolder, { recursive: true, force: true });
}
