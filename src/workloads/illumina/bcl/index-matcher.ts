import type { Lane } from './conversion.js';

/** An index is a number in base 5, which a double holds up to this length. */
export const MAX_INDEX_CYCLES = 22;
const INDEX_LETTERS = 'ACGTN';
const MAX_CACHED = 200_000;

/**
 * The mismatches over the shorter one's length. An N in an index stands for any base. An N in a
 * read is a base that was not called, and is a mismatch.
 */
function distanceOf(index: string, read: string): number {
  let distance = 0;
  for (let at = Math.min(index.length, read.length) - 1; at >= 0; at--) {
    if (index[at] !== read[at] && index[at] !== 'N') distance++;
  }
  return distance;
}

/** The distinct sequences of one index. Each index that was read is compared with them once. */
class IndexSequences {
  readonly sequences: string[];
  readonly #cache = new Map<number, number[]>();

  constructor(
    all: string[],
    private readonly length: number,
    private readonly mismatches: number,
  ) {
    this.sequences = [...new Set(all)];
  }

  /** The sequences that match what was read, each as 4 × its place + its mismatches. */
  matches(code: number): number[] {
    let found = this.#cache.get(code);
    if (found) return found;
    let read = '';
    for (let rest = code; read.length < this.length; rest = Math.floor(rest / 5)) {
      read = INDEX_LETTERS[rest % 5] + read;
    }
    found = [];
    for (let at = 0; at < this.sequences.length; at++) {
      const distance = distanceOf(this.sequences[at]!, read);
      if (distance <= this.mismatches) found.push(4 * at + distance);
    }
    if (this.#cache.size === MAX_CACHED) this.#cache.clear();
    this.#cache.set(code, found);
    return found;
  }
}

export class IndexMatcher {
  /** Of the last match: the mismatches of the index that had more. */
  mismatches = 0;
  readonly #first: IndexSequences;
  readonly #second: IndexSequences;
  readonly #barcodes = new Map<number, number>();

  constructor({ barcodes, indexes }: Pick<Lane, 'barcodes' | 'indexes'>) {
    const sequencesOf = (at: number): IndexSequences =>
      new IndexSequences(
        barcodes.map(barcode => barcode.indexes[at] ?? ''),
        indexes[at]?.cycles.length ?? 0,
        indexes[at]?.mismatches ?? 0,
      );
    this.#first = sequencesOf(0);
    this.#second = sequencesOf(1);
    for (const [at, barcode] of barcodes.entries()) {
      const first = this.#first.sequences.indexOf(barcode.indexes[0] ?? '');
      const second = this.#second.sequences.indexOf(barcode.indexes[1] ?? '');
      this.#barcodes.set(first * this.#second.sequences.length + second, at);
    }
  }

  /** The barcode's place in the lane's list, or -1. */
  match(firstCode: number, secondCode: number): number {
    const firsts = this.#first.matches(firstCode);
    if (firsts.length === 0) return -1;
    const seconds = this.#second.matches(secondCode);
    let best = -1;
    // Only barcodes of one sample can both match.
    for (const first of firsts) {
      for (const second of seconds) {
        const pair = (first >> 2) * this.#second.sequences.length + (second >> 2);
        const barcode = this.#barcodes.get(pair);
        const mismatches = Math.max(first & 3, second & 3);
        if (barcode === undefined || (best !== -1 && mismatches >= this.mismatches)) continue;
        best = barcode;
        this.mismatches = mismatches;
      }
    }
    return best;
  }
}
