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

/** On several cores, the thread that checks a file's text sets the pace, with igzip or zlib. */
const COPYING: Counting = { secondsPerLetter: 1.8e-8, serialSecondsPerLetter: 5e-9 };
const COUNTING: Record<Packing, Counting> = {
  plain: { secondsPerLetter: 3e-9 },
  bgzf: { secondsPerLetter: 8e-9 },
  bam: { secondsPerLetter: 1.6e-8 },
  gzip: COPYING,
  other: COPYING,
};

/** For `capacity`, which has no files. */
export const FILE_BYTES_PER_LETTER: Record<Packing, number> = {
  plain: 2.45,
  bgzf: 0.52,
  bam: 0.46,
  gzip: 0.57,
  other: 0.57,
};

/** In the order of the reads. A chunk that is sorted for a later stage is as large as BAM. */
const RECORD_BYTES_PER_LETTER = { sam: 3, paf: 0.6, bam: 0.62, cram: 0.25 };
/** Reads that overlap compress well. */
const SORTED_BYTES_PER_LETTER = { text: 3, bam: 0.43, cram: 0.13 };
const MERGE_SECONDS_PER_LETTER = { text: 2.5e-8, bam: 6e-8, cram: 2.5e-8 };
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

/** Sorts the chunks' records, which are `growth` times the usual size, into the output. */
export function sortingPass(name: string, container: Writing['container'], growth = 1): RecordPass {
  return {
    name,
    secondsPerLetter: growth * MERGE_SECONDS_PER_LETTER[container],
    taskSecondsPerDbLetter: container === 'cram' ? CRAM_SECONDS_PER_DB_LETTER : 0,
    serialShare: MERGE_SERIAL_SHARE,
    readBytesPerLetter: growth * RECORD_BYTES_PER_LETTER.bam,
    bytesPerLetter: growth * SORTED_BYTES_PER_LETTER[container],
  };
}

export function readSizesOf(
  { format, builtIn }: Alignment,
  { container, sort }: Writing,
  files: FileFacts[],
): ReadSizes {
  const growth = builtIn?.recordGrowth ?? 1;
  const merge = sortingPass(MERGE_STAGE, container, growth);
  const unsortedBytes = growth * RECORD_BYTES_PER_LETTER[container === 'text' ? format : container];
  const chunkBytes = sort ? merge.readBytesPerLetter : unsortedBytes;
  const own = builtIn?.sizes?.(chunkBytes);
  return {
    files: files.map(({ packing, letters, bytes }) => ({ letters, bytes, ...COUNTING[packing] })),
    recordBytesPerLetter: chunkBytes + (own?.chunkBytesPerLetter ?? 0),
    passes: [...(own?.passes ?? []), ...(sort ? [merge] : [])],
    outputBytesPerLetter: sort ? merge.bytesPerLetter : unsortedBytes,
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
