import { reverseComplementInPlace } from '../../../formats/bases.js';
import { Contigs } from '../../../formats/genome.js';
import type { CigarStep } from '../../../formats/sam.js';
import {
  DISTANCES,
  EditDistance,
  mismatchesAt,
  MAX_BANDED_ERRORS,
  scanBand,
} from './edit-distance.js';
import { CODES, type SuffixIndex } from './index-file.js';
import { PREFETCH_STEP, SeedFinder } from './seeds.js';
import { traceback } from './traceback.js';

/**
 * The diagonals that are remembered, to spare verifying a place once for each of its seeds. Finding
 * one twice is harmless. Once there are so many, looking among them no longer pays.
 */
const MAX_CACHED = 32;
/** For one read. Much more than either of these ends the process, with no error to catch. */
const MAX_ENDS = 2 ** 26;
const MAX_PLACES = 2 ** 24;
/** From this many numbers on, it pays to sort a typed copy. */
const MIN_TYPED_SORT = 1000;

export interface Place {
  contig: number;
  /** Along the whole genome. */
  start: number;
  reverse: boolean;
  edits: number;
  steps: CigarStep[];
}

const bestFirst = (a: Place, b: Place): number =>
  a.edits - b.edits || a.start - b.start || Number(a.reverse) - Number(b.reverse);

/** Whether a match has this end, and fewer edits than these. */
const isBetter = (match: number, end: number, edits: number): boolean =>
  match >= end * DISTANCES && match < end * DISTANCES + edits;

function sortInPlace(numbers: number[]): number[] {
  if (numbers.length < MIN_TYPED_SORT) return numbers.sort((a, b) => a - b);
  const sorted = new Float64Array(numbers).sort();
  for (let at = 0; at < sorted.length; at++) numbers[at] = sorted[at]!;
  return numbers;
}

/** The match with the smallest distance at each end, in the order of the ends. */
function bestOfEachEnd(found: number[]): number[] {
  const isNewEnd = (match: number, at: number): boolean =>
    at === 0 || Math.floor(match / DISTANCES) > Math.floor(found[at - 1]! / DISTANCES);
  return found.every(isNewEnd) ? found : sortInPlace(found).filter(isNewEnd);
}

/**
 * A read with at most e errors holds one of its e + 1 disjoint seeds exactly, so verifying every
 * occurrence of each misses nothing. Under edit distance a match can be stretched by a base for one
 * more edit. A place is therefore an end with no better end next to it. Of such ends with one
 * start, only the best counts.
 */
export class Mapper {
  readonly contigs: Contigs;
  readonly #seeds: SeedFinder;
  readonly #distance = new EditDistance();
  #read = Buffer.alloc(256);
  #prefixes = new Uint32Array(0);

  constructor(
    readonly index: SuffixIndex,
    private readonly errors: number,
    private readonly gapped: boolean,
  ) {
    this.contigs = new Contigs(index.contigs);
    this.#seeds = new SeedFinder(index);
  }

  /**
   * Best first, or undefined if there are too many to hold.
   * The sequence has plain bases, and more of them than there may be errors.
   */
  placesOf(sequence: string): Place[] | undefined {
    const { length } = sequence;
    if (length > this.#read.length) this.#read = Buffer.alloc(2 * length);
    this.#read.write(sequence, 'latin1');
    const places: Place[] = [];
    if (!this.#addPlaces(this.#endsOf(length), length, false, places)) return undefined;
    reverseComplementInPlace(this.#read, length);
    if (!this.#addPlaces(this.#endsOf(length), length, true, places)) return undefined;
    return places.length > 1 ? places.sort(bestFirst) : places;
  }

  /** Prepares for `placesOf` on each of a few sequences. It changes no result. */
  prefetch(sequences: string[]): number {
    const seeds = this.errors + 1;
    const { prefixLetters } = this.index;
    if (this.#prefixes.length < 2 * seeds * sequences.length) {
      this.#prefixes = new Uint32Array(2 * seeds * sequences.length);
    }
    let count = 0;
    for (const sequence of sequences) {
      const { length } = sequence;
      for (let seed = 0; seed < seeds && length >= seeds * prefixLetters; seed++) {
        const from = Math.floor((seed * length) / seeds);
        let forward = 0;
        let reverse = 0;
        for (let at = from; at < from + prefixLetters; at++) {
          forward = (forward << 2) | CODES[sequence.charCodeAt(at)]!;
          reverse = (reverse << 2) | (3 - CODES[sequence.charCodeAt(length - 1 - at)]!);
        }
        this.#prefixes[count++] = forward;
        this.#prefixes[count++] = reverse;
      }
    }
    return this.#seeds.prefetch(this.#prefixes, count);
  }

  /**
   * Ends with their distances, as `scan` gives them. An end may come several times, and its
   * smallest distance is the true one. Undefined if there are too many.
   */
  #endsOf(length: number): number[] | undefined {
    const { errors, gapped, contigs } = this;
    const { bases, places } = this.index;
    const read = this.#read;
    const seeds = this.#seeds;
    let found: number[] = [];
    const verified: number[] = [];
    let prepared = false;
    for (let seed = 0; seed <= errors; seed++) {
      const from = Math.floor((seed * length) / (errors + 1));
      const size = Math.floor(((seed + 1) * length) / (errors + 1)) - from;
      seeds.find(read, from, size);
      const isFrequent = seeds.end - seeds.first >= PREFETCH_STEP;
      for (let suffix = seeds.first; suffix < seeds.end; suffix++) {
        if (isFrequent && suffix % PREFETCH_STEP === 0) {
          seeds.prefetchFrom(suffix, from, length - from);
        }
        if (found.length > MAX_ENDS) {
          found = bestOfEachEnd(found);
          if (found.length > MAX_ENDS / 2) return undefined;
        }
        const place = places[suffix]!;
        const contig = contigs.at(place);
        const contigStart = contigs.starts[contig]!;
        const contigEnd = contigs.starts[contig + 1]!;
        if (place + size > contigEnd) continue;
        const diagonal = place - from;
        // Only a diagonal that lies within its contig is the same for all its seeds.
        const within = diagonal >= contigStart && diagonal + length <= contigEnd;
        const remembers = within && verified.length < MAX_CACHED;
        if (remembers && verified.includes(diagonal)) continue;
        if (mismatchesAt(read, from, size, bases, place, 0) > 0) continue;
        if (remembers) verified.push(diagonal);

        const bandStart = diagonal - errors;
        const bandEnd = diagonal + length + errors;
        const bandFits = bandStart >= contigStart && bandEnd <= contigEnd;
        if (gapped && errors <= MAX_BANDED_ERRORS && bandFits) {
          scanBand(read, length, bases, diagonal, errors, found);
        } else if (gapped) {
          if (!prepared) this.#distance.setRead(read, length);
          prepared = true;
          const start = Math.max(contigStart, bandStart);
          const stop = Math.min(contigEnd, bandEnd);
          this.#distance.scan(bases, start, stop, errors, found);
        } else if (within) {
          const mismatches = mismatchesAt(read, 0, length, bases, diagonal, errors);
          if (mismatches <= errors) found.push((diagonal + length) * DISTANCES + mismatches);
        }
      }
    }
    return found;
  }

  /** Adds the places of one strand's ends. Returns false if there are too many. */
  #addPlaces(
    found: number[] | undefined,
    length: number,
    reverse: boolean,
    places: Place[],
  ): boolean {
    if (!found) return false;
    if (found.length === 0) return true;
    const { gapped, contigs } = this;
    const { bases } = this.index;
    const matches = bestOfEachEnd(found);
    const first = places.length;
    for (let at = 0; at < matches.length; at++) {
      if (places.length > MAX_PLACES) return false;
      const end = Math.floor(matches[at]! / DISTANCES);
      const edits = matches[at]! - end * DISTANCES;
      const contig = contigs.at(end - 1);
      const contigStart = contigs.starts[contig]!;
      if (gapped) {
        const hasBefore = at > 0 && end - 1 > contigStart;
        if (hasBefore && isBetter(matches[at - 1]!, end - 1, edits)) continue;
        const hasAfter = at + 1 < matches.length && end < contigs.starts[contig + 1]!;
        if (hasAfter && isBetter(matches[at + 1]!, end + 1, edits)) continue;
      }

      let needsGaps = gapped && edits > 0;
      if (needsGaps && end - length >= contigStart) {
        needsGaps = mismatchesAt(this.#read, 0, length, bases, end - length, edits) !== edits;
      }
      const { start, steps } = needsGaps
        ? traceback(this.#read, length, bases, contigStart, end, edits)
        : { start: end - length, steps: [[length, 'M']] as CigarStep[] };
      const place = { contig, start, reverse, edits, steps };

      // Ends rise, so a place with the same start is among the last few.
      let same = places.length - 1;
      while (same >= first && places[same]!.start !== start) {
        same = places[same]!.start < start - 4 * this.errors ? -1 : same - 1;
      }
      if (same < first) {
        places.push(place);
        continue;
      }
      const other = places[same]!;
      const isSimpler = edits === other.edits && steps.length < other.steps.length;
      if (edits < other.edits || isSimpler) places[same] = place;
    }
    return true;
  }
}
