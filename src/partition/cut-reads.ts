// Chooses where chunks of reads end, from the reads' lengths alone.
import type { Layout } from '../formats/mates.js';
import type { LengthReader } from './read-lengths.js';

export interface CountedSource {
  layout: Layout;
  /** In each of its files. */
  records: number;
  /** One for each file. */
  lengths: LengthReader[];
}

export interface Cutting {
  /** The bases at which each chunk should end. */
  goals: number[];
  /** Otherwise the last chunk takes all the rest. */
  leavesRest?: boolean;
  /** A chunk then ends only where bwa ends a batch: after so many bases, at an even count. */
  batchLetters?: number;
}

/**
 * For each chunk, the count of reads up to its end. Mates stay together, and so do reads that are
 * marked as namesakes, except where bwa would end a batch between them.
 */
export function cutReads(sources: CountedSource[], cutting: Cutting): number[] {
  const { goals, leavesRest, batchLetters = 0 } = cutting;
  const ends: number[] = [];
  const cuts = leavesRest ? goals.length : goals.length - 1;
  let reads = 0;
  let bases = 0;
  let batchBases = 0;
  let isBatchOpen = false;
  // The end of a batch that is nearest to the goal.
  let goal = goals[0]! - batchLetters / 2;
  let allReads = 0;
  for (const { layout, records, lengths } of sources) {
    const [first, second] = lengths as [LengthReader, LengthReader?];
    const step = layout === 'interleaved' ? 2 : 1;
    allReads += records * lengths.length;
    for (let record = 0; record < records && ends.length < cuts; record++) {
      let added = first.next();
      if (bases >= goal && reads > 0) {
        const isFree = record % step === 0 && (record === 0 || !first.isNamesake);
        if (batchLetters > 0 ? !isBatchOpen : isFree) {
          goal = goals[ends.push(reads)]! - batchLetters / 2;
        }
      }
      if (second) added += second.next();
      reads += lengths.length;
      bases += added;
      batchBases += added;
      isBatchOpen = batchBases < batchLetters || reads % 2 === 1;
      if (!isBatchOpen) batchBases = 0;
    }
  }
  while (ends.length < goals.length) ends.push(allReads);
  return ends;
}
