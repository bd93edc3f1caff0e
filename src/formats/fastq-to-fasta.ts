import { counted } from '../words.js';
import type { Chunks } from './chunks.js';
import type { Problems } from '../problems.js';

const LF = 10;
const AT = 64;
const PLUS = 43;
const GREATER = 62;
const SPACE = 32;
const TAB = 9;
const DOS_END_OF_FILE = 26;

type Part = 'between' | 'header' | 'sequence' | 'plus' | 'quality' | 'stray';

/** Rewrites FASTQ in place as FASTA. A dropped line leaves its line feed, to keep line numbers. */
class Converter {
  #part: Part = 'between';
  #line = 1;
  #atLineStart = true;
  #recordLine = 0;
  #bases = 0;
  #qualities = 0;
  #sequenceLines = 0;
  #qualityLines = 0;

  constructor(private readonly problems: Problems) {}

  convert(chunk: Buffer): Buffer {
    let length = 0;
    for (let start = 0; start < chunk.length;) {
      if (this.#atLineStart && isBlank(chunk[start]!)) {
        start++;
        continue;
      }
      if (this.#atLineStart) this.#startLine(chunk, start);
      const feed = chunk.indexOf(LF, start);
      const end = feed === -1 ? chunk.length : feed;
      if (this.#part === 'sequence') this.#bases += countVisible(chunk, start, end);
      if (this.#part === 'quality') this.#qualities += countVisible(chunk, start, end);
      if (this.#part === 'header' || this.#part === 'sequence') {
        chunk.copyWithin(length, start, end);
        length += end - start;
      }
      this.#atLineStart = feed !== -1;
      if (feed !== -1) {
        chunk[length++] = LF;
        this.#endLine();
      }
      start = end + 1;
    }
    return chunk.subarray(0, length);
  }

  end(): void {
    if (!this.#atLineStart) this.#endLine();
    if (this.#part === 'between' || this.#part === 'stray') return;
    // An empty read needs no line of qualities.
    if (this.#part === 'quality' && this.#bases === 0) return;
    this.problems.add(
      this.#recordLine,
      'the file ends inside this FASTQ record; it may be truncated',
    );
  }

  #startLine(chunk: Buffer, start: number): void {
    const first = chunk[start]!;
    if (this.#part === 'sequence') {
      if (first === PLUS) this.#part = 'plus';
      else if (first !== LF) this.#sequenceLines++;
    } else if (this.#part === 'between' || this.#part === 'stray') {
      if (first === AT) {
        chunk[start] = GREATER;
        this.#part = 'header';
        this.#recordLine = this.#line;
        this.#bases = 0;
        this.#qualities = 0;
        this.#sequenceLines = 0;
        this.#qualityLines = 0;
      } else if (first !== LF && this.#part === 'between') {
        this.problems.add(this.#line, 'expected a FASTQ header, which begins with "@"');
        this.#part = 'stray';
      }
    }
  }

  #endLine(): void {
    if (this.#part === 'header') this.#part = 'sequence';
    else if (this.#part === 'plus') this.#part = 'quality';
    else if (this.#part === 'quality') this.#endQualityLine();
    this.#line++;
  }

  /** The record ends with a quality for each base, or with as many lines as the bases took. */
  #endQualityLine(): void {
    if (this.#qualities < this.#bases) {
      if (this.#qualities === 0) return;
      this.#qualityLines++;
      if (this.#qualityLines < this.#sequenceLines) return;
    }
    if (this.#qualities !== this.#bases) {
      const qualities = counted(this.#qualities, 'quality value');
      this.problems.add(this.#line, `${qualities} for ${counted(this.#bases, 'base')}`);
    }
    this.#part = 'between';
  }
}

function isBlank(byte: number): boolean {
  return byte === SPACE || byte === TAB || byte === DOS_END_OF_FILE;
}

function countVisible(chunk: Buffer, start: number, end: number): number {
  let count = 0;
  for (let at = start; at < end; at++) if (chunk[at]! > SPACE) count++;
  return count;
}

export async function* fastqToFasta(chunks: Chunks, problems: Problems): Chunks {
  const converter = new Converter(problems);
  for await (const chunk of chunks) yield converter.convert(chunk);
  converter.end();
}
