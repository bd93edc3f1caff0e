import * as z from 'zod';

/** HMMER reads more formats than hpcgen can cut. Those are `other`. */
export const formatSchema = z.enum(['fasta', 'text-models', 'binary-models', 'other']);
export type Format = z.infer<typeof formatSchema>;

/** Each merge task's first byte in the queries, and its first and last query, from 1. */
export const MERGE_TABLE = 'merge-tasks.tsv';

const secondPassSchema = z.object({
  /** The file to which the nominees' offsets refer. */
  targetPath: z.string(),
  /** How many targets the whole search has. */
  targets: z.number(),
  threads: z.number(),
  hasCpuOption: z.boolean(),
});

/** HMMER's part of plan.json. */
export const settingsSchema = z.object({
  formatVersion: z.literal(1),
  queryFormat: formatSchema,
  /** The files that the outputs besides the report go to, by their options. */
  sideOutputs: z.array(z.object({ option: z.string(), path: z.string() })),
  /** phmmer omits the heading of its tables if its first query is empty. */
  omitsTableHeading: z.boolean(),
  /** The last line of the report's header, if the unsplit command names its threads there. */
  threadsLine: z.string().optional(),
  /** Present if the targets are split. */
  secondPass: secondPassSchema.optional(),
});
export type Settings = z.infer<typeof settingsSchema>;
