import { reverseComplement, reversed } from '../formats/bases.js';
import { differenceTags, plainBases, queryName, type Read, readGroupTag, spanOf } from '../formats/sam.js';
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

const WARMED_READS = 64;
const FLAGS = { paired: 1, unmapped: 4, mateUnmapped: 8, reverse: 16, mateReverse: 32, first: 64, second: 128, secondary: 256 };

const qualityOf = ([best, next]: Place[]): number => (next ? Math.min(60, 20 * (next.edits - best!.edits)) : 60);

/** Returns a function from a batch of reads, with mates in turn, to their SAM records. Each mate is mapped by itself. */
export function recordMaker(index: SuffixIndex, { errors, mismatchesOnly, all, paired, readGroup }: MapOptions): (reads: Read[]) => string {
  const mapper = new Mapper(index, errors, !mismatchesOnly);
  const { list, starts } = mapper.contigs;
  const groupTag = readGroupTag(readGroup);
  const columnsOf = (place: Place | undefined): string => (place ? `${list[place.contig]!.name}\t${place.start - starts[place.contig]! + 1}` : '*\t0');

  function mateColumns(own: Place | undefined, mate: Place | undefined, isFirst: boolean): string {
    const shown = mate ?? own;
    if (!paired || !shown) return '*\t0\t0';
    if (own && own.contig !== shown.contig) return `${columnsOf(shown)}\t0`;
    const span = own && mate ? Math.max(own.start + spanOf(own.steps), mate.start + spanOf(mate.steps)) - Math.min(own.start, mate.start) : 0;
    return `=\t${shown.start - starts[shown.contig]! + 1}\t${span > 0 && (own!.start > mate!.start || (own!.start === mate!.start && !isFirst)) ? -span : span}`;
  }

  function recordsOf(name: string, sequence: string, quality: string, places: Place[], flags: number, mate: Place | undefined): string {
    const isFirst = (flags & FLAGS.first) !== 0;
    // A read that is no longer than the errors would fit everywhere.
    if (places.length === 0) return `${name}\t${flags | FLAGS.unmapped}\t${columnsOf(mate)}\t0\t*\t${mateColumns(undefined, mate, isFirst)}\t${sequence || '*'}\t${quality}${sequence.length <= errors ? '\tYF:Z:LN' : ''}${groupTag}\n`;
    let text = '';
    for (let at = 0; at < (all ? places.length : 1); at++) {
      const place = places[at]!;
      const bases = place.reverse ? reverseComplement(sequence) : sequence;
      const flag = flags | (place.reverse ? FLAGS.reverse : 0) | (at > 0 ? FLAGS.secondary : 0);
      const cigar = place.steps.length === 1 ? `${sequence.length}M` : place.steps.map(step => step[0] + step[1]).join('');
      text += `${name}\t${flag}\t${columnsOf(place)}\t${at > 0 ? 0 : qualityOf(places)}\t${cigar}\t${mateColumns(place, mate, isFirst)}\t${bases}\t${place.reverse ? reversed(quality) : quality}`;
      text += `\t${differenceTags(bases, place.steps, index.bases, place.start)}\t${all ? 'NH' : 'XP'}:i:${places.length}${groupTag}\n`;
    }
    return text;
  }

  return reads => {
    const sequences = reads.map(({ sequence }) => plainBases(sequence));
    const placesOf = (at: number): Place[] => (sequences[at]!.length > errors ? mapper.placesOf(sequences[at]!) : []);
    let text = '';
    for (let at = 0; at < reads.length; at += paired ? 2 : 1) {
      if (at % WARMED_READS === 0) mapper.warm(sequences.slice(at, at + WARMED_READS));
      const name = queryName(/^\S*/.exec(reads[at]!.title)![0]);
      if (!paired) {
        text += recordsOf(name, sequences[at]!, reads[at]!.quality || '*', placesOf(at), 0, undefined);
        continue;
      }
      const both = [placesOf(at), placesOf(at + 1)];
      both.forEach((places, mate) => {
        const [other] = both[1 - mate]!;
        const flags = FLAGS.paired | (mate === 0 ? FLAGS.first : FLAGS.second) | (!other ? FLAGS.mateUnmapped : other.reverse ? FLAGS.mateReverse : 0);
        text += recordsOf(name.replace(/\/1$/, ''), sequences[at + mate]!, reads[at + mate]!.quality || '*', places, flags, other);
      });
    }
    return text;
  };
}
