import { KEY_LETTERS, type SuffixIndex } from './index-file.js';
import { codeOf } from './sort-suffixes.js';

/** Binary search would look at about as many. */
const MOST_UNSEARCHED = 2;

/** Finds the suffixes that may begin with a seed: `places[first]` to before `places[end]`. Every one that does is among them. */
export class SeedFinder {
  first = 0;
  end = 0;

  constructor(private readonly index: SuffixIndex) {}

  find(read: Uint8Array, start: number, length: number): void {
    const { prefixLetters, starts } = this.index;
    const letters = Math.min(length, prefixLetters);
    const [prefix, spare] = [codeOf(read, start, letters), 2 * (prefixLetters - letters)];
    this.first = starts[prefix << spare]!;
    this.end = starts[(prefix + 1) << spare]!;
    if (length === letters || this.end - this.first <= MOST_UNSEARCHED) return;
    const more = Math.min(length - letters, KEY_LETTERS);
    const key = codeOf(read, start + letters, more) >>> 0;
    this.first = this.#firstFrom(key, more, this.first, this.end);
    this.end = this.#firstFrom(key + 1, more, this.first, this.end);
  }

  /** The first suffix whose bases after the prefix come to `key` or more. */
  #firstFrom(key: number, letters: number, low: number, high: number): number {
    const { bases, places, prefixLetters } = this.index;
    while (low < high) {
      const middle = low + Math.floor((high - low) / 2);
      const from = places[middle]! + prefixLetters;
      const held = Math.max(0, Math.min(letters, bases.length - from));
      if ((codeOf(bases, from, held) << (2 * (letters - held))) >>> 0 < key) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
