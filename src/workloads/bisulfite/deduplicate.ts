// Removes duplicates from the chunks' records. Those carry their fragments' numbers until then.
import { readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import type { Chunks } from '../../formats/chunks.js';
import { lineBlocks } from '../../formats/line-blocks.js';
import { readNumbers, writeNumbers } from '../../formats/number-table.js';
import { sum } from '../../numbers.js';
import { commandLine } from '../../shell.js';
import { finishedOutputs, withNeededOutputs } from '../output.js';
import { filterThrough } from '../reads/filter.js';
import { OFFSETS, writeOffsets } from '../reads/output/regions.js';
import { encodingOptions, samtools } from '../reads/samtools.js';
import type { Settings } from '../reads/settings.js';
import { toolWords } from '../run-tool.js';
import type { TaskContext } from '../workload.js';
import { NUMBER_TAG } from './calling/fragment-writer.js';
import type { ChunkCounts } from './options.js';

/** A region's duplicates: where each chunk's list begins, the end of the last, and the lists. */
export const DUPLICATES = 'duplicates';

export function writeDuplicates(path: string, bitsOfChunks: Uint8Array[]): void {
  const starts = [bitsOfChunks.length + 1];
  const numbers: number[] = [];
  for (const bits of bitsOfChunks) {
    for (let at = 0; at < bits.length; at++) {
      for (let rest = bits[at]!, bit = 0; rest !== 0; rest >>= 1, bit++) {
        if (rest & 1) numbers.push(8 * at + bit);
      }
    }
    starts.push(starts[0]! + numbers.length);
  }
  writeNumbers(path, starts.concat(numbers));
}

function readDuplicates(paths: string[], chunk: number, fragments: number): Uint8Array {
  const bits = new Uint8Array(Math.ceil(fragments / 8));
  for (const path of paths) {
    const [start, end] = readNumbers(path, chunk, 2);
    for (const fragment of readNumbers(path, start!, end! - start!)) {
      bits[fragment >>> 3]! |= 1 << (fragment & 7);
    }
  }
  return bits;
}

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
export async function deduplicate(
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

/** The stage "deduplicate". Each task takes one chunk. */
export function deduplicateTask(context: TaskContext, settings: Settings): Promise<void> {
  const { run, stage, task, scratch } = context;
  const ownOutput = (name: string): string =>
    finishedOutputs(run, run.stage('align'), [task], name)[0]!;
  const { byStrand } = JSON.parse(readFileSync(ownOutput('counts'), 'utf8')) as ChunkCounts;
  return withNeededOutputs(context, async pathsOf => {
    const bits = readDuplicates(pathsOf(DUPLICATES), task, sum(byStrand));
    await deduplicate(ownOutput('hits'), join(scratch, 'hits'), bits, settings, context);
    if (stage.outputs.includes(OFFSETS)) writeOffsets(scratch);
  });
}
