// Unaligned BAM keeps both mates in one file, and says which is which. Aligners know neither.
import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../../../errors.js';
import type { Layout } from '../../../formats/mates.js';
import { type Packing, packingOf } from '../../../formats/read-files.js';
import type { ReadFiles } from '../aligner.js';
import { isFile } from '../index-files.js';

/** Counts among the first reads. A read from BAM has "/1" or "/2" if its flags say so. */
export interface SampledMates {
  firsts: number;
  seconds: number;
  /** As the aligner would get them. */
  pairs: number;
  /** Of those, the pairs whose second read is a read 1. */
  firstsAsMates: number;
}

/** One BAM file that is named for both mates gives its own pairs. */
export function withMatesInOneBam(typed: ReadFiles, workingDirectory: string): ReadFiles {
  const paths = typed.names.map(name => resolve(workingDirectory, name));
  if (typed.layout !== 'paired' || !paths.every(isFile)) return typed;
  const [first, second] = paths.map(path => realpathSync(path));
  if (first !== second || packingOf(first!) !== 'bam') return typed;
  return { layout: 'interleaved', names: typed.names.slice(0, 1) };
}

export function bamNotes(
  layout: Layout,
  files: { name: string; packing: Packing }[],
  { firsts, seconds, pairs, firstsAsMates }: SampledMates,
): string[] {
  const name = files.find(({ packing }) => packing === 'bam')?.name;
  if (name === undefined) return [];
  const fix = 'For the pairs of one BAM file, name that file for both mates';
  if (firstsAsMates > 0) {
    throw new InputError(
      `${name}: this command would take a read 1 for the second of a pair. ${fix}`,
    );
  }
  const notes = [`The tags and read groups of ${name} are not copied to the output.`];
  if (firsts + seconds === 0 || pairs > 0) return notes;
  const unpaired = `Warning: ${name} has paired reads, but they will be aligned as single reads.`;
  const apart = 'Their mates are not next to them; "samtools sort -n" puts them there';
  return [...notes, `${unpaired} ${layout === 'single' ? fix : apart}.`];
}
