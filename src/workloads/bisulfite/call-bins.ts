// A chunk's calls are grouped by bins of the genome. Its file CALL_OFFSETS has the place of each
// bin in the file CALLS, then the end of the last, and then the number of the chunk's fragments.
import { readNumbers } from '../../formats/number-table.js';
import { sumOf, upTo } from '../../numbers.js';
import { evenRange, sampleOf } from '../../partition/even-ranges.js';
import { MAX_BIN_LETTERS, REACH } from './calling/calls.js';
import type { CallFile } from './calling/pileup.js';

export const CALLS = 'calls';
export const CALL_OFFSETS = 'call-offsets';

/** Tasks share the bins, and each reads one more than its own. */
const WANTED_BINS = 4096;
/** Writing the lines of one base of the genome costs as much as so many bytes of calls. */
const CALL_BYTES_PER_LETTER = 100;

export function binLettersFor(genomeLetters: number): number {
  const letters = 2 ** Math.ceil(Math.log2(genomeLetters / WANTED_BINS));
  return Math.min(MAX_BIN_LETTERS, Math.max(2 * REACH, letters));
}

export const binsFor = (genomeLetters: number): number =>
  Math.ceil(genomeLetters / binLettersFor(genomeLetters));

/** The bins [from, to) of a region. All regions take about as long. */
export function binsOfRegion(
  offsetFiles: string[],
  genomeLetters: number,
  region: number,
  regions: number,
): [number, number] {
  const bins = binsFor(genomeLetters);
  const tables = sampleOf(offsetFiles).map(path => readNumbers(path, 0, bins + 1));
  const scale = offsetFiles.length / tables.length;
  const writing = CALL_BYTES_PER_LETTER * binLettersFor(genomeLetters);
  const weightOf = (bin: number): number =>
    writing + scale * sumOf(tables, table => table[bin + 1]! - table[bin]!);
  return evenRange(upTo(bins).map(weightOf), region, regions);
}

/** The part of a chunk's calls that a pileup of these bins reads. */
export function callsInBins(
  path: string,
  offsetFile: string,
  genomeLetters: number,
  [from, to]: [number, number],
): CallFile {
  const first = Math.max(0, from - 1);
  const rest = readNumbers(offsetFile, first, binsFor(genomeLetters) + 2 - first);
  return { path, start: rest[0]!, end: rest[to - first]!, fragments: rest.at(-1)! };
}
