// What `capacity` assumes for options that are not given. Its help states these.

export const ASSUMED_CLUSTER = { nodes: 32, coresPerNode: 32, memoryPerNode: 128 * 2 ** 30 };
export const DEFAULT_GROWTH = '2,4,8';

export const TYPICAL_LETTERS = { protein: 350, nucleotide: 1000 };
export const TYPICAL_READ_LETTERS = 150;
export const LONGEST_OVER_MEAN = 10;
/** nr takes two bytes a letter with its titles. Bases are packed four to a byte. */
export const BYTES_PER_LETTER = { protein: 2, nucleotide: 0.3 };
