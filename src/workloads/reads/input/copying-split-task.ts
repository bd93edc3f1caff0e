// The stage "split" of plans before format 3. It copies each chunk's reads into its piece.
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ByteWriter } from '../../../formats/byte-writer.js';
import type { Chunks } from '../../../formats/chunks.js';
import { fileChunks } from '../../../formats/file-chunks.js';
import { MateCursor } from '../../../formats/mates.js';
import { plainText } from '../../../formats/plain-text.js';
import { ReadCursor } from '../../../formats/reads.js';
import { sumOf } from '../../../numbers.js';
import { type Goal, ReadCutter } from '../../../partition/read-cutter.js';
import { refuseChangedInputs } from '../../../run-folder/fingerprint.js';
import {
  publishPiece,
  isPieceComplete,
  piecePath,
  withHeartbeat,
} from '../../../run-folder/pieces.js';
import { isTaskComplete } from '../../../run-folder/records.js';
import type { TaskContext } from '../../workload.js';
import { placeText, readPlace } from '../places.js';
import { pieceFileOf, type Settings, type Source } from '../settings.js';

/**
 * Once this much has been read, the share of the files that is read measures progress better than
 * the plan's estimate of the bases, and reading ahead hardly distorts it.
 */
const MIN_PROGRESS_BYTES = 2 ** 27;

/** How much of the files of reads, compressed or not, has been read. */
interface Progress {
  bytesRead: number;
  totalBytes: number;
}

/**
 * Where an earlier attempt ended each chunk. Chunks may have been aligned since, so those cuts
 * must not move.
 */
function findEarlierEnds({ run, stage }: TaskContext, chunks: number): (number | undefined)[] {
  const places = Array.from({ length: chunks }, (_, chunk) => {
    const aligned = readPlace(run.output(run.stage('align'), chunk, 'place'));
    return aligned ?? readPlace(join(piecePath(run, stage.name, chunk), 'place'));
  });
  return places.map((place, chunk) => place?.end ?? places[chunk + 1]?.start);
}

async function* countedChunks(path: string, progress: Progress): Chunks {
  for await (const chunk of fileChunks(path)) {
    progress.bytesRead += chunk.length;
    yield chunk;
  }
}

async function openSource(
  { layout, files }: Source,
  { looseNames }: Settings,
  progress: Progress,
): Promise<MateCursor> {
  const opening = files.map(async ({ path, name }) => {
    const { chunks } = await plainText(countedChunks(path, progress), name);
    return new ReadCursor(chunks, name);
  });
  return new MateCursor(layout, await Promise.all(opening), looseNames);
}

/** Says where a chunk ends. */
function goalOf(
  chunk: number,
  { chunkEnds, sampled, batchLetters = 0 }: Settings,
  earlierEnds: (number | undefined)[],
  progress: Progress,
): Goal {
  const takesTheRest = chunk === chunkEnds.length - 1 && !sampled;
  if (takesTheRest) return { maxReads: Infinity, isReached: () => false };

  /** On the scale of the plan's estimate. */
  function basesSoFar(counted: number): number {
    if (progress.bytesRead < MIN_PROGRESS_BYTES || sampled) return counted;
    return (chunkEnds.at(-1)! * progress.bytesRead) / progress.totalBytes;
  }
  const nextEarlierEnd = earlierEnds.slice(chunk).find(end => end !== undefined);
  const isFixed = earlierEnds[chunk] !== undefined;
  return {
    maxReads: nextEarlierEnd ?? Infinity,
    isReached: bases => !isFixed && basesSoFar(bases) + batchLetters / 2 >= chunkEnds[chunk]!,
  };
}

/**
 * Checks all the reads, and announces each chunk as soon as it is written. The last is announced
 * only if nothing was wrong.
 */
export function splitTask(context: TaskContext, settings: Settings): Promise<void> {
  const { run, stage } = context;
  const { sources, batchLetters, keepsNamesakes, chunkEnds } = settings;
  const files = sources.flatMap(source => source.files);
  const progress = { bytesRead: 0, totalBytes: sumOf(files, ({ path }) => statSync(path).size) };
  const openers = sources.map(source => () => openSource(source, settings, progress));
  const cutter = new ReadCutter(openers, batchLetters, keepsNamesakes);
  const earlierEnds = findEarlierEnds(context, chunkEnds.length);

  async function writeChunk(chunk: number, goal: Goal, folder: string): Promise<void> {
    const start = cutter.reads;
    const writers = new Map<string, ByteWriter>();
    for (const name of new Set(sources.map(pieceFileOf))) {
      writers.set(name, new ByteWriter(join(folder, name)));
    }
    const writerOfEachSource = sources.map(source => writers.get(pieceFileOf(source))!);
    await cutter.copyChunk(goal, writerOfEachSource);
    for (const writer of writers.values()) writer.close();
    if (chunk === chunkEnds.length - 1) refuseChangedInputs(run.plan.inputs);
    const place = { start, end: cutter.reads, unpaired: cutter.unpaired, misnamed: 0 };
    writeFileSync(join(folder, 'place'), placeText(place));
  }

  function isAlreadyCut(chunk: number, path: string): boolean {
    if (earlierEnds[chunk] === undefined) return false;
    return isPieceComplete(path) || isTaskComplete(run, run.stage('align'), chunk);
  }

  return withHeartbeat(run, stage.name, async () => {
    for (const chunk of chunkEnds.keys()) {
      const path = piecePath(run, stage.name, chunk);
      const goal = goalOf(chunk, settings, earlierEnds, progress);
      if (isAlreadyCut(chunk, path)) await cutter.copyChunk(goal, []);
      else await publishPiece(path, folder => writeChunk(chunk, goal, folder));
    }
    await cutter.close();
  });
}
