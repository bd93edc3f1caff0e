import { InputError } from '../../../errors.js';
import { reverseComplement, reversed } from '../../../formats/bases.js';
import type { Contigs } from '../../../formats/genome.js';
import {
  differenceTags,
  plainBases,
  queryName,
  type Read,
  readGroupTag,
  referenceSpanOf,
} from '../../../formats/sam.js';
import { counted } from '../../../words.js';
import type { SuffixIndex } from './index-file.js';
import { Mapper, type Place } from './mapper.js';

/** Stored scripts hold these, so their keys must stay. */
export interface MapOptions {
  errors: number;
  mismatchesOnly: boolean;
  all: boolean;
  paired: boolean;
  readGroup?: string;
}

/** A batch's SAM records, in parts. The last part is the returned value. */
export type Records = Generator<string, string>;

interface MappedRead {
  name: string;
  sequence: string;
  quality: string;
  places: Place[];
  flags: number;
  /** The best place of its mate. */
  mate: Place | undefined;
}

/** Reads in repeats have more records than a string can hold, which is 512 MB. */
const PART_BYTES = 2 ** 24;
const PREFETCHED_READS = 64;
const MAX_MAPPING_QUALITY = 60;
const QUALITY_PER_EDIT = 20;
const FLAGS = {
  paired: 1,
  unmapped: 4,
  mateUnmapped: 8,
  reverse: 16,
  mateReverse: 32,
  first: 64,
  second: 128,
  secondary: 256,
};

function mappingQuality([best, next]: Place[]): number {
  if (!next) return MAX_MAPPING_QUALITY;
  return Math.min(MAX_MAPPING_QUALITY, QUALITY_PER_EDIT * (next.edits - best!.edits));
}

/** TLEN, of mates on one contig. It is negative for the one that begins later. */
function templateLength(own: Place, mate: Place, isFirst: boolean): number {
  const end = Math.max(
    own.start + referenceSpanOf(own.steps),
    mate.start + referenceSpanOf(mate.steps),
  );
  const span = end - Math.min(own.start, mate.start);
  const isRightmost = own.start > mate.start || (own.start === mate.start && !isFirst);
  return span > 0 && isRightmost ? -span : span;
}

/** Returns a function that gives the SAM record of a read's place number `at`. */
function recordFormatter(
  index: SuffixIndex,
  { list, starts }: Contigs,
  options: MapOptions,
): (read: MappedRead, at: number) => string {
  const { errors, all, paired } = options;
  const groupTag = readGroupTag(options.readGroup);
  const countTag = all ? 'NH' : 'XP';

  /** RNAME and POS. */
  function placeColumns(place: Place | undefined): string {
    if (!place) return '*\t0';
    const position = place.start - starts[place.contig]! + 1;
    return `${list[place.contig]!.name}\t${position}`;
  }

  /** RNEXT, PNEXT and TLEN. An unmapped mate is shown at the place of the mapped one. */
  function mateColumns(own: Place | undefined, mate: Place | undefined, isFirst: boolean): string {
    const shown = mate ?? own;
    if (!paired || !shown) return '*\t0\t0';
    if (own && own.contig !== shown.contig) return `${placeColumns(shown)}\t0`;
    const position = shown.start - starts[shown.contig]! + 1;
    const length = own && mate ? templateLength(own, mate, isFirst) : 0;
    return `=\t${position}\t${length}`;
  }

  function unmappedRecord({ name, sequence, quality, flags, mate }: MappedRead): string {
    const pairing = mateColumns(undefined, mate, (flags & FLAGS.first) !== 0);
    const columns = `${name}\t${flags | FLAGS.unmapped}\t${placeColumns(mate)}\t0\t*\t${pairing}`;
    // A read that is no longer than the errors would fit everywhere.
    const tooShort = sequence.length <= errors ? '\tYF:Z:LN' : '';
    const bases = sequence || '*';
    return `${columns}\t${bases}\t${quality}${tooShort}${groupTag}\n`;
  }

  return (read, at) => {
    const { name, sequence, quality, places, flags, mate } = read;
    if (places.length === 0) return unmappedRecord(read);
    const place = places[at]!;
    const { reverse, steps } = place;
    const isSecondary = at > 0;
    const flag = flags | (reverse ? FLAGS.reverse : 0) | (isSecondary ? FLAGS.secondary : 0);
    const mapq = isSecondary ? 0 : mappingQuality(places);
    const cigar =
      steps.length === 1 ? `${sequence.length}M` : steps.map(step => step[0] + step[1]).join('');
    const pairing = mateColumns(place, mate, (flags & FLAGS.first) !== 0);
    const bases = reverse ? reverseComplement(sequence) : sequence;
    const qualities = reverse ? reversed(quality) : quality;
    const differences = differenceTags(bases, steps, index.bases, place.start);
    let text = `${name}\t${flag}\t${placeColumns(place)}\t${mapq}\t${cigar}`;
    text += `\t${pairing}\t${bases}\t${qualities}`;
    text += `\t${differences}`;
    return `${text}\t${countTag}:i:${places.length}${groupTag}\n`;
  };
}

/**
 * Returns a function from a batch of reads, with mates in turn, to their SAM records. Each mate is
 * mapped by itself.
 */
export function recordMaker(index: SuffixIndex, options: MapOptions): (reads: Read[]) => Records {
  const { errors, mismatchesOnly, all, paired } = options;
  const mapper = new Mapper(index, errors, !mismatchesOnly);
  const formatRecord = recordFormatter(index, mapper.contigs, options);

  function placesOf(name: string, sequence: string): Place[] {
    const places = sequence.length > errors ? mapper.placesOf(sequence) : [];
    if (places) return places;
    const length = counted(sequence.length, 'base');
    throw new InputError(
      `read "${name}", of ${length}, has too many matches to keep in memory; ` +
        'allow fewer errors, or remove reads that are so short or so repetitive',
    );
  }

  /** The read at `first`, and its mate if it has one. */
  function mapFragment(reads: Read[], sequences: string[], first: number): MappedRead[] {
    const readName = queryName(/^\S*/.exec(reads[first]!.title)![0]);
    const name = paired ? readName.replace(/\/1$/, '') : readName;
    const mapRead = (at: number): MappedRead => {
      const sequence = sequences[at]!;
      const quality = reads[at]!.quality || '*';
      const places = placesOf(name, sequence);
      return { name, sequence, quality, places, flags: 0, mate: undefined };
    };
    if (!paired) return [mapRead(first)];
    const mates = [mapRead(first), mapRead(first + 1)];
    for (const [number, read] of mates.entries()) {
      read.mate = mates[1 - number]!.places[0];
      read.flags = FLAGS.paired | (number === 0 ? FLAGS.first : FLAGS.second);
      if (!read.mate) read.flags |= FLAGS.mateUnmapped;
      else if (read.mate.reverse) read.flags |= FLAGS.mateReverse;
    }
    return mates;
  }

  return function* (reads) {
    const sequences = reads.map(({ sequence }) => plainBases(sequence));
    let text = '';
    for (let first = 0; first < reads.length; first += paired ? 2 : 1) {
      if (first % PREFETCHED_READS === 0) {
        mapper.prefetch(sequences.slice(first, first + PREFETCHED_READS));
      }
      for (const read of mapFragment(reads, sequences, first)) {
        const records = all ? Math.max(1, read.places.length) : 1;
        for (let at = 0; at < records; at++) {
          text += formatRecord(read, at);
          if (text.length < PART_BYTES) continue;
          yield text;
          text = '';
        }
      }
    }
    return text;
  };
}
