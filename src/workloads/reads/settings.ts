import * as z from 'zod';
import { LAYOUTS, OTHER_NAMES } from '../../formats/mates.js';
import { PACKINGS } from '../../formats/read-files.js';

export const MERGE_STAGE = 'merge';

const CONTAINERS = ['text', 'bam', 'cram'] as const;

/** How records are written. `text` is the aligner's own SAM or PAF. */
export const writingSchema = z.object({
  container: z.enum(CONTAINERS),
  sort: z.boolean(),
  /** For CRAM: the FASTA file, with its .fai. Without one, CRAM stores every base. */
  cramReference: z.string().optional(),
});
export type Writing = z.infer<typeof writingSchema>;

export const settingsSchema = z.object({
  sources: z.array(
    z.object({
      layout: z.enum(LAYOUTS),
      files: z.array(z.object({ path: z.string(), name: z.string() })),
      bases: z.number(),
    }),
  ),
  /** Absent in plans before format 3, whose stage "split" copies each chunk's reads. */
  reading: z
    .object({
      /** Of all sources, with the tasks that count each. */
      files: z.array(
        z.object({ packing: z.enum(PACKINGS), tasks: z.number(), blocksPerSegment: z.number() }),
      ),
    })
    .optional(),
  /** The stage whose tasks leave the chunks' final records, if that is not "align". */
  recordsStage: z.string().optional(),
  looseNames: z.boolean(),
  otherNames: z.enum(OTHER_NAMES).optional(),
  /** Present if chunks are whole batches. */
  batchLetters: z.number().optional(),
  /** Whether neighbouring pairs of one name stay in one chunk. */
  keepsNamesakes: z.boolean().optional(),
  /** The bases at which each chunk is meant to end, by the plan's estimate of them all. */
  chunkEnds: z.array(z.number()),
  /** A calibration's last chunk ends there too, and leaves the rest unread. */
  sampled: z.boolean(),
  format: z.enum(['sam', 'paf']),
  writing: writingSchema,
  sideFiles: z.array(z.object({ name: z.string(), path: z.string() })),
  /** Whether tasks compare their records with their reads, and leave HEADER_SUM. */
  checksRecords: z.boolean().optional(),
  /** Whether tasks leave SUMMARY. */
  summarises: z.boolean().optional(),
  /** A built-in aligner's. */
  own: z.unknown().optional(),
});
export type Settings = z.infer<typeof settingsSchema>;
export type Source = Settings['sources'][number];

/** The checksum of a task's header, without lines that quote its command. */
export const HEADER_SUM = 'header-sum';

/** Written by align.sh: the counts that the aligner printed. */
export const SUMMARY = 'summary';

/** Pairs and single reads take a run of the aligner each. */
export function pieceFileOf({ layout }: Pick<Source, 'layout'>): string {
  return layout === 'single' ? 'single' : 'mates';
}
