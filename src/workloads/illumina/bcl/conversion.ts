// All that converting a tile needs to know, from the run folder, the sample sheet and the options.
// Plans store it, so its keys must stay.
import * as z from 'zod';

export const tileSchema = z.object({ lane: z.number(), tile: z.number() });
export type Tile = z.infer<typeof tileSchema>;

const cycles = z.array(z.number());

const readSchema = z.object({
  kind: z.enum(['R', 'I']),
  number: z.number(),
  cycles,
  adapters: z.array(z.object({ bases: z.string(), masks: z.boolean() })),
});
export type OutputRead = z.infer<typeof readSchema>;

/** Number 0 is the undetermined reads. `folder` and `fileName` are safe to use as paths. */
const sampleSchema = z.object({
  number: z.number(),
  id: z.string(),
  name: z.string(),
  folder: z.string(),
  fileName: z.string(),
});
export type Sample = z.infer<typeof sampleSchema>;

/** The cycles of each index that is matched, and the mismatches that it may have. */
const indexesSchema = z.array(z.object({ cycles, mismatches: z.number() }));
const umisSchema = z.array(z.object({ cycles, reversed: z.boolean() }));
const trimmingSchema = z.object({
  /** The share of an adapter's bases that must match. */
  stringency: z.number(),
  /** The minimum number of bases that must match. */
  leastOverlap: z.number(),
  /** A shorter read is padded with N. */
  leastLength: z.number(),
  /** A read with fewer bases before its adapter is all N. */
  maskedBelow: z.number(),
});

/** The settings that some of a lane's samples share. Illumina's manuals call these a pool. */
const poolSchema = z.object({
  reads: z.array(readSchema),
  indexes: indexesSchema,
  umis: umisSchema,
  trimming: trimmingSchema,
});
export type Pool = z.infer<typeof poolSchema>;

const barcodeSchema = z.object({
  /** A place in the lane's samples. */
  sample: z.number(),
  /** As the instrument reads them. */
  indexes: z.array(z.string()),
  /** A place in the lane's pools, if it has any. */
  pool: z.number().optional(),
});
export type Barcode = z.infer<typeof barcodeSchema>;

export const laneSchema = z.object({
  lane: z.number(),
  reads: z.array(readSchema),
  indexes: indexesSchema,
  umis: umisSchema,
  /** The first is always the undetermined reads. */
  samples: z.array(sampleSchema),
  barcodes: z.array(barcodeSchema),
  trimming: trimmingSchema,
  reverseComplements: z.boolean(),
  /** Only if the samples' settings differ. The lane's own are then for undetermined reads. */
  pools: z.array(poolSchema).optional(),
});
export type Lane = z.infer<typeof laneSchema>;

export const conversionSchema = z.object({
  runFolder: z.string(),
  run: z.object({
    id: z.string(),
    number: z.string(),
    flowcell: z.string(),
    instrument: z.string(),
  }),
  lanes: z.array(laneSchema),
  withFailedReads: z.boolean(),
  ignoresMissingCalls: z.boolean(),
  ignoresMissingFilters: z.boolean().optional(),
  ignoresMissingPositions: z.boolean().optional(),
});
export type Conversion = z.infer<typeof conversionSchema>;

export const laneName = (lane: number): string => `L${String(lane).padStart(3, '0')}`;

/** A lane with one sample and no index has no undetermined reads. */
export const isUnindexed = ({ barcodes }: Lane): boolean =>
  barcodes.length === 1 && barcodes[0]!.indexes.every(index => !index);

export function poolOf(lane: Lane, { pool }: Barcode): Pool {
  return pool === undefined ? lane : lane.pools![pool]!;
}

/** The lane's own settings, and then its pools. */
const allPools = (lane: Lane): Pool[] => [lane, ...(lane.pools ?? [])];

/** The reads that each sample gets. All of a sample's barcodes give the same files. */
export function readsBySample(lane: Lane): OutputRead[][] {
  const reads = lane.samples.map(() => lane.reads);
  for (const barcode of lane.barcodes) reads[barcode.sample] = poolOf(lane, barcode).reads;
  return reads;
}

/** Lists of files and of metrics have this many slots for each sample: one for each read. */
export function slotsPerSample(lane: Lane): number {
  return Math.max(...allPools(lane).map(({ reads }) => reads.length));
}

/** The reads of a cluster, without its index reads, in each pool of samples. */
export function matesByPool(lane: Lane): number[] {
  const pools = lane.pools ?? [lane];
  return pools.map(({ reads }) => reads.filter(({ kind }) => kind === 'R').length);
}

/** For the pipeline, where all samples have the same number. */
export const matesIn = (lane: Lane): number => matesByPool(lane)[0]!;

/** The cycles of every read, UMI and index. Some may occur more than once. */
export function cyclesIn(lane: Lane): number[] {
  const parts = allPools(lane).flatMap(({ reads, umis, indexes }) => [
    ...reads,
    ...umis,
    ...indexes,
  ]);
  return parts.flatMap(({ cycles }) => cycles);
}
