import { reverseComplement, reversed } from '../../../formats/bases.js';
import { viewOf } from '../../../formats/copy-bytes.js';
import type { GenomeFile } from '../../../formats/genome.js';
import {
  type CigarStep,
  differenceTags,
  parseCigar,
  queryName,
  type Read,
  referenceSpanOf,
} from '../../../formats/sam.js';
import type { Spool } from '../../../formats/spool.js';
import { contextAt, HEAD_BYTES, MAX_CYCLES, REACH } from './calls.js';
import type { Hit } from './hits.js';
import { type Conversion, opposite, STRANDS } from './strands.js';

/** A context reaches so far beyond a read. */
const MARGIN = 2;
/** By context, unmethylated and methylated. */
const MARKS = Buffer.from('zZxXhHuU');
const DOT = 46;
const REVERSE_FLAG = 16;
/** Numbers a fragment's records until the duplicates among them have been removed. */
export const NUMBER_TAG = '\tzn:i:';

interface Placed {
  start: number;
  end: number;
  steps: CigarStep[];
}

/** How many of a read's first and last bases give no call to the counts. */
export interface IgnoredEnds {
  first: number;
  last: number;
}

const NONE_IGNORED: IgnoredEnds = { first: 0, last: 0 };

/** The reference bases under a read's first `bases`, which `steps` describe in that order. */
function spanOfFirst(bases: number, steps: CigarStep[]): number {
  let span = 0;
  for (const [length, operation] of steps) {
    if (bases <= 0) break;
    const used = operation === 'D' ? length : Math.min(length, bases);
    if (operation !== 'I') span += used;
    if (operation !== 'D') bases -= used;
  }
  return span;
}

/** Where a read lies without the ignored bases at its 3' end. Its mate's calls count from there. */
function withoutLast(placed: Placed, keptBases: number, reverse: boolean): Placed {
  const { start, end, steps } = placed;
  if (reverse) return { ...placed, start: end - spanOfFirst(keptBases, steps.toReversed()) };
  return { ...placed, end: start + spanOfFirst(keptBases, steps) };
}

/** Turns a fragment's alignment into SAM as Bismark writes it, and into its calls. */
export class FragmentWriter {
  /** The fragments so far. */
  count = 0;
  readonly #bases = Buffer.alloc(REACH + 2 * MARGIN);
  readonly #marks = Buffer.alloc(MAX_CYCLES);
  readonly #record = viewOf(Buffer.alloc(HEAD_BYTES + 8 * MAX_CYCLES));
  #recordBytes = 0;

  constructor(
    private readonly genome: GenomeFile,
    private readonly calls: Spool,
    private readonly binLetters: number,
    private readonly tags: string,
    private readonly numbered: boolean,
    /** For each mate. */
    private readonly ignored = [NONE_IGNORED, NONE_IGNORED],
  ) {}

  /** `reads` has plain bases. */
  write(reads: Read[], hit: Hit): string {
    const strand = STRANDS[hit.strand]!;
    const placed = hit.mates.map(({ start, cigar }): Placed => {
      const steps = parseCigar(cigar);
      return { start, end: start + referenceSpanOf(steps), steps };
    });
    const first = placed[0]!;
    const last = placed.at(-1)!;
    const start = Math.min(first.start, last.start);
    const end = Math.max(first.end, last.end);
    const paired = reads.length === 2;
    const anchor = !paired && strand.reverse ? end - 1 : start;
    const origin = start - MARGIN;
    this.genome.read(hit.contig, origin, end - start + 2 * MARGIN, this.#bases);
    this.#recordBytes = HEAD_BYTES;

    const name = queryName(reads[0]!.title.trimEnd());
    const contig = this.genome.contigs.list[hit.contig]!.name;
    const singleFlag = strand.genome === 'CT' ? 0 : REVERSE_FLAG;
    const numberTag = this.numbered ? NUMBER_TAG + this.count : '';
    const { last: unused } = this.ignored[0]!;
    const keptBases = reads[0]!.sequence.length - unused;
    const firstCounted = unused > 0 ? withoutLast(first, keptBases, strand.reverse) : first;
    let text = '';
    for (let mate = 0; mate < reads.length; mate++) {
      const isFirst = mate === 0;
      const own = isFirst ? first : last;
      const other = isFirst ? last : first;
      const reverse = isFirst ? strand.reverse : !strand.reverse;
      const { sequence: bases, quality = '*' } = reads[mate]!;
      const sequence = reverse ? reverseComplement(bases) : bases;
      const qualities = reverse ? reversed(quality) : quality;
      const counted = isFirst ? undefined : firstCounted;
      const marks = this.#call(sequence, own, strand.genome, origin, anchor, reverse, counted);

      const flag = paired ? strand.pairFlags[mate]! : singleFlag;
      const isLeftmost = own.start < other.start || (own.start === other.start && !reverse);
      const templateLength = isLeftmost ? end - start : start - end;
      const pairing = paired ? `=\t${other.start + 1}\t${templateLength}` : '*\t0\t0';
      const { cigar } = hit.mates[mate]!;
      const differences = differenceTags(sequence, own.steps, this.#bases, own.start - origin);
      const readConversion = isFirst ? strand.read : opposite(strand.read);
      text += `${name}\t${flag}\t${contig}\t${own.start + 1}\t${hit.quality}\t${cigar}\t${pairing}`;
      text += `\t${sequence}\t${qualities}\t${differences}\tXM:Z:${marks}`;
      text += `\tXR:Z:${readConversion}\tXG:Z:${strand.genome}${this.tags}${numberTag}\n`;
    }

    // calls.ts describes this record.
    const record = this.#record;
    const place = this.genome.contigs.starts[hit.contig]! + anchor;
    record.setFloat64(0, place, true);
    record.setUint32(8, this.count++, true);
    record.setUint16(12, (this.#recordBytes - HEAD_BYTES) / 4, true);
    record.setUint16(14, paired ? end - start : 0, true);
    record.setUint8(16, hit.strand);
    this.calls.append(Math.floor(place / this.binLetters), record, 0, this.#recordBytes);
    return text;
  }

  /**
   * Returns XM, and adds the calls to the record, except where the `counted` mate has made them.
   * `origin` is the place of the first base in `#bases`.
   */
  #call(
    sequence: string,
    { start, steps }: Placed,
    conversion: Conversion,
    origin: number,
    anchor: number,
    reverse: boolean,
    counted: Placed | undefined,
  ): string {
    const bases = this.#bases;
    const marks = this.#marks;
    marks.fill(DOT, 0, sequence.length);
    const kept = conversion.charCodeAt(0);
    const converted = conversion.charCodeAt(1);
    const mateBit = counted ? 8 : 0;
    const ignored = this.ignored[counted ? 1 : 0]!;
    const endCycle = sequence.length - ignored.last;
    const hasGaps = steps.length !== 1;
    const along = hasGaps ? this.#basesAlong(steps, start - origin) : bases;
    const offset = hasGaps ? MARGIN : start - origin;
    let at = 0;
    let place = start;
    for (const [length, operation] of steps) {
      if (operation !== 'M') {
        if (operation === 'I') at += length;
        else place += length;
        continue;
      }
      for (let done = 0; done < length; done++, at++, place++) {
        if (bases[place - origin] !== kept) continue;
        const base = sequence.charCodeAt(at);
        if (base !== kept && base !== converted) continue;
        const call = 2 * contextAt(along, offset + at) + (base === kept ? 1 : 0);
        marks[at] = MARKS[call]!;
        if (counted && place >= counted.start && place < counted.end) continue;
        const cycle = reverse ? sequence.length - 1 - at : at;
        if (cycle < ignored.first || cycle >= endCycle) continue;
        const word = call | mateBit | (cycle << 4) | ((place - anchor + REACH) << 17);
        this.#record.setInt32(this.#recordBytes, word, true);
        this.#recordBytes += 4;
      }
    }
    return marks.toString('latin1', 0, sequence.length);
  }

  /**
   * The reference as the molecule has it, with margins: without deleted bases, and with N for
   * inserted ones. Contexts are read from that.
   */
  #basesAlong(steps: CigarStep[], from: number): Buffer {
    const pieces = [this.#bases.subarray(from - MARGIN, from)];
    for (const [length, operation] of steps) {
      if (operation === 'M') pieces.push(this.#bases.subarray(from, from + length));
      if (operation === 'I') pieces.push(Buffer.alloc(length, 'N'));
      else from += length;
    }
    return Buffer.concat([...pieces, this.#bases.subarray(from, from + MARGIN)]);
  }
}
