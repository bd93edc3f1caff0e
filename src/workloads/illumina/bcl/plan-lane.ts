import { InputError } from '../../../errors.js';
import { excerpt } from '../../../printable.js';
import { refuseCollisions } from './collisions.js';
import {
  type Barcode,
  type Lane,
  laneSchema,
  type Pool,
  poolOf,
  type Sample,
} from './conversion.js';
import type { LaneOptions } from './lane-options.js';
import { type LaneRequest, type PlannedPool, planPool, planUndetermined } from './plan-pool.js';
import type { RunInfo } from './run-info.js';
import { rowsInLane, type SampleSheet, type SheetRow } from './sample-sheet.js';
import { refuseBadIndexes, sampleOf, UNDETERMINED } from './samples.js';
import { SheetSettings } from './sheet-settings.js';

interface PlannedPools {
  /** No two are the same. */
  distinct: PlannedPool[];
  byRow: Map<SheetRow, Pick<Barcode, 'indexes' | 'pool'>>;
}

/** A lane without samples has one empty group. */
function groupBySettings(rows: SheetRow[]): SheetRow[][] {
  const groups = new Map<string, SheetRow[]>();
  for (const row of rows) {
    const key = JSON.stringify(row.settings);
    const group = groups.get(key) ?? [];
    group.push(row);
    groups.set(key, group);
  }
  return groups.size > 0 ? [...groups.values()] : [[]];
}

/** Settings that are written differently but mean the same make one pool. */
function planPools(rows: SheetRow[], request: LaneRequest): PlannedPools {
  const distinct: PlannedPool[] = [];
  const keys: string[] = [];
  const byRow: PlannedPools['byRow'] = new Map();
  for (const group of groupBySettings(rows)) {
    const planned = planPool(group, request);
    const key = JSON.stringify(planned.pool);
    if (!keys.includes(key)) {
      keys.push(key);
      distinct.push(planned);
    }
    const pool = keys.indexOf(key);
    for (const [at, row] of group.entries()) {
      byRow.set(row, { indexes: planned.sequences[at]!, pool });
    }
  }
  return { distinct, byRow };
}

const isSameSample = (a: Sample, b: Sample): boolean =>
  a.number === b.number && a.folder === b.folder && a.fileName === b.fileName;

/** Each row is a barcode. */
function samplesAndBarcodes(
  rows: SheetRow[],
  { distinct, byRow }: PlannedPools,
  { sheet, options }: LaneRequest,
): Pick<Lane, 'samples' | 'barcodes'> {
  const samples = [UNDETERMINED];
  const barcodes = rows.map(row => {
    const sample = sampleOf(row, sheet!, options.naming);
    let place = samples.findIndex(other => isSameSample(other, sample));
    if (place === -1) {
      place = samples.length;
      samples.push(sample);
    }
    const { indexes, pool } = byRow.get(row)!;
    return distinct.length > 1 ? { sample: place, indexes, pool } : { sample: place, indexes };
  });
  return { samples, barcodes };
}

const describeReads = ({ reads }: Pool): string =>
  reads.map(({ kind, number }) => `${kind}${number}`).join(' ');

/** A sample's files must hold the same clusters. `rows` are those of the barcodes. */
function refuseUnevenSamples(lane: Lane, { name }: SampleSheet, rows: SheetRow[]): void {
  const readsOfSamples = new Map<number, string>();
  for (const [at, barcode] of lane.barcodes.entries()) {
    const reads = describeReads(poolOf(lane, barcode));
    const earlier = readsOfSamples.get(barcode.sample) ?? reads;
    readsOfSamples.set(barcode.sample, reads);
    if (reads === earlier) continue;
    const { line, id } = rows[at]!;
    const problem =
      `this row gives ${excerpt(id)} the reads ${reads}, ` +
      `but an earlier row gives it ${earlier}`;
    const fix = 'give the rows the same OverrideCycles, or different IDs';
    throw new InputError(`${name}:${line}: ${problem}; ${fix}`);
  }
}

/** `usedKeys` receives the keys of the settings that were looked up. */
export function planLane(
  info: RunInfo,
  sheet: SampleSheet | undefined,
  lane: number,
  options: LaneOptions,
  usedKeys: Set<string>,
): Lane {
  const request = { info, sheet, lane, options, usedKeys };
  const rows = sheet ? rowsInLane(sheet, lane) : [];
  if (sheet) refuseBadIndexes(sheet, rows, lane);
  const pools = planPools(rows, request);
  const { distinct } = pools;
  const isMixed = distinct.length > 1;
  const settings = new SheetSettings(sheet, [], usedKeys);
  const sheetReverses = settings.flag('reversecomplement');
  // Parsing puts the keys in the order of a stored plan, on which a lane's hash depends.
  const planned = laneSchema.parse({
    lane,
    ...(isMixed ? planUndetermined(distinct, rows, request) : distinct[0]!.pool),
    ...samplesAndBarcodes(rows, pools, request),
    reverseComplements: options.reverseComplements ?? sheetReverses ?? false,
    pools: isMixed ? distinct.map(({ pool }) => pool) : undefined,
  });
  if (sheet) {
    refuseUnevenSamples(planned, sheet, rows);
    refuseCollisions(planned, sheet, rows, settings);
  }
  return planned;
}
