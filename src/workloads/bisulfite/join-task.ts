import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RunError } from '../../errors.js';
import { GenomeFile } from '../../formats/genome.js';
import { sum, sumOf, upTo } from '../../numbers.js';
import { publishFiles } from '../output.js';
import {
  checkedPlaces,
  chunkOutputs,
  hasStage,
  joinChunks,
  joinRecords,
  joinSideFiles,
} from '../reads/output/join-task.js';
import type { Place } from '../reads/places.js';
import type { Settings } from '../reads/settings.js';
import type { TaskContext } from '../workload.js';
import { stemOf } from './aligner.js';
import { binLettersFor, CALLS } from './call-bins.js';
import { CONTEXTS, MAX_BIN_LETTERS, MAX_CYCLES, UNKNOWN } from './calling/calls.js';
import { writeCytosineFiles } from './calling/cytosine-files.js';
import { Pileup, type Tallies } from './calling/pileup.js';
import { STRANDS } from './calling/strands.js';
import { deduplicate } from './deduplicate.js';
import { describeMethylation, type Methylation } from './methylation.js';
import { joinCytosineFiles } from './methylation-task.js';
import type { ChunkCounts, JoinOptions } from './options.js';
import { METHYLATION_STAGE } from './passes.js';

/** The methylated and unmethylated calls of each cycle, up to the last cycle that has any. */
function callsByCycle({ byCycle }: Tallies, mate: number, context: number): [number, number][] {
  const calls = upTo(MAX_CYCLES).map((cycle): [number, number] => {
    const unmethylatedAt = 16 * cycle + 8 * mate + 2 * context;
    return [byCycle[unmethylatedAt + 1]!, byCycle[unmethylatedAt]!];
  });
  const last = calls.findLastIndex(pair => sum(pair) > 0);
  return calls.slice(0, last + 1);
}

function summarise(chunks: ChunkCounts[], tallies: Tallies, paired: boolean): Methylation {
  const bias = upTo(paired ? 2 : 1).flatMap(mate =>
    CONTEXTS.map((context, number) => ({
      read: mate + 1,
      context,
      calls: callsByCycle(tallies, mate, number),
    })),
  );
  const contexts = CONTEXTS.map(context => {
    const calls = bias.filter(one => one.context === context).flatMap(one => one.calls);
    return {
      context,
      methylated: sumOf(calls, ([methylated]) => methylated),
      unmethylated: sumOf(calls, ([, unmethylated]) => unmethylated),
    };
  });
  const totalOn = (strand: number): number => sumOf(chunks, ({ byStrand }) => byStrand[strand]!);
  return {
    formatVersion: 1,
    paired,
    unique: sumOf(chunks, ({ byStrand }) => sum(byStrand)),
    ambiguous: sumOf(chunks, ({ ambiguous }) => ambiguous),
    unmapped: sumOf(chunks, ({ unmapped }) => unmapped),
    duplicates: tallies.duplicates,
    strands: Object.fromEntries(STRANDS.map(({ name }, strand) => [name, totalOn(strand)])),
    contexts,
    mBias: bias.filter(({ context }) => context !== CONTEXTS[UNKNOWN]),
  };
}

/** Every read or pair is unique, ambiguous or unmapped. */
function refuseWrongCounts(chunks: ChunkCounts[], places: Place[], paired: boolean): void {
  for (const [chunk, { byStrand, ambiguous, unmapped }] of chunks.entries()) {
    const counted = (paired ? 2 : 1) * (sum(byStrand) + ambiguous + unmapped);
    const given = places[chunk]!.end - places[chunk]!.start;
    if (counted === given) continue;
    const problem = `chunk ${chunk} has ${given} reads, but its task counted ${counted}`;
    throw new RunError(`${problem}; plan the run again with --force`);
  }
}

async function joinWithoutDuplicates(
  context: TaskContext,
  settings: Settings,
  target: string,
  { duplicateBits }: Pileup,
): Promise<void> {
  const copies = duplicateBits.map((_, chunk) => join(context.scratch, `chunk-${chunk}`));
  for (const [chunk, path] of chunkOutputs(context, 'hits').entries()) {
    await deduplicate(path, copies[chunk]!, duplicateBits[chunk]!, settings, context);
  }
  await joinChunks(context, settings, target, copies);
  for (const path of copies) rmSync(path);
}

/** For a small run, which has no stages between aligning and the join. */
async function callAndJoin(
  context: TaskContext,
  settings: Settings,
  chunks: ChunkCounts[],
  target: string,
): Promise<Tallies> {
  const { genome: folder, deduplicates, hasCallOffsets } = settings.own as JoinOptions;
  const genome = new GenomeFile(folder);
  const { letters } = genome.contigs;
  const callFiles = chunkOutputs(context, CALLS).map((path, at) => ({
    path,
    start: 0,
    end: statSync(path).size,
    fragments: sum(chunks[at]!.byStrand),
  }));
  const binLetters = hasCallOffsets ? binLettersFor(letters) : MAX_BIN_LETTERS;
  const pileup = new Pileup(callFiles, deduplicates, binLetters);
  // Running through the pileup also finds the duplicates.
  const writing = writeCytosineFiles(pileup.windows(letters), genome, stemOf(target), true);
  if (deduplicates) {
    await writing;
    await joinWithoutDuplicates(context, settings, target, pileup);
  } else {
    await Promise.all([joinRecords(context, settings, target), writing]);
  }
  return pileup;
}

async function joinRegions(
  context: TaskContext,
  settings: Settings,
  target: string,
): Promise<Tallies> {
  await joinRecords(context, settings, target);
  return joinCytosineFiles(context, stemOf(target));
}

export function joinTask(context: TaskContext, settings: Settings): Promise<void> {
  const { paired } = settings.own as JoinOptions;
  const places = checkedPlaces(context);
  const chunks = chunkOutputs(context, 'counts').map(
    path => JSON.parse(readFileSync(path, 'utf8')) as ChunkCounts,
  );
  refuseWrongCounts(chunks, places, paired);

  return publishFiles(context, async target => {
    const tallies = hasStage(context, METHYLATION_STAGE)
      ? await joinRegions(context, settings, target)
      : await callAndJoin(context, settings, chunks, target);
    joinSideFiles(context, settings);
    const methylation = summarise(chunks, tallies, paired);
    const json = `${JSON.stringify(methylation)}\n`;
    writeFileSync(join(context.scratch, 'methylation'), json);
    writeFileSync(`${stemOf(target)}.methylation.json`, json);
    return describeMethylation(methylation);
  });
}
