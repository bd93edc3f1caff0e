// Puts a file's counts together from those of its ranges, and counts here whatever they lack.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { checkedRange, wholeText, withoutPositions } from '../../../formats/read-files.js';
import { NotSeekable, START } from '../../../formats/text-blocks.js';
import { upTo } from '../../../numbers.js';
import { addCounts, type Count, countReads } from '../../../partition/count-reads.js';
import { finishedOutputs } from '../../output.js';
import type { TaskContext } from '../../workload.js';
import {
  copyAndCount,
  copyOf,
  COUNT_STAGE,
  countingOf,
  COUNTS,
  type InputFile,
  isCopied,
  LENGTHS,
  type RangeCount,
} from './files.js';
import type { Access } from './ranges.js';

export interface CountedFile extends Count {
  file: InputFile;
  access: Access;
  lengthsPaths: string[];
}

function outputsOf({ run }: TaskContext, { firstTask, tasks }: InputFile, name: string): string[] {
  if (tasks === 0) return [];
  const own = upTo(tasks).map(task => firstTask + task);
  return finishedOutputs(run, run.stage(COUNT_STAGE), own, name);
}

interface CountedRange extends Pick<RangeCount, 'counted'> {
  lengthsPath: string;
}

function rangesOf(context: TaskContext, file: InputFile): CountedRange[] {
  const lengthsPaths = outputsOf(context, file, LENGTHS);
  return outputsOf(context, file, COUNTS).map((path, at) => {
    const { counted } = JSON.parse(readFileSync(path, 'utf8')) as RangeCount;
    return { counted, lengthsPath: lengthsPaths[at]! };
  });
}

const ownLengthsPath = ({ scratch }: TaskContext, { number }: InputFile): string =>
  join(scratch, `lengths-${number}`);

/** A range counts only if it begins where the one before it was read to. The rest is read here. */
export async function completeRanges(
  file: InputFile,
  ranges: CountedRange[],
  restLengthsPath: string,
): Promise<CountedFile> {
  const counts: Count[] = [];
  const lengthsPaths: string[] = [];
  let reached = START;
  for (const { counted, lengthsPath } of ranges) {
    if (!counted || !isDeepStrictEqual(counted.from, reached)) break;
    counts.push(counted.count);
    lengthsPaths.push(lengthsPath);
    reached = counted.to;
  }
  if (reached.offset < statSync(file.path).size) {
    const counting = { ...countingOf(file, restLengthsPath), before: addCounts(counts) };
    counts.push(await countReads(checkedRange(file, reached), counting));
    lengthsPaths.push(restLengthsPath);
  }
  return { ...addCounts(counts), file, access: 'in place', lengthsPaths };
}

async function copyHere(context: TaskContext, file: InputFile): Promise<CountedFile> {
  const lengthsPath = ownLengthsPath(context, file);
  const count = await copyAndCount(context.run, file, lengthsPath);
  return { ...count, file, access: 'copy', lengthsPaths: [lengthsPath] };
}

/** An earlier attempt of this stage may have handed the copy out, and removed it. */
function existingCopy(context: TaskContext, file: InputFile): CountedFile | undefined {
  const count = rangesOf(context, file)[0]?.counted?.count;
  if (!count) return undefined;
  const { segmentPath, blocksPerSegment } = copyOf(context.run, file);
  const segments = Math.ceil(count.blocks / blocksPerSegment);
  if (!upTo(segments).every(segment => existsSync(segmentPath(segment)))) return undefined;
  return { ...count, file, access: 'copy', lengthsPaths: outputsOf(context, file, LENGTHS) };
}

export async function countFile(context: TaskContext, file: InputFile): Promise<CountedFile> {
  if (isCopied(file)) return existingCopy(context, file) ?? copyHere(context, file);
  try {
    return await completeRanges(file, rangesOf(context, file), ownLengthsPath(context, file));
  } catch (error) {
    if (!(error instanceof NotSeekable)) throw error;
    console.log(`${file.name} changes its line ends or its compression, so it is copied first`);
    return copyHere(context, file);
  }
}

/** For a calibration, whose tasks read the file from its start. */
export async function countStart(
  context: TaskContext,
  file: InputFile,
  maxBases: number,
): Promise<CountedFile> {
  const lengthsPath = ownLengthsPath(context, file);
  const blocks = withoutPositions(await wholeText(file));
  const count = await countReads(blocks, { ...countingOf(file, lengthsPath), maxBases });
  return { ...count, marks: [], file, access: 'from start', lengthsPaths: [lengthsPath] };
}
