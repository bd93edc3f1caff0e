// Two samples collide if one read could match both.
import { InputError } from '../../../errors.js';
import { excerpt } from '../../../printable.js';
import type { Barcode, Lane, Pool } from './conversion.js';
import type { SampleSheet, SheetRow } from './sample-sheet.js';
import type { SheetSettings } from './sheet-settings.js';

/** An index of one pool and an index of another, or of the same, that have cycles in common. */
interface Overlap {
  indexes: [number, number];
  /** For each common cycle: its place in the two indexes. */
  offsets: [number, number][];
  /** Up to this distance, one read can match both. */
  reach: number;
}

function overlapsOf(first: Pool, second: Pool): Overlap[] {
  const overlaps: Overlap[] = [];
  for (const [firstAt, one] of first.indexes.entries()) {
    for (const [secondAt, other] of second.indexes.entries()) {
      const offsets = one.cycles
        .map((cycle, at): [number, number] => [at, other.cycles.indexOf(cycle)])
        .filter(([, at]) => at !== -1);
      if (offsets.length === 0) continue;
      const reach = one.mismatches + other.mismatches;
      overlaps.push({ indexes: [firstAt, secondAt], offsets, reach });
    }
  }
  return overlaps;
}

/** An N matches any base, and so does a cycle after the end of a shorter index. */
function distanceIn({ indexes, offsets }: Overlap, first: Barcode, second: Barcode): number {
  const one = first.indexes[indexes[0]]!;
  const other = second.indexes[indexes[1]]!;
  let distance = 0;
  for (const places of offsets) {
    const base = one[places[0]] ?? 'N';
    const otherBase = other[places[1]] ?? 'N';
    if (base !== otherBase && base !== 'N' && otherBase !== 'N') distance++;
  }
  return distance;
}

function describeRow({ id, indexes, line }: SheetRow): string {
  const barcode = indexes.filter(Boolean).join('+');
  return `${excerpt(id)} (${barcode}, line ${line})`;
}

/** `distance` is that of the index which has to tell the samples apart. */
function fixForCollision(distance: number, { pools }: Lane): string {
  if (distance === 0) return 'correct one of them';
  const fix = `give --barcode-mismatches ${Math.floor((distance - 1) / 2)}`;
  return pools ? `lower their BarcodeMismatchesIndex1 or 2, or ${fix}` : fix;
}

/** Whether the sheet asks that each index alone be unambiguous in this lane. */
function checksEachIndex(lane: number, settings: SheetSettings): boolean {
  const key = 'independentindexcollisioncheck';
  const lanes = settings.matching(key, /^\d+([;+ ]+\d+)*$/, 'lanes, as in 1;2');
  return lanes?.split(/\D+/).map(Number).includes(lane) ?? false;
}

/** `rows` are those of the barcodes. */
export function refuseCollisions(
  lane: Lane,
  { name }: SampleSheet,
  rows: SheetRow[],
  settings: SheetSettings,
): void {
  const { barcodes } = lane;
  const pools = lane.pools ?? [lane];
  const overlapsByPools = pools.map(first => pools.map(second => overlapsOf(first, second)));
  const isStrict = checksEachIndex(lane.lane, settings);
  function refuse(before: number, at: number, how: string, distance: number): never {
    const both = `${describeRow(rows[before]!)} and ${describeRow(rows[at]!)}`;
    const problem = `in lane ${lane.lane}, the indexes of ${both} ${how}`;
    throw new InputError(
      `${name}:${rows[at]!.line}: ${problem}; ${fixForCollision(distance, lane)}`,
    );
  }

  for (const [at, barcode] of barcodes.entries()) {
    for (let before = 0; before < at; before++) {
      const other = barcodes[before]!;
      if (other.sample === barcode.sample) continue;
      const overlaps = overlapsByPools[barcode.pool ?? 0]![other.pool ?? 0]!;
      const distances = overlaps.map(overlap => distanceIn(overlap, barcode, other));
      const close = distances.filter((distance, index) => distance <= overlaps[index]!.reach);
      if (close.length === distances.length) refuse(before, at, 'collide', Math.max(0, ...close));
      // Samples may have one index in common, as in combinatorial kits.
      const ambiguous = isStrict && close.find(distance => distance > 0);
      if (ambiguous) refuse(before, at, 'fail IndependentIndexCollisionCheck', ambiguous);
    }
  }
}
