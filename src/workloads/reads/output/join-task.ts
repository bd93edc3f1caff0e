import { readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { RunError } from '../../../errors.js';
import { ByteWriter } from '../../../formats/byte-writer.js';
import { concatenate } from '../../../formats/concatenate.js';
import { sumOf } from '../../../numbers.js';
import { temporaryNameFor } from '../../../run-folder/atomic-write.js';
import { counted } from '../../../words.js';
import { outputsOfStage, publishFiles } from '../../output.js';
import type { TaskContext } from '../../workload.js';
import type { AddSummaries } from '../aligner.js';
import { misnamedNote } from '../messages.js';
import { type Place, readPlace } from '../places.js';
import { combine } from '../samtools.js';
import { HEADER_SUM, MERGE_STAGE, type Settings, SUMMARY } from '../settings.js';
import { joinRegions } from './merge-task.js';
import { samHeaderBytes } from './sam-header.js';

export const chunkOutputs = (context: TaskContext, name: string): string[] =>
  outputsOfStage(context, 'align', name);

export const hasStage = ({ run }: TaskContext, stage: string): boolean =>
  run.plan.stages.some(({ name }) => name === stage);

function refuseDifferentHeaders(context: TaskContext): void {
  const sums = chunkOutputs(context, HEADER_SUM).map(path => readFileSync(path, 'utf8'));
  const differing = sums.findIndex(sum => sum !== sums[0]);
  if (differing === -1) return;
  const cause = 'so they were aligned with different references or options';
  const fix = 'check that all nodes see the same files, and plan the run again with --force';
  throw new RunError(`chunks 0 and ${differing} have different headers, ${cause}; ${fix}`);
}

/** A task's place ends after the reads that it gave to the aligner. */
export function checkedPlaces(context: TaskContext): Place[] {
  const places = chunkOutputs(context, 'place').map(readPlace);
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
        for (const part of chunkOutputs(context, name)) writer.file(part);
      };
      ByteWriter.to(temporary, copyParts, true);
      renameSync(temporary, path);
    } finally {
      rmSync(temporary, { force: true });
    }
  }
}

/** Joins or merges the chunks' records. */
export async function joinChunks(
  { run, stage, scratch }: TaskContext,
  { writing, format }: Settings,
  target: string,
  paths: string[],
): Promise<void> {
  if (writing.container !== 'text' || writing.sort) {
    return combine(run.plan.cluster, paths, target, writing, { scratch, threads: stage.cores });
  }
  const ranges = paths.map((path, chunk) => {
    const repeatsHeader = chunk > 0 && format === 'sam';
    return { path, start: repeatsHeader ? samHeaderBytes(path) : 0, end: statSync(path).size };
  });
  await concatenate(ranges, target);
}

export function joinRecords(
  context: TaskContext,
  settings: Settings,
  target: string,
): Promise<void> {
  if (hasStage(context, MERGE_STAGE)) return joinRegions(context, settings, target);
  const paths = outputsOfStage(context, settings.recordsStage ?? 'align', 'hits');
  return joinChunks(context, settings, target, paths);
}

/** A file with no pairs at all needs no note. */
function unpairedNotes(places: Place[], { reading }: Settings): string[] {
  const { end } = places.at(-1)!;
  const unpaired = sumOf(reading ? places : places.slice(-1), place => place.unpaired);
  if (unpaired === 0 || unpaired >= end) return [];
  const readsHave = counted(unpaired, 'read has', 'reads have');
  return [`${readsHave} no mate next to them in the file, and were aligned singly.`];
}

function misnamedNotes(places: Place[], { otherNames }: Settings): string[] {
  const misnamed = sumOf(places, place => place.misnamed);
  return misnamed === 0 ? [] : [misnamedNote(counted(misnamed, 'pair'), otherNames!)];
}

function summaryNotes(context: TaskContext, addSummaries: AddSummaries): string[] {
  return addSummaries(chunkOutputs(context, SUMMARY).map(path => readFileSync(path, 'utf8')));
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
      ...unpairedNotes(places, settings),
      ...misnamedNotes(places, settings),
      ...(settings.summarises ? summaryNotes(context, addSummaries!) : []),
    ];
  });
}
