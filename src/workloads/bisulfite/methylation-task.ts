// The stage "methylation". Each task adds up all chunks' calls in one region, and writes that
// region's part of each cytosine file. The parts are gzip, so the join only puts them end to end.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { concatenate, wholeFile } from '../../formats/concatenate.js';
import { GenomeFile } from '../../formats/genome.js';
import { sumOf } from '../../numbers.js';
import { outputsOfStage, withNeededOutputs } from '../output.js';
import { refuseGaps } from '../reads/output/merge-task.js';
import type { Settings } from '../reads/settings.js';
import type { TaskContext } from '../workload.js';
import {
  binLettersFor,
  binsFor,
  binsOfRegion,
  CALL_OFFSETS,
  CALLS,
  callsInBins,
} from './call-bins.js';
import { FILE_ENDINGS, writeCytosineFiles } from './calling/cytosine-files.js';
import { emptyTallies, Pileup, type Tallies } from './calling/pileup.js';
import { DUPLICATES, writeDuplicates } from './deduplicate.js';
import type { JoinOptions } from './options.js';
import { METHYLATION_STAGE } from './passes.js';

/** A task's file "tallies". */
interface RegionTallies {
  formatVersion: 1;
  bins: [from: number, to: number];
  allBins: number;
  /** Where each file's part begins in "cytosines", and where the last ends. */
  places: number[];
  /** Without the zeros at its end. */
  byCycle: number[];
  duplicates: number;
}

export function methylationTask(context: TaskContext, settings: Settings): Promise<void> {
  const { stage, task, scratch } = context;
  const { genome: folder, deduplicates } = settings.own as JoinOptions;
  const genome = new GenomeFile(folder);
  const { letters } = genome.contigs;
  return withNeededOutputs(context, async pathsOf => {
    const offsets = pathsOf(CALL_OFFSETS);
    const bins = binsOfRegion(offsets, letters, task, stage.tasks);
    const calls = pathsOf(CALLS).map((path, at) => callsInBins(path, offsets[at]!, letters, bins));
    const pileup = new Pileup(calls, deduplicates, binLettersFor(letters));
    const stem = join(scratch, 'region');
    await writeCytosineFiles(pileup.windows(letters, bins), genome, stem, task === 0);

    const paths = FILE_ENDINGS.map(ending => stem + ending);
    const parts = paths.map(wholeFile);
    const places = await concatenate(parts, join(scratch, 'cytosines'));
    const usedCycles = pileup.byCycle.findLastIndex(calls => calls > 0) + 1;
    const tallies: RegionTallies = {
      formatVersion: 1,
      bins,
      allBins: binsFor(letters),
      places: [...places, sumOf(parts, ({ end }) => end)],
      byCycle: [...pileup.byCycle.subarray(0, usedCycles)],
      duplicates: pileup.duplicates,
    };
    writeFileSync(join(scratch, 'tallies'), JSON.stringify(tallies));
    writeDuplicates(join(scratch, DUPLICATES), pileup.duplicateBits);
  });
}

export async function joinCytosineFiles(context: TaskContext, stem: string): Promise<Tallies> {
  const pathsOf = (name: string): string[] => outputsOfStage(context, METHYLATION_STAGE, name);
  const regions = pathsOf('tallies').map(
    path => JSON.parse(readFileSync(path, 'utf8')) as RegionTallies,
  );
  const ranges = regions.map(({ bins }) => bins);
  refuseGaps(ranges, regions[0]!.allBins, METHYLATION_STAGE);

  const packs = pathsOf('cytosines');
  for (const [file, ending] of FILE_ENDINGS.entries()) {
    const parts = regions.map(({ places }, at) => {
      return { path: packs[at]!, start: places[file]!, end: places[file + 1]! };
    });
    await concatenate(parts, stem + ending);
  }

  const total = emptyTallies();
  for (const { byCycle, duplicates } of regions) {
    for (const [kind, calls] of byCycle.entries()) total.byCycle[kind]! += calls;
    total.duplicates += duplicates;
  }
  return total;
}
