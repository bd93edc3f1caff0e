// A sorted output is made in parts, one for each region. Each part is a whole file with an index.
// They are joined without being read: the header of the first, the records of all, and an ending.
import { existsSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { errorCode, RunError } from '../../../errors.js';
import { BamRecords } from '../../../formats/bam.js';
import { JoinedBamIndex } from '../../../formats/bam-index.js';
import { END_BLOCK, singleBlocks } from '../../../formats/bgzf.js';
import { type ByteRange, concatenate } from '../../../formats/concatenate.js';
import { CRAM_END, firstContainerOf, JoinedCramIndex } from '../../../formats/cram-index.js';
import { readRange } from '../../../formats/read-range.js';
import type { Cluster } from '../../../profile/cluster.js';
import type { TaskContext } from '../../workload.js';
import { encodingOptions, indexSorted, samtools, SORT_BYTES } from '../samtools.js';
import type { Writing } from '../settings.js';
import { samHeaderBytes } from './sam-header.js';

const ENDINGS = { text: Buffer.alloc(0), bam: END_BLOCK, cram: CRAM_END };

export interface Sorting {
  cluster: Cluster;
  writing: Writing;
  threads: number;
  /** The start of the names of samtools' temporary files. */
  temporary: string;
}

export function sortingOf({ run, stage }: TaskContext, writing: Writing, folder: string): Sorting {
  const { cluster } = run.plan;
  return { cluster, writing, threads: stage.cores, temporary: join(folder, 'sort') };
}

/** Sorts SAM or BAM, and indexes it. Records that tie keep their order. */
export async function writeSorted(
  records: Iterable<Buffer> | AsyncIterable<Buffer>,
  path: string,
  { cluster, writing, threads, temporary }: Sorting,
): Promise<void> {
  const megabytesPerThread = Math.floor(SORT_BYTES / threads / 2 ** 20);
  const sort = ['sort', '--no-PG', '-@', String(threads - 1), '-m', `${megabytesPerThread}M`];
  sort.push('-T', temporary, ...encodingOptions(writing), '-o', path, '-');
  const input = Readable.from(records, { highWaterMark: 2 });
  await samtools(cluster, sort, input).catch((error: unknown) => {
    // If the records broke off, that is the cause. If samtools stopped reading them, it is not.
    const { errored } = input;
    throw errored instanceof RunError || errorCode(errored) === 'ENOENT' ? errored : error;
  });
  await indexSorted(cluster, path, writing, threads);
}

/** samtools starts a new block after the header. */
function bamRecordsStart(path: string): number | undefined {
  const records = new BamRecords(path, true);
  for (const block of singleBlocks(path)) {
    const position = records.push(block)?.position;
    if (position) return position.skip === 0 ? position.offset : unexpected(path);
  }
  const position = records.end()?.position;
  return position && (position.skip === 0 ? position.offset : unexpected(path));
}

function unexpected(path: string): never {
  throw new RunError(
    `${path}: this version of samtools writes files that hpcgen cannot join; ` +
      'plan the run again with --query-segments 1',
  );
}

/** Where a part's records lie in its file. */
export type RecordBytes = Pick<ByteRange, 'start' | 'end'>;

export async function writePart(
  records: Iterable<Buffer> | AsyncIterable<Buffer>,
  path: string,
  indexPath: string,
  sorting: Sorting,
): Promise<RecordBytes> {
  const { container } = sorting.writing;
  await writeSorted(records, path, sorting);
  const written = ['bai', 'csi', 'crai'].map(ending => `${path}.${ending}`).find(existsSync);
  if (written) renameSync(written, indexPath);
  else writeFileSync(indexPath, '');

  const ending = ENDINGS[container];
  const end = statSync(path).size - ending.length;
  if (!readRange(path, end, ending.length).data.equals(ending)) unexpected(path);
  if (container === 'text') return { start: samHeaderBytes(path), end };
  const start =
    container === 'bam' ? bamRecordsStart(path) : firstContainerOf(readFileSync(indexPath));
  return { start: start ?? end, end };
}

/** A part's file begins at `offset` in `path`. */
export interface Part extends RecordBytes {
  path: string;
  offset: number;
  index: ByteRange;
}

function within({ path, offset }: Part, start: number, end: number): ByteRange {
  return { path, start: offset + start, end: offset + end };
}

export async function joinParts(parts: Part[], target: string, writing: Writing): Promise<void> {
  const { container } = writing;
  const first = parts[0]!;
  const header = within(first, 0, first.start);
  const records = parts.map(part => within(part, part.start, part.end));
  const ending = within(first, first.end, first.end + ENDINGS[container].length);
  const [, ...places] = await concatenate([header, ...records, ending], target);
  if (container === 'text') return;

  const joined = container === 'bam' ? new JoinedBamIndex() : new JoinedCramIndex();
  for (const [at, { start, end, index }] of parts.entries()) {
    const { data } = readRange(index.path, index.start, index.end - index.start);
    joined.add({ start, end, index: data, place: places[at]! });
  }
  writeFileSync(`${target}.${joined.ending}`, joined.toBuffer());
}
