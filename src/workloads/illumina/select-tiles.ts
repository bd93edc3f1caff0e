// Decides which tiles are converted.
import { InputError } from '../../errors.js';
import type { Tile } from './bcl/conversion.js';
import { byLaneAndTile, describeTiles, tilesOnDisk } from './bcl/find-tiles.js';
import type { RunInfo } from './bcl/run-info.js';
import { rowsInLane } from './bcl/sample-sheet.js';
import type { SheetSettings } from './bcl/sheet-settings.js';
import { tileListPath } from './bcl/tile-files.js';
import type { IlluminaCommand } from './command.js';
import type { RunFiles } from './run-files.js';

export interface FoundTiles {
  tiles: Tile[];
  /** Those that RunInfo.xml names, and of which the folder has no file. */
  absent: Tile[];
}

export function absenceNote(absent: Tile[]): string[] {
  if (absent.length === 0) return [];
  return [
    'Warning: RunInfo.xml lists tiles that have no files in the folder, ' +
      `and which are left out: ${describeTiles(absent)}.`,
  ];
}

/** For --strict-mode true. */
export function refuseAbsentTiles(runFolder: string, absent: Tile[]): void {
  if (absent.length === 0) return;
  const problem = `RunInfo.xml lists tiles that have no files: ${describeTiles(absent)}`;
  const fix = 'copy them, name them with --exclude-tiles, or leave --strict-mode true out';
  throw new InputError(`${runFolder}: ${problem}; ${fix}`);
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
): FoundTiles {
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

/** A tile that is absent is still reported if it should have been the first. */
function firstOfEachLane({ tiles, absent }: FoundTiles): FoundTiles {
  const isFirst = ({ lane, tile }: Tile): boolean =>
    !tiles.some(other => other.lane === lane && other.tile < tile);
  return { tiles: tiles.filter(isFirst), absent: absent.filter(isFirst) };
}

/** The tiles that the command and the sheet ask for. There is at least one. */
export function selectTiles(
  command: IlluminaCommand,
  { runFolder, info, sheet }: RunFiles,
  settings: SheetSettings,
): FoundTiles {
  const { included, excluded, onlyLane, onlyFirst, skipsLanesWithoutSamples, requiresAll } =
    command.tiles;
  const lacksSamples = (lane: number): boolean =>
    sheet !== undefined && rowsInLane(sheet, lane).length === 0;
  const lanes = info.lanes
    .filter(lane => onlyLane === undefined || lane === onlyLane)
    .filter(lane => !(skipsLanesWithoutSamples && lacksSamples(lane)));
  function isWanted(tile: Tile): boolean {
    const name = `s_${tile.lane}_${tile.tile}`;
    if (!lanes.includes(tile.lane)) return false;
    if (isExcluded(tile, settings) || excluded?.test(name)) return false;
    return included?.test(name) ?? true;
  }
  const found = findTiles(runFolder, info, command.follows, isWanted);
  const { tiles, absent } = onlyFirst ? firstOfEachLane(found) : found;
  if (requiresAll) refuseAbsentTiles(command.runFolder, absent);
  if (tiles.length > 0) return { tiles, absent };
  const problem =
    absent.length > 0
      ? 'no base calls under Data/Intensities/BaseCalls; add --follow if they are still to come'
      : 'the options for tiles and lanes and the sample sheet select no tile';
  throw new InputError(`${command.runFolder}: ${problem}`);
}
