import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../errors.js';
import { ByteWriter } from '../../formats/byte-writer.js';
import { packGenome, readContigs } from '../../formats/genome.js';
import { sum, sumOf } from '../../numbers.js';
import { headerBytes, MAX_LETTERS, prefixLettersFor } from './mapper/index-file.js';
import { partitionsBetween, partitionSizes, sortPartitions } from './mapper/sort-suffixes.js';
import { grouped } from '../../words.js';

export const PACKED = ['bases', 'contigs.json', 'partitions'];
export const SORTED = ['counts', 'places'];

/** At planning, a reference's size may be overestimated by this factor. */
const ESTIMATE_MARGIN = 1.2;

/** Where a packed file is, by its name. */
type Packed = (name: string) => string;

export function refuseTooLarge(letters: number, name: string): void {
  if (letters > MAX_LETTERS) {
    throw new InputError(
      `${name}: an index holds at most ${grouped(MAX_LETTERS)} bases; index the reference in parts`,
    );
  }
}

/** For planning, when the size is only an estimate. */
export function refuseClearlyTooLarge(letters: number, name: string): void {
  refuseTooLarge(letters / ESTIMATE_MARGIN, name);
}

function readPartitionSizes(packed: Packed): number[] {
  return JSON.parse(readFileSync(packed('partitions'), 'utf8')) as number[];
}

/** Leaves PACKED in the folder. */
export async function pack(fasta: string, folder: string): Promise<void> {
  await packGenome(fasta, folder, letters => refuseTooLarge(letters, fasta));
  const sizes = partitionSizes(join(folder, 'bases'));
  writeFileSync(join(folder, 'partitions'), JSON.stringify(sizes));
}

/** Leaves SORTED in the folder. */
export function sortShare(packed: Packed, shares: [number, number], folder: string): void {
  const sizes = readPartitionSizes(packed);
  const partitions = partitionsBetween(sizes, shares);
  ByteWriter.to(join(folder, 'counts'), counts =>
    ByteWriter.to(join(folder, 'places'), places =>
      sortPartitions(packed('bases'), sizes, partitions, counts, places),
    ),
  );
}

/** `sorted` gives all the shares' files of a name, in order. */
export function assemble(
  packed: Packed,
  sorted: (name: string) => string[],
  index: ByteWriter,
): void {
  const contigs = readContigs(packed('contigs.json'));
  const prefixLetters = prefixLettersFor(sumOf(contigs, ({ length }) => length));
  const suffixes = sum(readPartitionSizes(packed));
  index.bytes(headerBytes({ prefixLetters, suffixes, contigs }));
  for (const path of [packed('bases'), ...SORTED.flatMap(sorted)]) index.file(path);
}

/** All of it in one process, for the cache. */
export async function buildIndex(fasta: string, target: string, scratch: string): Promise<void> {
  const inScratch = (name: string): string => join(scratch, name);
  await pack(fasta, scratch);
  sortShare(inScratch, [0, 1], scratch);
  ByteWriter.to(target, index => assemble(inScratch, name => [inScratch(name)], index), true);
}
