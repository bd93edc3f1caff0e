// A reference as one run of bytes, each A, C, G, T or N, and a list of its contigs. Places count
// from 0 along all of it.
import { openSync, readFileSync, readSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../errors.js';
import { excerpt } from '../printable.js';
import { grouped } from '../words.js';
import { ByteWriter } from './byte-writer.js';
import { recycle } from './file-chunks.js';
import { openText } from './plain-text.js';

const LF = 10;
const GREATER = 62;
/** Only a title's first word is used, so no more than this is kept. */
const MAX_TITLE_LENGTH = 1000;
/** SAM's limit. */
const MAX_CONTIG_LETTERS = 2 ** 31 - 1;
/**
 * The list of contigs is one string, in JSON or in a SAM header.
 * This limit also keeps a Set below 2^24 names.
 */
const MAX_LIST_BYTES = 5e8;
const LIST_BYTES_PER_CONTIG = 32;
/**
 * Small letters mark repeats, and mean the same. Spaces, non-breaking ones too, and digits are 0,
 * and any other letter is N.
 */
const LETTERS = Buffer.alloc(256, 'N')
  .fill(0, 0, 33)
  .fill(0, 48, 58)
  .fill(0, 0xa0, 0xa1)
  .fill(0, 0xc2, 0xc3);
for (const [from, to] of ['AA', 'CC', 'GG', 'TT', 'UT']) {
  const base = to!.charCodeAt(0);
  LETTERS[from!.charCodeAt(0)] = base;
  LETTERS[from!.toLowerCase().charCodeAt(0)] = base;
}

export interface Contig {
  name: string;
  length: number;
}

/** `number` is the contig's place in the list. The bases are valid only during the call. */
type GenomeSink = (bases: Buffer, number: number) => void;

class GenomeParser {
  readonly #contigs: Contig[] = [];
  readonly #names = new Set<string>();
  #listBytes = 0;
  /** The title of a contig that has had no base yet. */
  #title: string | undefined;
  #inTitle = false;
  #line = 1;
  #titleLine = 1;

  constructor(
    private readonly path: string,
    private readonly sink: GenomeSink,
  ) {}

  /** Changes the chunk in place. */
  push(chunk: Buffer): void {
    for (let at = 0; at < chunk.length;) {
      at = this.#inTitle ? this.#readTitle(chunk, at) : this.#readBases(chunk, at);
    }
  }

  end(): Contig[] {
    if (this.#contigs.length === 0) throw this.#error('it contains no sequence');
    return this.#contigs;
  }

  #readTitle(chunk: Buffer, start: number): number {
    const feed = chunk.indexOf(LF, start);
    const end = feed === -1 ? chunk.length : feed;
    const title = this.#title! + chunk.toString('latin1', start, end);
    this.#title = title.slice(0, MAX_TITLE_LENGTH);
    this.#inTitle = feed === -1;
    return end;
  }

  #readBases(chunk: Buffer, start: number): number {
    const nextHeader = chunk.indexOf(GREATER, start);
    const end = nextHeader === -1 ? chunk.length : nextHeader;
    let basesEnd = start;
    for (let at = start; at < end; at++) {
      const letter = LETTERS[chunk[at]!]!;
      if (letter !== 0) chunk[basesEnd++] = letter;
      else if (chunk[at] === LF) this.#line++;
    }
    if (basesEnd > start) this.#addBases(chunk.subarray(start, basesEnd));
    if (nextHeader === -1) return end;
    this.#inTitle = true;
    this.#title = '';
    this.#titleLine = this.#line;
    return nextHeader + 1;
  }

  #addBases(bases: Buffer): void {
    if (this.#title !== undefined) this.#addContig(this.#title);
    this.#title = undefined;
    const contig = this.#contigs.at(-1);
    if (!contig) throw this.#error('not FASTA, whose first line begins with ">"');
    contig.length += bases.length;
    if (contig.length > MAX_CONTIG_LETTERS) {
      throw this.#error(`"${excerpt(contig.name)}" is longer than SAM allows; cut it in two`);
    }
    this.sink(bases, this.#contigs.length - 1);
  }

  #addContig(title: string): void {
    const withPlainSpaces = title.replaceAll('\xc2\xa0', ' ');
    const name = /^[ \t]*([^ \t]*)/.exec(withPlainSpaces)![1]!;
    if (!name) throw this.#error('this contig has no name', this.#titleLine);
    if (this.#names.has(name)) {
      const cause = `a second contig is called "${excerpt(name)}"; give each its own name`;
      throw this.#error(cause, this.#titleLine);
    }
    this.#listBytes += name.length + LIST_BYTES_PER_CONTIG;
    if (this.#listBytes > MAX_LIST_BYTES) {
      const count = grouped(this.#contigs.length);
      throw this.#error(`more than ${count} contigs are too many; use the reference in parts`);
    }
    this.#names.add(name);
    this.#contigs.push({ name, length: 0 });
  }

  #error(cause: string, line = this.#line): InputError {
    return new InputError(`${this.path}:${line}: ${cause}`);
  }
}

/** Streams a FASTA file, however long its lines. Contigs without bases are left out. */
export async function readGenome(path: string, sink: GenomeSink): Promise<Contig[]> {
  const parser = new GenomeParser(path, sink);
  const { chunks } = await openText(path, path);
  for await (const chunk of chunks) {
    parser.push(chunk);
    recycle(chunk);
  }
  return parser.end();
}

export class Contigs {
  /** Where each begins, and then where the last ends. */
  readonly starts: Float64Array;

  constructor(readonly list: Contig[]) {
    this.starts = new Float64Array(list.length + 1);
    list.forEach(({ length }, at) => {
      this.starts[at + 1] = this.starts[at]! + length;
    });
  }

  get letters(): number {
    return this.starts[this.list.length]!;
  }

  /** The number of the contig that holds a place. */
  at(place: number): number {
    let low = 0;
    let high = this.list.length;
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if (this.starts[middle]! <= place) low = middle;
      else high = middle;
    }
    return low;
  }
}

/**
 * Writes the files "bases" and "contigs.json". `checkSize` is told the bases so far, and may throw.
 */
export async function packGenome(
  fasta: string,
  folder: string,
  checkSize?: (letters: number) => void,
): Promise<Contig[]> {
  const writer = new ByteWriter(join(folder, 'bases'));
  let letters = 0;
  const contigs = await readGenome(fasta, bases => {
    letters += bases.length;
    checkSize?.(letters);
    writer.bytes(bases);
  });
  writer.close();
  writeFileSync(join(folder, 'contigs.json'), JSON.stringify({ formatVersion: 1, contigs }));
  return contigs;
}

export function readContigs(path: string): Contig[] {
  const stored = JSON.parse(readFileSync(path, 'utf8')) as { contigs: Contig[] };
  return stored.contigs;
}

/** A packed genome that stays on disk, so that a node's tasks share one copy in the page cache. */
export class GenomeFile {
  readonly contigs: Contigs;
  readonly #descriptor: number;

  constructor(folder: string) {
    this.contigs = new Contigs(readContigs(join(folder, 'contigs.json')));
    this.#descriptor = openSync(join(folder, 'bases'), 'r');
  }

  /** Puts so many bases of a contig, from `start`, into `target`. Those beyond its ends are N. */
  read(contig: number, start: number, length: number, target: Buffer): void {
    const first = Math.max(0, start);
    const end = Math.min(this.contigs.list[contig]!.length, start + length);
    const wanted = end - first;
    if (wanted < length) target.fill('N', 0, length);
    const position = this.contigs.starts[contig]! + first;
    const bytesRead = readSync(this.#descriptor, target, first - start, wanted, position);
    if (bytesRead < wanted) {
      throw new InputError(
        'the cached copy of the reference is truncated; delete the cache, and plan again',
      );
    }
  }
}
