// The stage "split" chooses where each chunk ends. It reads the counts, and not the reads.
import { copyFileSync, linkSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { RunError } from '../../../errors.js';
import { sumOf } from '../../../numbers.js';
import type { Mark } from '../../../partition/count-reads.js';
import { type CountedSource, cutReads } from '../../../partition/cut-reads.js';
import { LengthReader } from '../../../partition/read-lengths.js';
import { refuseChangedInputs } from '../../../run-folder/fingerprint.js';
import {
  isPieceComplete,
  piecePath,
  publishPiece,
  withHeartbeat,
} from '../../../run-folder/pieces.js';
import { isTaskComplete } from '../../../run-folder/records.js';
import type { RunFolder } from '../../../run-folder/run-folder.js';
import type { TaskContext } from '../../workload.js';
import { placeText } from '../places.js';
import type { Settings } from '../settings.js';
import { type CountedFile, countFile, countStart } from './count-files.js';
import { copiesFolder, copyIn, copyOf, inputFiles } from './files.js';
import {
  FIRST_MARK,
  leadingRecords,
  openRange,
  RANGES,
  type Ranges,
  type SourceRange,
  wholeSource,
} from './ranges.js';

/** A task reads on by one pair, to check that its last read has no mate there. */
const FOLLOWING_RECORDS = 2;

interface Source extends CountedSource {
  files: CountedFile[];
}

/** The counts show that a mate is missing, but not which. */
async function refuseMissingMate(source: number, settings: Settings): Promise<never> {
  const cursor = await openRange(wholeSource(source, settings), settings, '');
  try {
    while (cursor.next() || (await cursor.more())) {
      // It throws at the first read that has no mate.
    }
  } finally {
    await cursor.close();
  }
  throw new RunError('the reads have changed since they were counted; plan the run again');
}

async function countSources(context: TaskContext, settings: Settings): Promise<Source[]> {
  const { sampled, chunkEnds } = settings;
  const counted: CountedFile[] = [];
  for (const file of inputFiles(settings)) {
    const count = sampled ? countStart(context, file, chunkEnds.at(-1)!) : countFile(context, file);
    counted.push(await count);
  }

  const sources: Source[] = [];
  for (const [source, { layout }] of settings.sources.entries()) {
    const files = counted.filter(({ file }) => file.source === source);
    let records = Math.min(...files.map(file => file.records));
    if (layout === 'interleaved') records -= records % 2;
    if (!sampled && files.some(file => file.records > records)) {
      await refuseMissingMate(source, settings);
    }
    const lengths = files.map(({ lengthsPaths }) => new LengthReader(lengthsPaths));
    sources.push({ layout, records, lengths, files });
  }
  return sources;
}

/** The plan's chunks, scaled from its estimate of the bases to their count. */
function goalsOf(sources: Source[], { chunkEnds, sampled }: Settings): number[] {
  if (sampled) return chunkEnds;
  const bases = sumOf(sources, ({ files }) => sumOf(files, file => file.bases));
  return chunkEnds.map(end => (end * bases) / chunkEnds.at(-1)!);
}

/** The number of the last mark that has at most so many records before it, or -1. */
function markBefore(marks: Mark[], records: number): number {
  let low = -1;
  let high = marks.length;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (marks[middle]!.records <= records) low = middle;
    else high = middle;
  }
  return low;
}

/** Returns the last segment. Each is freed once all chunks that link to it are aligned. */
function linkSegments(
  run: RunFolder,
  { file, marks, blocks }: CountedFile,
  first: Mark,
  endRecord: number,
  folder: string,
): number {
  const copy = copyOf(run, file);
  const lastBlock = marks[markBefore(marks, endRecord + FOLLOWING_RECORDS) + 1]?.offset;
  const lastSegment = Math.floor((lastBlock ?? blocks - 1) / file.blocksPerSegment);
  const firstSegment = Math.floor(first.offset / file.blocksPerSegment);
  for (let segment = firstSegment; segment <= lastSegment; segment++) {
    const link = copyIn(folder, file).segmentPath(segment);
    try {
      linkSync(copy.segmentPath(segment), link);
    } catch {
      // Not every file system has hard links.
      copyFileSync(copy.segmentPath(segment), link);
    }
  }
  return lastSegment;
}

/** Writes the piece of the reads from `start` to `end`, which count through all sources. */
function writePiece(
  run: RunFolder,
  sources: Source[],
  start: number,
  end: number,
  folder: string,
): void {
  const ranges: SourceRange[] = [];
  let readsBefore = 0;
  for (const [source, { layout, records, files }] of sources.entries()) {
    const recordsBefore = Math.max(0, start - readsBefore) / files.length;
    const endRecord = Math.min(records, (end - readsBefore) / files.length);
    readsBefore += records * files.length;
    if (endRecord <= recordsBefore) continue;

    const firstRecord = recordsBefore - leadingRecords(layout, recordsBefore);
    const starts = files.map(counted => {
      const mark = counted.marks[markBefore(counted.marks, firstRecord)] ?? FIRST_MARK;
      const { access } = counted;
      if (access !== 'copy') return { access, mark };
      return { access, mark, lastSegment: linkSegments(run, counted, mark, endRecord, folder) };
    });
    ranges.push({
      source,
      starts,
      recordsBefore,
      reads: (endRecord - recordsBefore) * files.length,
    });
  }
  const content: Ranges = { formatVersion: 1, ranges };
  writeFileSync(join(folder, RANGES), JSON.stringify(content));
  writeFileSync(join(folder, 'place'), placeText({ start, end, unpaired: 0, misnamed: 0 }));
}

/** The cuts depend only on the reads, so another attempt makes the same. */
export function splitTask(context: TaskContext, settings: Settings): Promise<void> {
  const { run, stage } = context;
  const { sampled: leavesRest, batchLetters } = settings;
  return withHeartbeat(run, stage.name, async () => {
    const sources = await countSources(context, settings);
    refuseChangedInputs(run.plan.inputs);
    const ends = cutReads(sources, { goals: goalsOf(sources, settings), leavesRest, batchLetters });
    for (const [chunk, end] of ends.entries()) {
      const path = piecePath(run, stage.name, chunk);
      if (isPieceComplete(path) || isTaskComplete(run, run.stage('align'), chunk)) continue;
      const start = ends[chunk - 1] ?? 0;
      await publishPiece(path, folder => writePiece(run, sources, start, end, folder));
      // Lets the heartbeat have a turn.
      await setImmediate();
    }
    rmSync(copiesFolder(run), { recursive: true, force: true });
  });
}
