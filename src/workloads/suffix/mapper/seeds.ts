import { KEY_LETTERS, type SuffixIndex } from './index-file.js';
import { codeOf } from './sort-suffixes.js';

/** So few suffixes are not narrowed down, because a binary search would look at about as many. */
const MAX_UNSEARCHED = 4;
/** The suffixes of each prefix whose bases are prefetched. */
const MAX_PREFETCHED = 4;
/** A frequent seed's occurrences are prefetched so many at a time. */
export const PREFETCH_STEP = 64;
const N = 78;

function holdsN(read: Uint8Array, start: number, length: number): boolean {
  for (let at = start; at < start + length; at++) if (read[at] === N) return true;
  return false;
}

/**
 * Finds the suffixes that may begin with a seed: `places[first]` to before `places[end]`. Every one
 * that does is among them.
 */
export class SeedFinder {
  first = 0;
  end = 0;
  /** It means nothing, but keeps the compiler from dropping memory reads. */
  touched = 0;
  #near = new Uint32Array(0);

  constructor(private readonly index: SuffixIndex) {}

  find(read: Uint8Array, start: number, length: number): void {
    const { prefixLetters, starts } = this.index;
    const letters = Math.min(length, prefixLetters);
    const prefix = codeOf(read, start, letters);
    const spare = 2 * (prefixLetters - letters);
    this.first = starts[prefix << spare]!;
    this.end = starts[(prefix + 1) << spare]!;
    if (length === letters || this.end - this.first <= MAX_UNSEARCHED) return;
    // N matches nothing, but is looked up as A, and a large genome has very many runs of that.
    if (holdsN(read, start, length)) {
      this.end = this.first;
      return;
    }
    const more = Math.min(length - letters, KEY_LETTERS);
    const key = codeOf(read, start + letters, more) >>> 0;
    this.first = this.#firstFrom(key, more, this.first, this.end);
    this.end = this.#firstFrom(key + 1, more, this.first, this.end);
  }

  /**
   * Draws into the processor's cache what `find` will need for seeds that begin with these
   * prefixes. One search waits for memory three times in a row, but here many such waits overlap.
   * The result means nothing; it keeps the compiler from dropping the memory reads.
   */
  prefetch(prefixes: Uint32Array, count: number): number {
    const { starts, places, bases } = this.index;
    if (this.#near.length < MAX_PREFETCHED * count) {
      this.#near = new Uint32Array(MAX_PREFETCHED * count);
    }
    const near = this.#near;
    let touched = 0;
    for (let at = 0; at < count; at++) touched ^= starts[prefixes[at]!]!;
    let suffixes = 0;
    for (let at = 0; at < count; at++) {
      const first = starts[prefixes[at]!]!;
      const end = Math.min(starts[prefixes[at]! + 1]!, first + MAX_PREFETCHED);
      for (let suffix = first; suffix < end; suffix++) near[suffixes++] = suffix;
    }
    for (let at = 0; at < suffixes; at++) near[at] = places[near[at]!]!;
    for (let at = 0; at < suffixes; at++) {
      touched ^= bases[Math.min(near[at]! + KEY_LETTERS, bases.length - 1)]!;
    }
    return touched;
  }

  /** The same for the bases around the next few of the suffixes that were found. */
  prefetchFrom(suffix: number, before: number, after: number): void {
    const { places, bases } = this.index;
    const end = Math.min(this.end, suffix + PREFETCH_STEP);
    let touched = 0;
    for (; suffix < end; suffix++) {
      const place = places[suffix]!;
      touched ^= bases[Math.max(0, place - before)]!;
      touched ^= bases[Math.min(place + after, bases.length - 1)]!;
    }
    this.touched = touched;
  }

  /** The first suffix whose bases after the prefix come to `key` or more. */
  #firstFrom(key: number, letters: number, low: number, high: number): number {
    const { bases, places, prefixLetters } = this.index;
    while (low < high) {
      const middle = low + Math.floor((high - low) / 2);
      const from = places[middle]! + prefixLetters;
      const held = Math.max(0, Math.min(letters, bases.length - from));
      const middleKey = (codeOf(bases, from, held) << (2 * (letters - held))) >>> 0;
      if (middleKey < key) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
