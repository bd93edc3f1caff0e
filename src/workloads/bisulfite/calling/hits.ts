// Reads what bowtie2 says of each read or pair on one strand, and chooses among the strands.
import { RunError } from '../../../errors.js';
import type { Chunks } from '../../../formats/chunks.js';
import { lineBlocks } from '../../../formats/line-blocks.js';
import { parseCigar } from '../../../formats/sam.js';
import { sumOf } from '../../../numbers.js';

/** Points lost for each base, beyond which a read is poor. It is where Bismark stops. */
const MAX_PENALTY_PER_BASE = 0.2;
const TAB = 9;
const LF = 10;
const ASTERISK = 42;
const GAP_NEAR_END = /^\dM\d+[ID]|[ID]\dM$/;

export interface MateHit {
  /** From 0. */
  start: number;
  cigar: string;
  score: number;
}

export interface Hit {
  strand: number;
  contig: number;
  mates: MateHit[];
  score: number;
  /** Whether another place on this strand scores as well. */
  tied: boolean;
  quality: number;
  /** The edits of the mate that has more, after conversion. */
  edits: number;
}

function tagOf(line: string, tag: string): number | undefined {
  const at = line.indexOf(tag);
  return at === -1 ? undefined : parseInt(line.slice(at + tag.length, at + tag.length + 8));
}

function hitOf(lines: string[], strand: number): Hit {
  const hit: Hit = { strand, contig: 0, mates: [], score: 0, tied: false, quality: 0, edits: 0 };
  let hasSecondBest = false;
  let secondBestScore = 0;
  for (const line of lines) {
    const [, , contig, position, quality, cigar] = line.split('\t', 6);
    const score = tagOf(line, '\tAS:i:')!;
    const otherScore = tagOf(line, '\tXS:i:');
    hit.contig = Number(contig);
    hit.quality = Number(quality);
    hit.mates.push({ start: Number(position) - 1, cigar: cigar!, score });
    hit.score += score;
    hit.edits = Math.max(hit.edits, tagOf(line, '\tNM:i:')!);
    if (otherScore !== undefined) hasSecondBest = true;
    secondBestScore += otherScore ?? score;
  }
  hit.tied = hasSecondBest && secondBestScore >= hit.score;
  return hit;
}

/** Every read is called "0", and contigs are called by their numbers. */
export class HitReader {
  /** Whole lines. */
  #text: Buffer = Buffer.alloc(0);
  #at = 0;
  /** Where the next read's or pair's lines end, or 0 if they have not all come. */
  #end = 0;
  readonly #blocks: AsyncIterator<Buffer>;

  constructor(
    chunks: Chunks,
    private readonly strand: number,
    private readonly mates: number,
  ) {
    this.#blocks = lineBlocks(chunks)[Symbol.asyncIterator]();
  }

  get ready(): boolean {
    return this.#end > 0;
  }

  async fill(): Promise<void> {
    while (!this.ready) {
      const block = await this.#blocks.next();
      if (block.done) throw new RunError('bowtie2 wrote fewer records than it was given reads');
      const rest = this.#text.subarray(this.#at);
      this.#text = rest.length > 0 ? Buffer.concat([rest, block.value]) : block.value;
      this.#moveTo(0);
    }
  }

  /** The next read's or pair's hit, or undefined if it did not align. */
  take(): Hit | undefined {
    const text = this.#text;
    const start = this.#at;
    const end = this.#end;
    this.#moveTo(end);
    // The flag begins after "0\t", and the contig follows it.
    let flagEnd = start + 2;
    while (flagEnd < end && text[flagEnd] !== TAB) flagEnd++;
    if (text[flagEnd + 1] === ASTERISK) return undefined;
    const lines = text.toString('latin1', start, end - 1);
    return hitOf(this.mates === 1 ? [lines] : lines.split('\n'), this.strand);
  }

  /** Throws if bowtie2 failed, or wrote more records. */
  async end(): Promise<void> {
    if (this.#at < this.#text.length || !(await this.#blocks.next()).done) {
      throw new RunError('bowtie2 wrote more records than it was given reads');
    }
  }

  #moveTo(at: number): void {
    this.#at = at;
    this.#end = this.#text.indexOf(LF, at) + 1;
    if (this.mates === 2 && this.#end > 0) this.#end = this.#text.indexOf(LF, this.#end) + 1;
  }

  async stop(): Promise<void> {
    await this.#blocks.return?.();
  }
}

/** A read in which nothing was converted fits two strands at one place, which counts as one. */
export function uniqueBest(hits: Hit[]): Hit | 'unmapped' | 'ambiguous' {
  if (hits.length === 0) return 'unmapped';
  const best = hits.reduce((one, other) => (other.score > one.score ? other : one));
  for (const other of hits) {
    const elsewhere =
      other.contig !== best.contig || other.mates[0]!.start !== best.mates[0]!.start;
    if (other.score === best.score && (other.tied || elsewhere)) return 'ambiguous';
    // bowtie2 has not seen the other strands. A mismatch is 6 points.
    if (elsewhere) best.quality = Math.min(best.quality, 2 * (best.score - other.score));
  }
  return best;
}

function readLengthOf(cigar: string): number {
  return sumOf(parseCigar(cigar), ([length, operation]) => (operation === 'D' ? 0 : length));
}

/**
 * In a poor read, a gap within nine bases of an end most often stands in for mismatches, and would
 * shift the calls beyond it.
 */
export function isDoubtful({ mates }: Hit): boolean {
  return mates.some(({ cigar, score }) => {
    return GAP_NEAR_END.test(cigar) && -score > MAX_PENALTY_PER_BASE * readLengthOf(cigar);
  });
}
