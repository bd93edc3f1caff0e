import { readFileSync, renameSync, rmSync } from 'node:fs';
import { RunError } from '../../errors.js';
import { ByteWriter } from '../../formats/byte-writer.js';
import { linesOf } from '../../formats/line-reader.js';
import { sumOf } from '../../numbers.js';
import { temporaryNameFor } from '../../run-folder/atomic-write.js';
import { counted } from '../../words.js';
import { neededOutputs, publishFiles } from '../output.js';
import type { TaskContext } from '../workload.js';
import type { AddSummaries } from './aligner.js';
import { misnamedNote } from './messages.js';
import { type Place, readPlace } from './places.js';
import { combine } from './samtools.js';
import { HEADER_SUM, type Settings, SUMMARY } from './settings.js';

const SAM_COLUMNS = 11;

/** A header holds what the user's options put there, so its lines need not begin with "@". */
function isRecord(line: string): boolean {
  if (/^[^\t]*\t\d+\t/.test(line)) return true;
  return !line.startsWith('@') && line.split('\t', SAM_COLUMNS).length === SAM_COLUMNS;
}

function refuseDifferentHeaders(context: TaskContext): void {
  const sums = neededOutputs(context, HEADER_SUM).map(path => readFileSync(path, 'utf8'));
  const differing = sums.findIndex(sum => sum !== sums[0]);
  if (differing === -1) return;
  const cause = 'so they were aligned with different references or options';
  const fix = 'check that all nodes see the same files, and plan the run again with --force';
  throw new RunError(`chunks 0 and ${differing} have different headers, ${cause}; ${fix}`);
}

function headerBytes(path: string): number {
  let bytes = 0;
  for (const line of linesOf(path)) {
    if (isRecord(line)) break;
    bytes += line.length;
  }
  return bytes;
}

/** Two attempts at splitting, run at once, could cut differently. */
export function checkedPlaces(context: TaskContext): Place[] {
  const places = neededOutputs(context, 'place').map(readPlace);
  const gap = places.findIndex((place, chunk) => place?.start !== (places[chunk - 1]?.end ?? 0));
  if (gap !== -1) {
    throw new RunError(
      `chunk ${gap} does not begin where the one before it ends; plan the run again with --force`,
    );
  }
  return places as Place[];
}

export function joinSideFiles(context: TaskContext, { sideFiles }: Settings): void {
  for (const { name, path } of sideFiles) {
    const temporary = temporaryNameFor(path);
    try {
      const copyParts = (writer: ByteWriter): void => {
        for (const part of neededOutputs(context, name)) writer.file(part);
      };
      ByteWriter.to(temporary, copyParts, true);
      renameSync(temporary, path);
    } finally {
      rmSync(temporary, { force: true });
    }
  }
}

export async function joinRecords(
  context: TaskContext,
  { writing, format }: Settings,
  target: string,
  paths = neededOutputs(context, 'hits'),
): Promise<void> {
  const { run, stage, scratch } = context;
  if (writing.container !== 'text' || writing.sort) {
    return combine(run.plan.cluster, paths, target, writing, { scratch, threads: stage.cores });
  }
  ByteWriter.to(target, writer => {
    for (const [chunk, path] of paths.entries()) {
      const repeatsHeader = chunk > 0 && format === 'sam';
      writer.file(path, repeatsHeader ? headerBytes(path) : 0);
    }
  });
}

/** Takes the last chunk's place. A file with no pairs at all needs no note. */
function unpairedNotes({ end, unpaired }: Place): string[] {
  if (unpaired === 0 || unpaired >= end) return [];
  const readsHave = counted(unpaired, 'read has', 'reads have');
  return [`${readsHave} no mate next to them in the file, and were aligned singly.`];
}

function misnamedNotes(places: Place[], { otherNames }: Settings): string[] {
  const misnamed = sumOf(places, place => place.misnamed);
  return misnamed === 0 ? [] : [misnamedNote(counted(misnamed, 'pair'), otherNames!)];
}

function summaryNotes(context: TaskContext, addSummaries: AddSummaries): string[] {
  return addSummaries(neededOutputs(context, SUMMARY).map(path => readFileSync(path, 'utf8')));
}

export function joinTask(
  context: TaskContext,
  settings: Settings,
  addSummaries?: AddSummaries,
): Promise<void> {
  const places = checkedPlaces(context);
  if (settings.checksRecords) refuseDifferentHeaders(context);
  return publishFiles(context, async target => {
    await joinRecords(context, settings, target);
    joinSideFiles(context, settings);
    return [
      ...unpairedNotes(places.at(-1)!),
      ...misnamedNotes(places, settings),
      ...(settings.summarises ? summaryNotes(context, addSummaries!) : []),
    ];
  });
}
