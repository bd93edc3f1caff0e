import { reverseComplementInPlace } from '../formats/bases.js';
import { Contigs } from '../formats/genome.js';
import type { CigarStep } from '../formats/sam.js';
import { EditDistance, mismatchesAt } from './edit-distance.js';
import type { SuffixIndex } from './index-file.js';
import { SeedFinder } from './seeds.js';
import { traceback } from './traceback.js';

/** The diagonals that are remembered, to spare verifying a place once for each of its seeds. Finding one twice is harmless. */
const MOST_REMEMBERED = 32;

export interface Place {
  contig: number;
  /** Along the whole genome. */
  start: number;
  reverse: boolean;
  edits: number;
  steps: CigarStep[];
}

const byMerit = (a: Place, b: Place): number => a.edits - b.edits || a.start - b.start || Number(a.reverse) - Number(b.reverse);

/**
 * A read with at most e errors holds one of its e + 1 disjoint seeds exactly, so verifying every occurrence of each misses nothing.
 * Under edit distance a match can be stretched by a base for one more edit. A place is therefore an end that neither neighbour
 * betters, and of such ends with one start, the best.
 */
export class Mapper {
  readonly contigs: Contigs;
  readonly #seeds: SeedFinder;
  readonly #distance = new EditDistance();
  #read = Buffer.alloc(256);

  constructor(
    readonly index: SuffixIndex,
    private readonly errors: number,
    private readonly gapped: boolean,
  ) {
    this.contigs = new Contigs(index.contigs);
    this.#seeds = new SeedFinder(index);
  }

  /** Best first. The sequence has plain bases, and more of them than there may be errors. */
  placesOf(sequence: string): Place[] {
    const { length } = sequence;
    if (length > this.#read.length) this.#read = Buffer.alloc(2 * length);
    this.#read.write(sequence, 'latin1');
    const places: Place[] = [];
    this.#addPlaces(this.#endsOf(length), length, false, places);
    reverseComplementInPlace(this.#read, length);
    this.#addPlaces(this.#endsOf(length), length, true, places);
    return places.length > 1 ? places.sort(byMerit) : places;
  }

  /** Each end, and then a distance there. An end may come several times, and its least distance is the true one. */
  #endsOf(length: number): number[] {
    const { errors, gapped, contigs, index: { bases, places } } = this;
    const [read, seeds] = [this.#read, this.#seeds];
    const [found, verified]: [number[], number[]] = [[], []];
    let prepared = false;
    for (let seed = 0; seed <= errors; seed++) {
      const from = Math.floor((seed * length) / (errors + 1));
      const size = Math.floor(((seed + 1) * length) / (errors + 1)) - from;
      seeds.find(read, from, size);
      for (let suffix = seeds.first; suffix < seeds.end; suffix++) {
        const place = places[suffix]!;
        const contig = contigs.at(place);
        const [least, most] = [contigs.starts[contig]!, contigs.starts[contig + 1]!];
        const diagonal = place - from;
        // Only a diagonal that lies within its contig is the same for all its seeds.
        const within = diagonal >= least && diagonal + length <= most;
        if (place + size > most || (within && verified.includes(diagonal)) || mismatchesAt(read, from, size, bases, place, 0) > 0) continue;
        if (within && verified.length < MOST_REMEMBERED) verified.push(diagonal);
        if (gapped) {
          if (!prepared) this.#distance.setRead(read, length);
          prepared = true;
          this.#distance.scan(bases, Math.max(least, diagonal - errors), Math.min(most, diagonal + length + errors), errors, found);
        } else if (within) {
          const mismatches = mismatchesAt(read, 0, length, bases, diagonal, errors);
          if (mismatches <= errors) found.push(diagonal + length, mismatches);
        }
      }
    }
    return found;
  }

  #addPlaces(found: number[], length: number, reverse: boolean, places: Place[]): void {
    if (found.length === 0) return;
    const { gapped, contigs, index: { bases } } = this;
    const distances = new Map<number, number>();
    for (let at = 0; at < found.length; at += 2) if (!(distances.get(found[at]!)! <= found[at + 1]!)) distances.set(found[at]!, found[at + 1]!);
    const byStart = new Map<number, Place & { end: number }>();
    for (const [end, edits] of distances) {
      const contig = contigs.at(end - 1);
      const least = contigs.starts[contig]!;
      if (gapped && ((end - 1 > least && distances.get(end - 1)! < edits) || (end < contigs.starts[contig + 1]! && distances.get(end + 1)! < edits))) continue;
      const straight = !gapped || (end - length >= least && mismatchesAt(this.#read, 0, length, bases, end - length, edits) === edits);
      const { start, steps } = straight ? { start: end - length, steps: [[length, 'M']] as CigarStep[] } : traceback(this.#read, length, bases, least, end, edits);
      const rival = byStart.get(start);
      if (!rival || (edits - rival.edits || steps.length - rival.steps.length || end - rival.end) < 0) byStart.set(start, { contig, start, reverse, edits, steps, end });
    }
    for (const place of byStart.values()) places.push(place);
  }
}
