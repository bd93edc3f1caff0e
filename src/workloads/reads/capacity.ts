import { InputError } from '../../errors.js';
import { type Packing, PACKINGS } from '../../formats/read-files.js';
import { alternatives } from '../../words.js';
import type { AlignerSupport, ToolFacts } from '../tool.js';
import type { Alignment } from './aligner.js';
import { alignmentCosts, allOfLength, FILE_BYTES_PER_LETTER, readSizesOf } from './read-sizes.js';
import { writingFor } from './samtools.js';
import { SORT, withoutSort } from './workload.js';

const TYPED_PACKINGS = PACKINGS.filter(packing => packing !== 'other');

function packingNamed(name: string): Packing {
  const packing = TYPED_PACKINGS.find(known => known === name.toLowerCase());
  if (packing) return packing;
  const got = JSON.stringify(name);
  throw new InputError(`--read-format: expected ${alternatives(TYPED_PACKINGS)}, got ${got}`);
}

export async function alignerFacts(support: AlignerSupport, words: string[]): Promise<ToolFacts> {
  const aligner = await support.load();
  const commandFor = (query: string, db: string): string[] => [
    ...words,
    ...support.fileWords(db, [query]),
  ];
  let alignment: Alignment;
  try {
    alignment = aligner(withoutSort(words));
  } catch {
    // --tool names no files.
    alignment = aligner(withoutSort(commandFor('reads', 'reference')));
  }
  const sort = words.includes(SORT);
  const isBam = alignment.format === 'sam' && !alignment.headless;
  const typedOutput = words.findLast(word => /\.(sam|bam|cram|paf)$/i.test(word));
  const output = typedOutput ?? (isBam ? 'output.bam' : undefined);
  const writing = writingFor({ ...alignment, output }, sort);
  return {
    queries: 'nucleotide',
    subjects: 'nucleotide',
    costs: () => alignment.costs,
    commandFor,
    reads: {
      indexBytesPerLetter: alignment.recipe('/dev/null').bytesPerLetter,
      costsOn(cluster, { dbLetters, queryLetters, queries }) {
        const lengths = allOfLength(queryLetters / queries);
        return alignmentCosts(alignment, sort, dbLetters, lengths, cluster);
      },
      sizesOf(queryLetters, format) {
        const packing = packingNamed(format);
        const mates = packing === 'bam' ? 1 : 2;
        const letters = queryLetters / mates;
        const file = { packing, letters, bytes: FILE_BYTES_PER_LETTER[packing] * letters };
        const files = new Array<typeof file>(mates).fill(file);
        return readSizesOf(alignment, writing, files);
      },
    },
  };
}
