import type { Molecule } from '../../../formats/alphabet.js';

export interface Program {
  queries: Molecule;
  subjects: Molecule;
  /**
   * Letters at which the program closes a batch of queries. blastn sizes its batches by the hits
   * that it finds.
   */
  batchLetters?: number;
  /** Why its database is never split. */
  wholeDatabase?: string;
  /** It searches one query at a time, in rounds. */
  hasRounds?: boolean;
  /** Its database is one of profiles, which makeprofiledb makes. */
  searchesProfiles?: boolean;
}

const ON_PROFILES = {
  subjects: 'protein',
  batchLetters: 10_000,
  wholeDatabase: 'a database of profiles has one index of all their words, which no alias divides',
  searchesProfiles: true,
} as const;

export const PROGRAMS: Record<string, Program> = {
  blastp: { queries: 'protein', subjects: 'protein', batchLetters: 10_000 },
  blastn: { queries: 'nucleotide', subjects: 'nucleotide' },
  blastx: { queries: 'nucleotide', subjects: 'protein', batchLetters: 10_002 },
  tblastn: { queries: 'protein', subjects: 'nucleotide', batchLetters: 20_000 },
  tblastx: { queries: 'nucleotide', subjects: 'nucleotide', batchLetters: 10_002 },
  psiblast: {
    queries: 'protein',
    subjects: 'protein',
    batchLetters: 1,
    wholeDatabase: 'psiblast makes the profile for each round from the hits in the whole database',
    hasRounds: true,
  },
  rpsblast: { ...ON_PROFILES, queries: 'protein' },
  rpstblastn: { ...ON_PROFILES, queries: 'nucleotide' },
};
