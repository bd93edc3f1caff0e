import type { AlignerSupport, ToolFacts } from '../tool.js';
import { withoutSort } from './workload.js';

export async function alignerFacts(support: AlignerSupport, words: string[]): Promise<ToolFacts> {
  const aligner = await support.load();
  const commandFor = (query: string, db: string): string[] => [
    ...words,
    ...support.fileWords(db, [query]),
  ];
  let alignment;
  try {
    alignment = aligner(withoutSort(words));
  } catch {
    // --tool names no files.
    alignment = aligner(commandFor('reads', 'reference'));
  }
  const { costs, recipe } = alignment;
  return {
    queries: 'nucleotide',
    subjects: 'nucleotide',
    costs: () => costs,
    commandFor,
    reads: { indexBytesPerLetter: recipe('/dev/null').bytesPerLetter },
  };
}
