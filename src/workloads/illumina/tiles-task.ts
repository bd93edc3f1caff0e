import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ByteWriter } from '../../formats/byte-writer.js';
import { writeNumbers } from '../../formats/number-table.js';
import { offsetsIn, Spool, writePack } from '../../formats/spool.js';
import { upTo } from '../../numbers.js';
import { CallMatrix } from './bcl/call-matrix.js';
import type { Lane, Tile } from './bcl/conversion.js';
import { LaneConverter } from './bcl/convert-tile.js';
import { addCounts, emptyCounts, type LaneCounts } from './bcl/counts.js';
import { piecePath } from '../../run-folder/pieces.js';
import type { TaskContext } from '../workload.js';
import { alignTile } from './align-tile.js';
import { UNIT_OFFSETS } from './bins.js';
import type { Contents } from './contents.js';
import { refuseAbsentTiles } from './select-tiles.js';
import type { Settings } from './settings.js';

/** Where one lane's part of a unit is spooled. Without bins, a unit is a file. */
interface SpooledUnit {
  unit: number;
  spool: Spool;
  stream: number;
}

/** A lane's files, and for each read of each sample the stream of its file, or -1. */
function streamsOf(filesOfLane: number[]): { files: number[]; streams: Int32Array } {
  const files = [...new Set(filesOfLane)].filter(file => file !== -1);
  const places = new Map(files.map((file, stream) => [file, stream]));
  return { files, streams: Int32Array.from(filesOfLane, file => places.get(file) ?? -1) };
}

/** With --follow: those of the task's tiles that never arrived. */
function readAbsentTiles({ run, stage, task }: TaskContext): Tile[] {
  if (!stage.fedBy) return [];
  const path = join(piecePath(run, stage.fedBy, task), 'absent');
  return JSON.parse(readFileSync(path, 'utf8')) as Tile[];
}

/** Converts some tiles of one lane, and aligns each if this is the pipeline. */
async function processLane(
  lane: Lane,
  tiles: Tile[],
  matrix: CallMatrix,
  settings: Settings,
  context: TaskContext,
): Promise<{ spooled: SpooledUnit[]; total: LaneCounts }> {
  const { conversion, filesOfLanes, aligning } = settings;
  const { files, streams } = streamsOf(filesOfLanes[conversion.lanes.indexOf(lane)]!);
  const converter = new LaneConverter(conversion, lane, matrix, streams);
  const level = aligning ? 1 : settings.level;
  const bins = aligning?.bins ?? 1;
  const units = files.flatMap(file => upTo(bins).map(bin => file * bins + bin));
  const spool = new Spool(join(context.scratch, `lane-${lane.lane}`), units.length, level);

  async function convertAndAlign(tile: number): Promise<LaneCounts> {
    const reads = new Spool(join(context.scratch, 'reads'), files.length);
    const counts = converter.convert(tile, reads);
    await alignTile({ reads, streams, lane, counts, records: spool }, settings, context);
    reads.remove();
    return counts;
  }

  const total = emptyCounts(lane);
  for (const { tile } of tiles) {
    console.log(`lane ${lane.lane}, tile ${tile}`);
    const counts = aligning ? await convertAndAlign(tile) : converter.convert(tile, spool);
    addCounts(total, counts);
  }
  spool.release();
  return { spooled: units.map((unit, stream) => ({ unit, spool, stream })), total };
}

export async function tilesTask(context: TaskContext, settings: Settings): Promise<void> {
  const { task, scratch } = context;
  const { conversion, aligning } = settings;
  const absent = readAbsentTiles(context);
  if (settings.requiresAllTiles) refuseAbsentTiles(conversion.runFolder, absent);
  const isAbsent = ({ lane, tile }: Tile): boolean =>
    absent.some(other => other.lane === lane && other.tile === tile);
  const tiles = settings.tiles[task]!.filter(tile => !isAbsent(tile));
  const matrix = new CallMatrix(join(scratch, 'calls'), conversion.ignoresMissingCalls);
  if (aligning) writeFileSync(join(scratch, 'header'), '');

  const spooled: SpooledUnit[] = [];
  const counts: LaneCounts[] = [];
  for (const lane of conversion.lanes) {
    const laneTiles = tiles.filter(tile => tile.lane === lane.lane);
    if (laneTiles.length === 0) continue;
    const result = await processLane(lane, laneTiles, matrix, settings, context);
    spooled.push(...result.spooled);
    counts.push(result.total);
  }

  const inOrder = spooled
    .sort((a, b) => a.unit - b.unit)
    .map(({ unit, spool, stream }): [number, Iterable<Buffer>] => [unit, spool.read(stream)]);
  const parts = ByteWriter.to(join(scratch, 'pack'), writer => writePack(writer, inOrder));
  const bins = aligning?.bins;
  if (bins) {
    writeNumbers(join(scratch, UNIT_OFFSETS), offsetsIn(parts, settings.files.length * bins));
  }
  const contents: Contents = { formatVersion: 1, parts: bins ? {} : parts, counts, absent };
  writeFileSync(join(scratch, 'contents'), JSON.stringify(contents));
}
