// The stage "merge". Each task sorts one region's records from all chunks.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RunError } from '../../../errors.js';
import { wholeFile } from '../../../formats/concatenate.js';
import { outputsOfStage, withNeededOutputs } from '../../output.js';
import type { TaskContext } from '../../workload.js';
import { MERGE_STAGE, type Settings } from '../settings.js';
import { OFFSETS, regionBytes, regionOf, unitsFor } from './regions.js';
import { joinParts, type RecordBytes, sortingOf, writePart } from './sorted-parts.js';

/** A task's file "bounds". */
interface Bounds extends RecordBytes {
  formatVersion: 1;
  units: [from: number, to: number];
}

export function mergeTask(context: TaskContext, { writing }: Settings): Promise<void> {
  const { stage, task, scratch } = context;
  const sorting = sortingOf(context, writing, scratch);
  return withNeededOutputs(context, async pathsOf => {
    const offsets = pathsOf(OFFSETS);
    const chunks = pathsOf('hits').map((bam, chunk) => ({ bam, offsets: offsets[chunk]! }));
    const units = regionOf(chunks, task, stage.tasks);
    const records = regionBytes(chunks, units);
    const bytes = await writePart(records, join(scratch, 'part'), join(scratch, 'index'), sorting);
    const bounds: Bounds = { formatVersion: 1, units, ...bytes };
    writeFileSync(join(scratch, 'bounds'), JSON.stringify(bounds));
  });
}

/** A chunk that was aligned again, with another result, can move the ends of the regions. */
export function refuseGaps(ranges: [number, number][], units: number, stage: string): void {
  const ends = [0, ...ranges.map(([, to]) => to)];
  if (ends.at(-1) === units && ranges.every(([from], at) => from === ends[at])) return;
  throw new RunError(
    `the regions of the stage "${stage}" do not follow each other; plan the run again with --force`,
  );
}

export function joinRegions(
  context: TaskContext,
  settings: Settings,
  target: string,
): Promise<void> {
  const pathsOf = (name: string): string[] => outputsOfStage(context, MERGE_STAGE, name);
  const bounds = pathsOf('bounds').map(path => JSON.parse(readFileSync(path, 'utf8')) as Bounds);
  const regions = bounds.map(({ units }) => units);
  refuseGaps(regions, unitsFor(settings.chunkEnds.length), MERGE_STAGE);
  const indexPaths = pathsOf('index');
  const parts = pathsOf('part').map((path, at) => ({
    ...bounds[at]!,
    path,
    offset: 0,
    index: wholeFile(indexPaths[at]!),
  }));
  return joinParts(parts, target, settings.writing);
}
