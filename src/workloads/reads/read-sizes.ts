// What it costs to read each kind of file, and to write each kind of output. bench/read-stages.js
// measures the times, on one core, and the sizes, for reads of 150 bases with four qualities.
import type { Packing } from '../../formats/read-files.js';
import type { Cluster } from '../../profile/cluster.js';
import type { Costs } from '../../model/problem.js';
import type { ReadFileSizes, ReadSizes, RecordPass } from '../../run-folder/plan-schema.js';
import { costsOn, type ToolCosts } from '../search/costs.js';
import type { Alignment, ReadLengths } from './aligner.js';
import { SORT_BYTES } from './samtools.js';
import { MERGE_STAGE, type Writing } from './settings.js';

type Counting = Pick<ReadFileSizes, 'secondsPerLetter' | 'serialSecondsPerLetter'>;

const COUNTING: Record<Packing, Counting> = {
  plain: { secondsPerLetter: 3e-9 },
  bgzf: { secondsPerLetter: 9e-9 },
  bam: { secondsPerLetter: 1.3e-8 },
  gzip: { secondsPerLetter: 2e-8, serialSecondsPerLetter: 7e-9 },
  other: { secondsPerLetter: 2e-8, serialSecondsPerLetter: 7e-9 },
};
const WITH_FAST_INFLATER: Counting = { secondsPerLetter: 1.6e-8, serialSecondsPerLetter: 5e-9 };

/** For `capacity`, which has no files. */
export const FILE_BYTES_PER_LETTER: Record<Packing, number> = {
  plain: 2.45,
  bgzf: 0.52,
  bam: 0.52,
  gzip: 0.5,
  other: 0.5,
};

/** `interim` is BAM that a later stage reads once more, and that is hardly compressed. */
export const RECORD_BYTES_PER_LETTER = { sam: 3, paf: 0.6, bam: 0.65, cram: 0.25, interim: 0.7 };
const MERGE_SECONDS_PER_LETTER = 8e-8;
/** One thread feeds samtools. */
const MERGE_SERIAL_SHARE = 0.15;
/** samtools takes the checksum of the whole reference for each CRAM file. */
const CRAM_SECONDS_PER_DB_LETTER = 4e-9;

/** The memory of a Node.js process. */
export const NODE_BYTES = 2 ** 29;
/** The memory of the steps that feed the aligner and check its records. */
const STEP_BYTES = 2 ** 28;

export interface FileFacts {
  packing: Packing;
  letters: number;
  bytes: number;
}

function fileSizes(
  { packing, letters, bytes }: FileFacts,
  hasFastInflater: boolean,
): ReadFileSizes {
  const isFast = packing === 'gzip' && hasFastInflater;
  return { letters, bytes, ...(isFast ? WITH_FAST_INFLATER : COUNTING[packing]) };
}

/** Sorts the chunks' records into the output's format. */
export function sortingPass(name: string, container: Writing['container']): RecordPass {
  return {
    name,
    secondsPerLetter: MERGE_SECONDS_PER_LETTER,
    taskSecondsPerDbLetter: container === 'cram' ? CRAM_SECONDS_PER_DB_LETTER : 0,
    serialShare: MERGE_SERIAL_SHARE,
    readBytesPerLetter: RECORD_BYTES_PER_LETTER.interim,
    bytesPerLetter: RECORD_BYTES_PER_LETTER[container === 'text' ? 'sam' : container],
  };
}

export function readSizesOf(
  { format, builtIn }: Alignment,
  { container, sort }: Writing,
  files: FileFacts[],
  hasFastInflater: boolean,
): ReadSizes {
  const finalBytes = RECORD_BYTES_PER_LETTER[container === 'text' ? format : container];
  const chunkBytes = sort ? RECORD_BYTES_PER_LETTER.interim : finalBytes;
  const merge = sortingPass(MERGE_STAGE, container);
  const own = builtIn?.sizes?.(chunkBytes);
  return {
    files: files.map(file => fileSizes(file, hasFastInflater)),
    recordBytesPerLetter: chunkBytes + (own?.chunkBytesPerLetter ?? 0),
    passes: [...(own?.passes ?? []), ...(sort ? [merge] : [])],
    outputBytesPerLetter: finalBytes,
    outputBytesPerDbLetter: own?.outputBytesPerDbLetter ?? 0,
  };
}

export const allOfLength = (letters: number): ReadLengths => new Map([[Math.round(letters), 1]]);

/** The aligner's default costs for these reads and this reference. */
export function costsForReference(
  { costs, slowdown, nameFor }: Alignment,
  referenceLetters: number,
  lengths: ReadLengths,
): ToolCosts {
  const tool = nameFor?.(lengths) ?? costs.tool;
  const secondsPerQueryLetter = costs.secondsPerQueryLetter * slowdown(referenceLetters, lengths);
  return { ...costs, tool, secondsPerQueryLetter };
}

/** The same on a cluster, with the memory for sorting. */
export function alignmentCosts(
  alignment: Alignment,
  sorts: boolean,
  referenceLetters: number,
  lengths: ReadLengths,
  cluster: Cluster,
): Costs {
  const costs = costsOn(cluster, costsForReference(alignment, referenceLetters, lengths));
  const addedBytes = STEP_BYTES + (sorts ? SORT_BYTES : 0);
  // A calibration on another reference is scaled as the default is.
  const slowdownOn = (letters: number): number => alignment.slowdown(letters, lengths);
  const growth = slowdownOn(referenceLetters) / slowdownOn(costs.dbLetters ?? referenceLetters);
  return {
    ...costs,
    secondsPerQueryLetter: growth * costs.secondsPerQueryLetter,
    privateBytes: (...letters) => costs.privateBytes(...letters) + addedBytes,
  };
}
