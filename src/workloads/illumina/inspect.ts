// Reads a run folder and its sample sheet, and decides what is to be converted.
import { statSync } from 'node:fs';
import { filterPath } from './bcl/clusters.js';
import type { Conversion, Tile } from './bcl/conversion.js';
import { planLane } from './bcl/plan-lane.js';
import type { SampleSheet } from './bcl/sample-sheet.js';
import { safeName } from './bcl/samples.js';
import { SheetSettings } from './bcl/sheet-settings.js';
import { readTileRanges } from './bcl/tile-files.js';
import { type Fingerprint, fingerprint } from '../../run-folder/fingerprint.js';
import type { IlluminaCommand } from './command.js';
import { readRunFiles } from './run-files.js';
import { absenceNote, selectTiles } from './select-tiles.js';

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

  const mixed = lanes.filter(({ pools }) => pools).map(({ lane }) => lane);
  if (mixed.length > 0) {
    notes.push(
      `${sheet.name}: the samples' settings differ within these lanes: ${mixed.join(', ')}. ` +
        `Undetermined reads keep every cycle that any sample uses.`,
    );
  }

  for (const { lane, barcodes } of lanes) {
    if (barcodes.length > 0) continue;
    notes.push(`${sheet.name} has no sample in lane ${lane}, so all its reads are undetermined.`);
  }
  return notes;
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
    ignoresMissingCalls: command.ignoresMissing.calls,
    ignoresMissingFilters: command.ignoresMissing.filters,
    ignoresMissingPositions: command.ignoresMissing.positions,
  };
  const sheetJoinsLanes = settings.flag('nolanesplitting');
  const joinsLanes = command.joinsLanes ?? sheetJoinsLanes ?? false;
  const notes = [...command.notes, ...files.notes];
  if (sheet) notes.push(...sheetNotes(sheet, conversion, usedKeys));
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
