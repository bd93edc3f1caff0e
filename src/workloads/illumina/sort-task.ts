// The stage "sort". Each task takes a run of units, which bins.ts defines, and sorts them into a
// part of each file that they belong to.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type ByteRange, concatenate, wholeFile } from '../../formats/concatenate.js';
import { readNumbers } from '../../formats/number-table.js';
import { sumOf, upTo } from '../../numbers.js';
import { evenRange, sampleOf } from '../../partition/even-ranges.js';
import { neededOutputs, withNeededOutputs } from '../output.js';
import { refuseGaps } from '../reads/output/merge-task.js';
import { type Part, type RecordBytes, sortingOf, writePart } from '../reads/output/sorted-parts.js';
import type { TaskContext } from '../workload.js';
import { UNIT_OFFSETS } from './bins.js';
import { commonHeader, unsortedSam } from './sample-records.js';
import { type Settings, SORT_STAGE } from './settings.js';

/** Lanes may hold different samples, so the sample of tile tasks must cover each lane well. */
const SAMPLED_TASKS = 32;

/** A task's file "bounds". Its file "parts" has each part, followed by that part's index. */
interface Bounds {
  formatVersion: 1;
  units: [from: number, to: number];
  parts: (RecordBytes & { file: number })[];
  /** Where each part and each index begins, and where the last ends. */
  places: number[];
}

const unitCount = ({ files, aligning }: Settings): number => files.length * aligning!.bins!;

/** All tasks get about as many bytes. */
function unitsOf({ stage, task }: TaskContext, offsets: string[], units: number): Bounds['units'] {
  const tables = sampleOf(offsets, SAMPLED_TASKS).map(path => readNumbers(path, 0, units + 1));
  const bytesOf = (unit: number): number => sumOf(tables, table => table[unit + 1]! - table[unit]!);
  return evenRange(upTo(units).map(bytesOf), task, stage.tasks);
}

/** For each file among the units: its records in each pack. */
function rangesByFile(
  packs: string[],
  offsets: string[],
  [from, to]: Bounds['units'],
  bins: number,
): Map<number, ByteRange[]> {
  const ranges = new Map<number, ByteRange[]>();
  for (let unit = from; unit < to; unit++) ranges.set(Math.floor(unit / bins), []);
  for (const [at, path] of packs.entries()) {
    const places = readNumbers(offsets[at]!, from, to - from + 1);
    const placeOf = (unit: number): number => places[Math.max(from, Math.min(to, unit)) - from]!;
    for (const [file, own] of ranges) {
      const range = { path, start: placeOf(file * bins), end: placeOf((file + 1) * bins) };
      if (range.end > range.start) own.push(range);
    }
  }
  return ranges;
}

export function sortTask(context: TaskContext, settings: Settings): Promise<void> {
  const { scratch } = context;
  const { bins, writing } = settings.aligning!;
  const sorting = sortingOf(context, writing, scratch);
  return withNeededOutputs(context, async pathsOf => {
    const header = commonHeader(pathsOf('header'), context);
    const offsets = pathsOf(UNIT_OFFSETS);
    const units = unitsOf(context, offsets, unitCount(settings));
    const parts: Bounds['parts'] = [];
    const written: string[] = [];
    for (const [file, ranges] of rangesByFile(pathsOf('pack'), offsets, units, bins!)) {
      const path = join(scratch, `part-${file}`);
      const indexPath = join(scratch, `index-${file}`);
      const sam = unsortedSam(file, ranges, header, settings, context);
      parts.push({ file, ...(await writePart(sam, path, indexPath, sorting)) });
      written.push(path, indexPath);
    }
    const whole = written.map(wholeFile);
    const places = await concatenate(whole, join(scratch, 'parts'));
    places.push(sumOf(whole, ({ end }) => end));
    const bounds: Bounds = { formatVersion: 1, units, parts, places };
    writeFileSync(join(scratch, 'bounds'), JSON.stringify(bounds));
  });
}

/** All tasks' parts, in order. */
export function sortedParts(context: TaskContext, settings: Settings): (Part & { file: number })[] {
  const paths = neededOutputs(context, 'parts');
  const bounds = neededOutputs(context, 'bounds').map(
    path => JSON.parse(readFileSync(path, 'utf8')) as Bounds,
  );
  const units = bounds.map(task => task.units);
  refuseGaps(units, unitCount(settings), SORT_STAGE);
  return bounds.flatMap(({ parts, places }, task) =>
    parts.map((part, at) => {
      const path = paths[task]!;
      const index = { path, start: places[2 * at + 1]!, end: places[2 * at + 2]! };
      return { ...part, path, offset: places[2 * at]!, index };
    }),
  );
}
