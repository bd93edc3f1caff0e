// Reads a run folder and its sample sheet, and decides what is to be converted.
import { existsSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError } from '../../errors.js';
import { readSmallFile } from '../../small-file.js';
import { filterPath } from './bcl/clusters.js';
import type { Conversion, Tile } from './bcl/conversion.js';
import { byLaneAndTile, describeTiles, tilesOnDisk } from './bcl/find-tiles.js';
import { planLane } from './bcl/plan-lane.js';
import { parseRunInfo, type RunInfo } from './bcl/run-info.js';
import { RUN_INFO_FILE, SAMPLE_SHEET_FILE } from './bcl/text-files.js';
import { parseSampleSheet, rowsInLane, type SampleSheet } from './bcl/sample-sheet.js';
import { safeName } from './bcl/samples.js';
import { SheetSettings } from './bcl/sheet-settings.js';
import { readTileRanges, tileListPath } from './bcl/tile-files.js';
import { type Fingerprint, fingerprint } from '../../run-folder/fingerprint.js';
import type { IlluminaCommand } from './command.js';

/** The largest tiles in use. It is assumed for a tile that has not been written yet. */
export const MAX_TILE_CLUSTERS = 5e6;
/** Settings that get no note when they go unused. */
const IGNORED_SETTINGS =
  /^(softwareversion|fastqcompressionformat|custom.*primer.*|excludetiles.*)$/;

export interface Inspected {
  conversion: Conversion;
  tiles: Tile[];
  absent: Tile[];
  clustersPerTile: number;
  joinsLanes: boolean;
  inputs: Fingerprint[];
  notes: string[];
}

/** RunInfo.xml, and the sample sheet if there is one. */
interface RunFiles {
  runFolder: string;
  info: RunInfo;
  sheet?: SampleSheet;
  sheetName: string;
  /** The files that were read. */
  paths: string[];
}

export function absenceNote(absent: Tile[]): string[] {
  if (absent.length === 0) return [];
  return [
    'Warning: RunInfo.xml lists tiles that have no files in the folder, ' +
      `and which are left out: ${describeTiles(absent)}.`,
  ];
}

/** ExcludeTiles has the form "1101+2201-2206". */
function isExcluded({ lane, tile }: Tile, settings: SheetSettings): boolean {
  const pattern = /^\d+(-\d+)?(\+\d+(-\d+)?)*$/;
  const ranges = ['excludetiles', `excludetileslane${lane}`].flatMap(key => {
    const list = settings.matching(key, pattern, 'tiles, as in 1101+2201-2206');
    return list?.split('+') ?? [];
  });
  return ranges.some(range => {
    const ends = range.split('-').map(Number);
    return tile >= ends[0]! && tile <= ends.at(-1)!;
  });
}

function findTiles(
  runFolder: string,
  info: RunInfo,
  follows: boolean,
  isWanted: (tile: Tile) => boolean,
): { tiles: Tile[]; absent: Tile[] } {
  const tiles: Tile[] = [];
  const absent: Tile[] = [];
  for (const lane of info.lanes) {
    const named = info.tiles.filter(tile => tile.lane === lane).map(({ tile }) => tile);
    const found = follows ? new Set(named) : tilesOnDisk(runFolder, lane);
    if (!found) {
      if (!named.some(tile => isWanted({ lane, tile }))) continue;
      const path = tileListPath(runFolder, lane);
      throw new InputError(`${path}: lane ${lane}: no such file; copy it again`);
    }
    const candidates = new Set(info.listsTiles ? named : [...named, ...found]);
    for (const tile of candidates) {
      if (!isWanted({ lane, tile })) continue;
      if (found.has(tile)) tiles.push({ lane, tile });
      else absent.push({ lane, tile });
    }
  }
  return { tiles: tiles.sort(byLaneAndTile), absent };
}

/** The tiles that the command and the sheet ask for. There is at least one. */
function selectTiles(
  command: IlluminaCommand,
  { runFolder, info, sheet }: RunFiles,
  settings: SheetSettings,
): { tiles: Tile[]; absent: Tile[] } {
  // Undetermined reads are not aligned, so a lane without samples has nothing for the pipeline.
  const lanes = info.lanes.filter(lane => !command.aligning || rowsInLane(sheet!, lane).length > 0);
  function isWanted(tile: Tile): boolean {
    if (!lanes.includes(tile.lane)) return false;
    if (isExcluded(tile, settings)) return false;
    return command.tiles?.test(`s_${tile.lane}_${tile.tile}`) ?? true;
  }
  const { tiles, absent } = findTiles(runFolder, info, command.follows, isWanted);
  if (tiles.length > 0) return { tiles, absent };
  const problem =
    absent.length > 0
      ? 'no base calls under Data/Intensities/BaseCalls; add --follow if they are still to come'
      : '--tiles and the sample sheet select no tile';
  throw new InputError(`${command.runFolder}: ${problem}`);
}

function estimateClusters(runFolder: string, tile: Tile): number {
  const range = readTileRanges(runFolder, tile.lane)?.get(tile.tile);
  if (range) return range.clusters;
  // A filter has a byte for each cluster.
  const filter = statSync(filterPath(runFolder, tile), { throwIfNoEntry: false });
  return filter?.size ?? MAX_TILE_CLUSTERS;
}

function sheetNotes(sheet: SampleSheet, { lanes }: Conversion, usedKeys: Set<string>): string[] {
  const notes: string[] = [];
  const renamed = sheet.rows.find(({ name }) => safeName(name) !== name);
  if (renamed) {
    notes.push(
      'Some names contain characters that are not allowed in file names: ' +
        `${JSON.stringify(renamed.name)} becomes ${safeName(renamed.name)}.`,
    );
  }

  const unused = [...sheet.settings]
    .filter(([key]) => !usedKeys.has(key) && !IGNORED_SETTINGS.test(key))
    .map(([, { name }]) => name);
  if (unused.length > 0) {
    notes.push(`${sheet.name}: these settings have no effect: ${unused.join(', ')}.`);
  }

  const sheetLanes = new Set(sheet.rows.flatMap(row => row.lanes));
  const skipped = [...sheetLanes].filter(number => !lanes.some(({ lane }) => lane === number));
  if (skipped.length > 0) {
    notes.push(`${sheet.name} has samples in lanes that are not converted: ${skipped.join(', ')}.`);
  }

  for (const { lane, barcodes } of lanes) {
    if (barcodes.length > 0) continue;
    notes.push(`${sheet.name} has no sample in lane ${lane}, so all its reads are undetermined.`);
  }
  return notes;
}

function readRunFiles(command: IlluminaCommand, workingDirectory: string): RunFiles {
  const runFolder = resolve(workingDirectory, command.runFolder);
  const infoName = join(command.runFolder, 'RunInfo.xml');
  const infoPath = resolve(workingDirectory, infoName);
  const info = parseRunInfo(readSmallFile(infoPath, RUN_INFO_FILE, infoName), infoName);

  const sheetName = command.sampleSheet ?? join(command.runFolder, 'SampleSheet.csv');
  const sheetPath = resolve(workingDirectory, sheetName);
  const needsSheet = command.sampleSheet !== undefined || command.aligning || command.follows;
  if (!needsSheet && !existsSync(sheetPath)) {
    return { runFolder, info, sheetName, paths: [infoPath] };
  }
  const sheet = parseSampleSheet(readSmallFile(sheetPath, SAMPLE_SHEET_FILE, sheetName), sheetName);
  return { runFolder, info, sheet, sheetName, paths: [infoPath, sheetPath] };
}

export function inspectRun(command: IlluminaCommand, workingDirectory: string): Inspected {
  const files = readRunFiles(command, workingDirectory);
  const { runFolder, info, sheet } = files;
  const usedKeys = new Set<string>();
  const settings = new SheetSettings(sheet, [], usedKeys);
  const { tiles, absent } = selectTiles(command, files, settings);

  const { id, number, flowcell, instrument } = info;
  const laneNumbers = [...new Set(tiles.map(({ lane }) => lane))];
  const conversion = {
    runFolder,
    run: { id, number, flowcell, instrument },
    lanes: laneNumbers.map(lane => planLane(info, sheet, lane, command.lanes, usedKeys)),
    withFailedReads: command.withFailedReads,
    ignoresMissingCalls: command.ignoresMissingCalls,
  };
  const joinsLanes = (settings.flag('nolanesplitting') ?? false) || command.joinsLanes;
  const notes = sheet
    ? sheetNotes(sheet, conversion, usedKeys)
    : [`There is no ${files.sheetName}, so all reads are undetermined.`];
  return {
    conversion,
    tiles,
    absent,
    clustersPerTile: Math.max(1, estimateClusters(runFolder, tiles[0]!)),
    joinsLanes,
    inputs: files.paths.map(path => ({ ...fingerprint(path), holdsQueries: true })),
    notes: [...notes, ...absenceNote(absent)],
  };
}
