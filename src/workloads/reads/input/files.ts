// The files of reads in a plan, and what counting them leaves.
import { dirname, join } from 'node:path';
import { isSeekable, type ReadFile, wholeText } from '../../../formats/read-files.js';
import { type StoredText, storeText } from '../../../formats/stored-text.js';
import type { Position } from '../../../formats/text-blocks.js';
import { type Count, type Counting, countReads } from '../../../partition/count-reads.js';
import { temporaryNameFor } from '../../../run-folder/atomic-write.js';
import type { RunFolder } from '../../../run-folder/run-folder.js';
import type { Settings } from '../settings.js';

export const COUNT_STAGE = 'count';
export const COUNTS = 'counts';
export const LENGTHS = 'lengths';

/** A task's file COUNTS. */
export interface RangeCount {
  formatVersion: 1;
  /** Absent if the range could not be read by itself. */
  counted?: { from: Position; to: Position; count: Count };
}

export interface InputFile extends ReadFile {
  /** Among the files of all sources. */
  number: number;
  source: number;
  /** The tasks that count it, from the first. */
  firstTask: number;
  tasks: number;
  comparesNames: boolean;
  blocksPerSegment: number;
}

export function inputFiles({ sources, reading, keepsNamesakes = false }: Settings): InputFile[] {
  const files: InputFile[] = [];
  let firstTask = 0;
  for (const [source, { layout, files: own }] of sources.entries()) {
    for (const [mate, file] of own.entries()) {
      const planned = reading!.files[files.length]!;
      const comparesNames = mate === 0 && (layout === 'mixed' || keepsNamesakes);
      files.push({ ...file, ...planned, number: files.length, source, firstTask, comparesNames });
      firstTask += planned.tasks;
    }
  }
  return files;
}

export function countingOf({ name, comparesNames }: InputFile, lengthsPath: string): Counting {
  return { name, comparesNames, lengthsPath };
}

export const copiesFolder = (run: RunFolder): string => run.file('work', 'copies');

/** A file's copy, before its segments go to the chunks that need them. */
export function copyOf(run: RunFolder, { number, blocksPerSegment }: InputFile): StoredText {
  const folder = join(copiesFolder(run), String(number));
  return { segmentPath: segment => join(folder, String(segment)), blocksPerSegment };
}

/** The segments that one chunk has. */
export function copyIn(piece: string, { number, blocksPerSegment }: InputFile): StoredText {
  return { segmentPath: segment => join(piece, `copy-${number}-${segment}`), blocksPerSegment };
}

export async function copyAndCount(
  run: RunFolder,
  file: InputFile,
  lengthsPath: string,
): Promise<Count> {
  const copy = copyOf(run, file);
  const temporary = temporaryNameFor(join(dirname(copy.segmentPath(0)), 'segment'));
  const blocks = storeText(await wholeText(file), copy, temporary);
  return countReads(blocks, countingOf(file, lengthsPath));
}

export const isCopied = ({ packing }: ReadFile): boolean => !isSeekable(packing);
