// Stored scripts and plans hold these, so their keys must stay.
import type { IgnoredEnds } from './calling/fragment-writer.js';
import type { Library } from './calling/strands.js';

export interface AlignOptions {
  /** The command that runs bowtie2, as bash. */
  bowtie2: string;
  library: Library;
  paired: boolean;
  /** The reads to write out. */
  kept: ('unmapped' | 'ambiguous')[];
  deduplicates: boolean;
  /** --max-mismatches. */
  mostMismatches?: number;
  /** --maxins. */
  mostInsert: number;
  readGroup?: string;
  /** For each mate. */
  ignored?: IgnoredEnds[];
  /** Absent before plan format 3, whose calls are in bins of MAX_BIN_LETTERS. */
  hasCallOffsets?: boolean;
}

export interface JoinOptions {
  genome: string;
  paired: boolean;
  deduplicates: boolean;
  hasCallOffsets?: boolean;
}

/** A task's file "counts", of reads or pairs. */
export interface ChunkCounts {
  unmapped: number;
  ambiguous: number;
  byStrand: number[];
}
