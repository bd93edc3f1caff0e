// bwa-mem2 takes bwa mem's command and follows its rules, with an index and costs of its own.
import type { IndexRecipe } from '../aligner.js';
import type { Program } from '../program.js';
import { BWA, BWA_MEM2 } from './program.js';

export interface Flavour {
  program: Program;
  /** The short options that take a value, and the others. */
  valuedLetters: string;
  flagLetters: string;
  /** The first is the file by which an index is found. */
  indexEndings: [string, ...string[]];
  /** Whether it prefers an index whose name ends in ".64". */
  prefers64: boolean;
  indexCosts: Pick<IndexRecipe, 'secondsPerLetter' | 'memoryBytesPerLetter' | 'bytesPerLetter'>;
  secondsPerQueryLetter: number;
  secondsPerDbLetter: number;
  paddingSecondsPerRead: number;
  longestPadding?: number;
  /** Its memory: so much, and more for each letter of the reference and of a batch. */
  baseBytes: number;
  bytesPerDbLetter: number;
  bytesPerBatchLetter: number;
}

/** Of releases 0.7.17 to 0.7.19. */
export const ORIGINAL: Flavour = {
  program: BWA,
  valuedLetters: 'kcvsrtRABOEUwLdTQDmINofWxGhyKXHFz',
  flagLetters: '51qpaMCSPVYju',
  indexEndings: ['.bwt', '.sa', '.ann', '.amb', '.pac'],
  prefers64: true,
  indexCosts: { secondsPerLetter: 9e-7, memoryBytesPerLetter: 5.5, bytesPerLetter: 1.75 },
  secondsPerQueryLetter: 6e-7,
  secondsPerDbLetter: 2e-9,
  paddingSecondsPerRead: 1.5e-6,
  baseBytes: 2 ** 29,
  bytesPerDbLetter: 1.8,
  bytesPerBatchLetter: 30,
};

/** Of release 2.2.1. Its times are bwa's, scaled as measured on a random 20 Mb genome. */
export const MEM2: Flavour = {
  program: BWA_MEM2,
  valuedLetters: 'kcvsrtRABOEUwLdTQDmINofWxGhyKXH',
  flagLetters: '51qpaMCSPVYj',
  indexEndings: ['.bwt.2bit.64', '.0123', '.ann', '.amb', '.pac'],
  prefers64: false,
  indexCosts: { secondsPerLetter: 6.6e-7, memoryBytesPerLetter: 28, bytesPerLetter: 5.5 },
  secondsPerQueryLetter: 4e-7,
  secondsPerDbLetter: 6e-9,
  paddingSecondsPerRead: 2.4e-6,
  // It never ends on a read of over 32,767 bases.
  longestPadding: 5000,
  baseBytes: 2 ** 30,
  bytesPerDbLetter: 5.6,
  bytesPerBatchLetter: 60,
};
