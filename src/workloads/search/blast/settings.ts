import * as z from 'zod';
import { secondPassSchema } from './two-pass/settings.js';

/** BLAST's part of plan.json: what its merge and join tasks need to know. */
export const settingsSchema = z.object({
  format: z.number(),
  /** What follows the number in -outfmt. */
  formatDetails: z.string(),
  hitLimit: z.number(),
  /** -db or -subject as the user wrote it; the subject only if tasks read a cleaned copy. */
  databaseName: z.string(),
  subjectName: z.string().optional(),
  /** -db for the whole database, as tasks can open it. */
  wholeDatabase: z.string(),
  severalDatabases: z.boolean(),
  /** blast_formatter and its options, less -archive. */
  formatter: z.array(z.string()),
  /** False if queries carry their own IDs, or if BLAST may skip some. */
  numberedQueries: z.boolean(),
  countedQueries: z.boolean(),
  /**
   * For each query segment: queries before those that it searches, and its own first and last among
   * those, from 1.
   */
  segments: z.array(z.tuple([z.number(), z.number(), z.number()])),
  /** For each, how many queries it searches. */
  searchedQueries: z.array(z.number()).optional(),
  /** Whether the segments search whole batches of the unsplit run. */
  wholeBatches: z.boolean().default(false),
  /** Whether the user gave --identical. */
  identical: z.boolean().default(false),
  /** Whether one task writes the final output, so that nothing in it is read or changed. */
  verbatim: z.boolean().default(false),
  /** Whether the database has too few sequences to overflow BLAST's preliminary hit list. */
  fitsHitList: z.boolean().default(false),
  /** Whether the output has a section for each round of a query's search, as psiblast's has. */
  hasRounds: z.boolean().optional(),
  /** Whether the copy of the queries has a title, such as Query_4, for one that had none. */
  addsTitles: z.boolean().optional(),
  /** Present if the search has two passes. `segments` are then the merge tasks' queries. */
  secondPass: secondPassSchema.optional(),
});
export type Settings = z.infer<typeof settingsSchema>;
