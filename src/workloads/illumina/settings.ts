import * as z from 'zod';
import { conversionSchema, tileSchema } from './bcl/conversion.js';
import { countsSchema } from './bcl/counts.js';
import { writingSchema } from '../reads/settings.js';

export const settingsSchema = z.object({
  conversion: conversionSchema,
  /** The tiles of each task. */
  tiles: z.array(z.array(tileSchema)),
  /** Tiles that RunInfo.xml names, and of which the folder had no file. */
  absent: z.array(tileSchema),
  /** Whether a tile that never arrives is an error. */
  requiresAllTiles: z.boolean().optional(),
  outputFolder: z.string(),
  /** Gets a copy of the statistics. */
  statsFolder: z.string().optional(),
  /** Within the output folder. */
  files: z.array(z.string()),
  /** For each lane, and each sample in turn: the number of each read's file, or -1. */
  filesOfLanes: z.array(z.array(z.number())),
  /** gzip's compression level. */
  level: z.number(),
  aligning: z
    .object({
      /** Bash, from reads on standard input to SAM. */
      call: z.string(),
      /** If the aligner works in batches: the most bases in one. */
      batchLetters: z.number().optional(),
      writing: writingSchema,
      /** A hash of the aligner, its options and its index. A later run compares it with its own. */
      key: z.string(),
      /** Lanes that an earlier run has put in the files already. */
      kept: z.array(countsSchema),
      /** Present if the stage "sort" shares out each file's records: the bins that it has. */
      bins: z.number().optional(),
    })
    .optional(),
});
export type Settings = z.infer<typeof settingsSchema>;
export type Aligning = NonNullable<Settings['aligning']>;

export const STATS = 'Stats/Stats.json';
export const TILE_STAGE = 'tiles';
export const SORT_STAGE = 'sort';
