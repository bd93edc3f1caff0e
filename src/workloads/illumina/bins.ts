// So that several tasks can sort one sample, a tile task keeps each file's records in bins: equal
// parts of the reference, and one for the reads without a place. A unit is one bin of one file.
import { RunError } from '../../errors.js';

/** A tile task's output: where each unit begins in its pack, and where the last ends. */
export const UNIT_OFFSETS = 'offsets';

/** A tile task has a buffer for each. */
const MAX_UNITS = 4096;
const MIN_BINS = 4;
const TAB = 9;
const ZERO = 48;

/** Undefined if there are so many files that each is best sorted by one task. */
export function binsPerFile(files: number): number | undefined {
  const bins = Math.floor(MAX_UNITS / files);
  return bins >= MIN_BINS ? bins : undefined;
}

/** Gives the bin of the SAM record whose third column begins at `at`. */
export type BinOf = (text: Buffer, at: number) => number;

/** Records that samtools sorts as equals are always in one bin. */
export function binning(header: string, bins: number): BinOf {
  const contigs = new Map<string, { start: number; length: number }>();
  let letters = 0;
  for (const line of header.match(/^@SQ\t.*/gm) ?? []) {
    const length = Number(/\tLN:(\d+)/.exec(line)?.[1]);
    contigs.set(/\tSN:([^\t]*)/.exec(line)?.[1] ?? '', { start: letters, length });
    letters += length;
  }
  const binLetters = Math.floor(letters / (bins - 1)) + 1;
  return (text, at) => {
    const nameEnd = text.indexOf(TAB, at);
    let position = 0;
    for (let digit = nameEnd + 1; text[digit]! >= ZERO; digit++) {
      position = 10 * position + text[digit]! - ZERO;
    }
    const name = text.toString('latin1', at, nameEnd);
    if (position === 0 || name === '*') return bins - 1;
    const contig = contigs.get(name);
    if (!contig) {
      throw new RunError(`the aligner wrote a record on "${name}", which its header lacks`);
    }
    return Math.floor((contig.start + Math.min(position - 1, contig.length)) / binLetters);
  };
}
