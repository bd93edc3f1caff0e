import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { CONTEXTS, MAX_CYCLES, UNKNOWN } from './calling/calls.js';
import { CytosineFiles } from './calling/cytosine-files.js';
import { NUMBER_TAG } from './calling/fragment-writer.js';
import { Pileup } from './calling/pileup.js';
import { STRANDS } from './calling/strands.js';
import { RunError } from '../../errors.js';
import type { Chunks } from '../../formats/chunks.js';
import { GenomeFile } from '../../formats/genome.js';
import { lineBlocks } from '../../formats/line-blocks.js';
import { sum, sumOf, upTo } from '../../numbers.js';
import { describeMethylation, type Methylation } from './methylation.js';
import { commandLine } from '../../shell.js';
import { neededOutputs, publishFiles } from '../output.js';
import { stemOf } from './aligner.js';
import { filterThrough } from '../reads/filter.js';
import { checkedPlaces, joinRecords, joinSideFiles } from '../reads/join-task.js';
import type { Place } from '../reads/places.js';
import { encodingOptions, samtools } from '../reads/samtools.js';
import type { Settings } from '../reads/settings.js';
import { toolWords } from '../run-tool.js';
import type { TaskContext } from '../workload.js';
import type { ChunkCounts, JoinOptions } from './options.js';

/** Keeps the records of fragments that are no duplicates, and removes their numbers. */
async function* withoutDuplicates(sam: Chunks, duplicateBits: Uint8Array): Chunks {
  const numbered = new RegExp(`^(.*)${NUMBER_TAG}(\\d+)(.*\\n)`, 'gm');
  function rewrite(_: string, before: string, number: string, after: string): string {
    const fragment = Number(number);
    const isDuplicate = duplicateBits[fragment >>> 3]! & (1 << (fragment & 7));
    return isDuplicate ? '' : before + after;
  }
  for await (const block of lineBlocks(sam)) {
    yield Buffer.from(block.toString('latin1').replace(numbered, rewrite), 'latin1');
  }
}

/** Copies a chunk's records, in the format that they have, without the duplicates. */
async function deduplicate(
  source: string,
  target: string,
  duplicateBits: Uint8Array,
  { writing }: Settings,
  { run }: TaskContext,
): Promise<void> {
  function recordsFrom(command: string[]): Chunks {
    return withoutDuplicates(filterThrough(commandLine([...command, source]), []), duplicateBits);
  }
  if (writing.container === 'text' && !writing.sort) return writeFile(target, recordsFrom(['cat']));

  const { cluster } = run.plan;
  const decode = [...toolWords('samtools', cluster), 'view', '-h', '--no-PG'];
  if (writing.cramReference && !writing.sort) decode.push('--reference', writing.cramReference);
  const encoding = writing.sort ? ['-O', 'bam,level=1'] : encodingOptions(writing);
  const encode = ['view', '--no-PG', ...encoding, '-o', target, '-'];
  await samtools(cluster, encode, Readable.from(recordsFrom(decode)));
}

/** The methylated and unmethylated calls of each cycle, up to the last cycle that has any. */
function callsByCycle({ byCycle }: Pileup, mate: number, context: number): [number, number][] {
  const calls = upTo(MAX_CYCLES).map((cycle): [number, number] => {
    const unmethylatedAt = 16 * cycle + 8 * mate + 2 * context;
    return [byCycle[unmethylatedAt + 1]!, byCycle[unmethylatedAt]!];
  });
  const last = calls.findLastIndex(pair => sum(pair) > 0);
  return calls.slice(0, last + 1);
}

function summarise(chunks: ChunkCounts[], pileup: Pileup, paired: boolean): Methylation {
  const bias = upTo(paired ? 2 : 1).flatMap(mate =>
    CONTEXTS.map((context, number) => ({
      read: mate + 1,
      context,
      calls: callsByCycle(pileup, mate, number),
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
    duplicates: pileup.duplicates,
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

/** Running through the pileup also finds the duplicates. */
async function writeCytosineFiles(
  pileup: Pileup,
  genomeFolder: string,
  stem: string,
): Promise<void> {
  const genome = new GenomeFile(genomeFolder);
  const files = new CytosineFiles(stem, genome);
  for (const window of pileup.windows(genome.contigs.letters)) await files.write(window);
  await files.close();
}

async function joinWithoutDuplicates(
  context: TaskContext,
  settings: Settings,
  target: string,
  { duplicateBits }: Pileup,
): Promise<void> {
  const copies = duplicateBits.map((_, chunk) => join(context.scratch, `chunk-${chunk}`));
  for (const [chunk, path] of neededOutputs(context, 'hits').entries()) {
    await deduplicate(path, copies[chunk]!, duplicateBits[chunk]!, settings, context);
  }
  await joinRecords(context, settings, target, copies);
  for (const path of copies) rmSync(path);
}

export function joinTask(context: TaskContext, settings: Settings): Promise<void> {
  const { genome, paired, deduplicates } = settings.own as JoinOptions;
  const places = checkedPlaces(context);
  const chunks = neededOutputs(context, 'counts').map(
    path => JSON.parse(readFileSync(path, 'utf8')) as ChunkCounts,
  );
  refuseWrongCounts(chunks, places, paired);
  const callFiles = neededOutputs(context, 'calls').map((path, at) => ({
    path,
    fragments: sum(chunks[at]!.byStrand),
  }));
  const pileup = new Pileup(callFiles, deduplicates);

  return publishFiles(context, async target => {
    const stem = stemOf(target);
    if (deduplicates) {
      await writeCytosineFiles(pileup, genome, stem);
      await joinWithoutDuplicates(context, settings, target, pileup);
    } else {
      await Promise.all([
        joinRecords(context, settings, target),
        writeCytosineFiles(pileup, genome, stem),
      ]);
    }
    joinSideFiles(context, settings);
    const methylation = summarise(chunks, pileup, paired);
    const json = `${JSON.stringify(methylation)}\n`;
    writeFileSync(join(context.scratch, 'methylation'), json);
    writeFileSync(`${stem}.methylation.json`, json);
    return describeMethylation(methylation);
  });
}
