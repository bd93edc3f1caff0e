import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../../errors.js';
import type { QueryRange } from '../../../formats/nominees.js';
import type { Span } from '../../../partition/cut-points.js';
import { copySequences, type Queries, QUERY_COPY } from '../queries.js';
import type { PlanRequest } from '../../workload.js';
import type { BlastCommand } from './command.js';

/** blastn's first batch has at least this many letters. */
const BLASTN_FIRST_BATCH_LETTERS = 5000;
const BLASTN_FIXED_BATCH_LETTERS = 100_000;
const CHUNK_OVERLAPS = { protein: 100, nucleotide: 297 };
/** For letters that BLAST counts and we do not. */
const CHUNK_MARGIN_LETTERS = 50;

export interface BlastQueries extends Queries {
  /** Letters at which BLAST closes a batch. Undefined if blastn sizes its batches as it goes. */
  batchLetters?: number;
  /** Whether that size is hpcgen's own choice for blastn, and not the unsplit run's. */
  fixesBatches: boolean;
  /** The batches that a protein search cuts into chunks. */
  longBatches: QueryRange[];
  /** Whether the copy gives a title to a query that had none. */
  addsTitles: boolean;
}

/** BLAST searches a batch in chunks if it is twice as long as one, less their overlap. */
function isChunked(
  { name, program }: BlastCommand,
  { start, end }: Span,
  environment: NodeJS.ProcessEnv,
): boolean {
  if (name === 'blastx' && end.records - start.records > 1) return false;
  const chunkLetters = Number(environment.CHUNK_SIZE) || program.batchLetters!;
  const overlap = Number(environment.OVERLAP_CHUNK_SIZE) || CHUNK_OVERLAPS[program.queries];
  return end.letters - start.letters >= 2 * (chunkLetters - overlap) - CHUNK_MARGIN_LETTERS;
}

/** For a search whose queries are in a profile or a saved strategy. */
async function noQueries(command: BlastCommand, request: PlanRequest): Promise<Queries> {
  const empty = join(request.draftFolder, 'empty.fa');
  writeFileSync(empty, '');
  const reading = { molecule: command.program.queries, expectation: '', mayBeEmpty: true };
  const queries = await copySequences(empty, QUERY_COPY, reading, request);
  rmSync(empty);
  return { ...queries, inputs: [], notes: [] };
}

export async function readQueries(
  command: BlastCommand,
  request: PlanRequest,
): Promise<BlastQueries> {
  const longBatches: QueryRange[] = [];
  if (command.holdsQueries) {
    const none = await noQueries(command, request);
    return { ...none, fixesBatches: false, longBatches, addsTitles: false };
  }
  const molecule = command.program.queries;
  // psiblast takes one query at a time, whatever BATCH_SIZE says.
  const chosenLetters = command.program.hasRounds ? 0 : Number(request.environment.BATCH_SIZE);
  const batchLetters = chosenLetters || command.program.batchLetters;
  const mayFixBatches = batchLetters === undefined && !request.split.identical;
  const range = command.value('query_loc');
  const rangeStart = range === undefined ? 0 : Number.parseInt(range, 10);
  // A table calls an untitled query by its number in the whole file, which a segment cannot know.
  const needsTitles = command.isPlainTable && !command.has('parse_deflines');
  let addsTitles = false;
  const titleFor = (position: number): string => {
    addsTitles = true;
    return `Query_${position}`;
  };
  const reading = {
    molecule,
    expectation: `${command.name} takes ${molecule} queries`,
    batchLetters: mayFixBatches ? BLASTN_FIXED_BATCH_LETTERS : batchLetters,
    titleFor: needsTitles ? titleFor : undefined,
    mayBeEmpty: true,
    keepsTrailingRecords: !command.isPlainTable && rangeStart <= 1,
    // BLAST searches nothing of a query that ends before the range.
    minLetters: rangeStart,
    onBatch(batch: Span) {
      if (!command.allowsTwoPasses || !isChunked(command, batch, request.environment)) return;
      const { start, end } = batch;
      const previous = longBatches.at(-1);
      if (previous?.last === start.records) previous.last = end.records;
      else longBatches.push({ first: start.records + 1, last: end.records });
    },
  };
  const queries = await copySequences(command.value('query') ?? '-', QUERY_COPY, reading, request);
  if (queries.records.end.records === 0 && queries.longestLetters > 0) {
    throw new InputError(`-query_loc ${range}: every query ends before this range`);
  }
  // BLAST fails on a batch of only empty records, so those at the end need batches that are known.
  const isLong = queries.records.end.letters >= BLASTN_FIRST_BATCH_LETTERS;
  const fixesBatches = mayFixBatches && queries.endsWithEmptyRecords && isLong;
  return {
    ...queries,
    batchLetters: fixesBatches ? BLASTN_FIXED_BATCH_LETTERS : batchLetters,
    fixesBatches,
    longBatches,
    addsTitles,
  };
}
