import * as z from 'zod';
import { type Lane, slotsPerSample } from './conversion.js';

/**
 * The numbers in `metrics` for each read of each sample: the bases, those of quality 30 or more,
 * the sum of the qualities, and the trimmed bases.
 */
export const METRICS = 4;
const MAX_UNKNOWN_PER_TILE = 500;
const MAX_COUNTED = 200_000;

const numbers = z.array(z.number());
export const countsSchema = z.object({
  lane: z.number(),
  tiles: numbers,
  clusters: z.number(),
  passed: z.number(),
  missingFiles: z.number(),
  /** Tiles that were converted without their filter, or without their positions. */
  missingFilters: z.number().optional(),
  missingPositions: z.number().optional(),
  /** For each sample. */
  reads: numbers,
  /** For each barcode: its reads with 0, 1 and 2 mismatches. */
  barcodes: numbers,
  metrics: numbers,
  unknown: z.record(z.string(), z.number()),
});
export type LaneCounts = z.infer<typeof countsSchema>;

export function emptyCounts(planned: Lane): LaneCounts {
  const { lane, samples, barcodes } = planned;
  const zeros = (length: number): number[] => Array.from({ length }, () => 0);
  return {
    lane,
    tiles: [],
    clusters: 0,
    passed: 0,
    missingFiles: 0,
    reads: zeros(samples.length),
    barcodes: zeros(3 * barcodes.length),
    metrics: zeros(METRICS * samples.length * slotsPerSample(planned)),
    unknown: {},
  };
}

export function addCounts(total: LaneCounts, more: LaneCounts): void {
  total.tiles.push(...more.tiles);
  for (const key of ['clusters', 'passed', 'missingFiles'] as const) total[key] += more[key];
  for (const key of ['missingFilters', 'missingPositions'] as const) {
    total[key] = (total[key] ?? 0) + (more[key] ?? 0);
  }
  for (const key of ['reads', 'barcodes', 'metrics'] as const) {
    for (const [at, value] of more[key].entries()) total[key][at]! += value;
  }
  for (const [index, count] of Object.entries(more.unknown)) {
    total.unknown[index] = (total.unknown[index] ?? 0) + count;
  }
}

/** Whether no missing or damaged file was ignored. */
export function hadAllFiles({
  missingFiles,
  missingFilters,
  missingPositions,
}: LaneCounts): boolean {
  return !missingFiles && !missingFilters && !missingPositions;
}

/** An index, and how often it was read. */
type IndexCount = [index: string, count: number];

function byFrequency(a: IndexCount, b: IndexCount): number {
  if (a[1] !== b[1]) return b[1] - a[1];
  return a[0] < b[0] ? -1 : 1;
}

export function mostCommon(counts: Iterable<IndexCount>, limit: number): IndexCount[] {
  return [...counts].sort(byFrequency).slice(0, limit);
}

/**
 * Counts within a fixed amount of memory, by forgetting the rarest. Each tile has its own, so the
 * result does not depend on the split.
 */
export class UnknownIndexes {
  readonly #counts = new Map<string, number>();

  add(index: string): void {
    const counts = this.#counts;
    counts.set(index, (counts.get(index) ?? 0) + 1);
    if (counts.size < MAX_COUNTED) return;
    for (let threshold = 1; counts.size > MAX_COUNTED / 2; threshold *= 2) {
      for (const [other, count] of counts) if (count <= threshold) counts.delete(other);
    }
  }

  mostCommon(): Record<string, number> {
    return Object.fromEntries(mostCommon(this.#counts, MAX_UNKNOWN_PER_TILE));
  }
}
