// The samples on which the split is checked, each as two halves.
//
// "mixed" is made to show a command that looks at more than one record. Its records come from all
// over the input, and are dealt to the halves in turn, so that even sorted input is out of order.
// One record ends the first half and its twin begins the second, as clustering would notice.
// "ordered" has the same records in their own order and no twin, for a command that rejects those.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { ByteWriter } from '../../formats/byte-writer.js';
import { readRange } from '../../formats/read-range.js';
import { sumOf, upTo } from '../../numbers.js';
import type { Input } from './input.js';
import { RecordScanner } from './record-scanner.js';
import { SAMPLE_FOLDER } from './settings.js';

const DEFAULT_RECORDS = 100;
const DEFAULT_LETTERS = 200_000;
/** Unless the input has fewer. With two in a half, the order within a half shows too. */
const MIN_RECORDS = 4;
const MAX_RESCANNED_BYTES = 2 ** 20;
const MAX_COMPARED_NAMES = 20_000;
const MAX_NAME_BYTES = 256;
const TWIN_PREFIX = 'twin_';
const LF = 10;

interface SampledRecord {
  start: number;
  end: number;
  letters: number;
  /** Goes after the ">" or "@" of its title. */
  prefix?: string;
}

function startOf({ points, firstRecordOffset }: Input, unit: number): number {
  return unit === 0 ? firstRecordOffset : points.place(unit).offset;
}

/** The first record after a cut point. A large file has many between two points. */
function recordAt(input: Input, unit: number): SampledRecord {
  const start = startOf(input, unit);
  const before = input.points.place(unit);
  const after = input.points.place(unit + 1);
  const whole = { start, end: after.offset, letters: after.letters - before.letters };
  if (after.records - before.records === 1) return whole;

  const scanner = new RecordScanner(input.format, input.name);
  const bytes = Math.min(MAX_RESCANNED_BYTES, whole.end - start);
  scanner.scan(readRange(input.currentPath, start, bytes).data);
  if (scanner.points.count === 0) return whole;
  const { offset, letters } = scanner.points.place(1);
  return { start, end: start + offset, letters };
}

/** Evenly spaced, from the first record to the last. */
function spreadRecords(input: Input, wanted: number): SampledRecord[] {
  const units = input.points.count;
  const count = Math.min(wanted, units);
  return upTo(count).map(at => recordAt(input, Math.round((at * (units - 1)) / (count - 1))));
}

function byLength(records: SampledRecord[]): SampledRecord[] {
  return records.toSorted((a, b) => a.letters - b.letters);
}

function withoutLongest(records: SampledRecord[]): SampledRecord[] {
  const kept = byLength(records);
  while (kept.length > MIN_RECORDS && sumOf(kept, ({ letters }) => letters) > DEFAULT_LETTERS) {
    kept.pop();
  }
  return records.filter(record => kept.includes(record));
}

function repeatsNames(input: Input): boolean {
  const names = new Set<string>();
  const count = Math.min(MAX_COMPARED_NAMES, input.points.count);
  for (let unit = 0; unit < count; unit++) {
    const { data } = readRange(input.currentPath, startOf(input, unit), MAX_NAME_BYTES);
    names.add(data.toString('latin1').split(/\s/, 1)[0]!);
  }
  return names.size < count;
}

function writeRecords(path: string, { currentPath }: Input, records: SampledRecord[]): void {
  ByteWriter.to(path, writer => {
    for (const { start, end, prefix = '' } of records) {
      writer.file(currentPath, start, start + 1);
      writer.text(prefix);
      writer.file(currentPath, start + 1, end);
      const lastByte = readRange(currentPath, end - 1, 1).data[0];
      if (lastByte !== LF) writer.text('\n');
    }
  });
}

export interface SampleSize {
  records: number;
  letters: number;
}

/** The input must have at least two records. */
export function writeSamples(input: Input, draftFolder: string, wanted?: number): SampleSize {
  const spread = spreadRecords(input, wanted ?? DEFAULT_RECORDS);
  const records = wanted ? spread : withoutLongest(spread);

  // The first record stays first, since a command may treat it as a header.
  const [first, ...later] = records;
  const twinned = byLength(later)[Math.floor((later.length - 1) / 2)]!;
  const others = later.filter(record => record !== twinned);
  // Many scripts keep records by name, which is harmless unless the input itself repeats names.
  const keepsName = input.format === 'lines' || repeatsNames(input);
  const twin = keepsName ? twinned : { ...twinned, prefix: TWIN_PREFIX };
  // An odd number, so that a command that takes records in pairs is noticed.
  const middle = 2 * Math.floor(records.length / 4) + 1;

  const halves = {
    'mixed-1': [first!, ...others.filter((_, at) => at % 2 === 1), twinned],
    'mixed-2': [twin, ...others.filter((_, at) => at % 2 === 0)],
    'ordered-1': records.slice(0, middle),
    'ordered-2': records.slice(middle),
  };
  if (halves['mixed-1'].length % 2 === 0 && others.length > 1) {
    halves['mixed-2'].push(...halves['mixed-1'].splice(1, 1));
  }
  const folder = join(draftFolder, SAMPLE_FOLDER);
  mkdirSync(folder);
  for (const [name, half] of Object.entries(halves)) writeRecords(join(folder, name), input, half);
  return { records: records.length, letters: sumOf(records, ({ letters }) => letters) };
}
