import { constants } from 'node:buffer';
import { InputError } from '../errors.js';
import { kindHint, refuseSam } from '../file-kind.js';
import { excerpt } from '../printable.js';
import { grouped } from '../words.js';
import type { ByteWriter } from './byte-writer.js';
import type { Chunks } from './chunks.js';
import { viewOf } from './copy-bytes.js';
import { recycle } from './file-chunks.js';

const TAB = 9;
const LF = 10;
const DOS_END_OF_FILE = 26;
const SPACE = 32;
const PLUS = 43;
const SLASH = 47;
const ONE = 49;
const TWO = 50;
const GREATER = 62;
const AT = 64;

/** Beyond 2^31, Buffer.indexOf returns negative numbers. This leaves room for the last chunk. */
const MAX_RECORD_BYTES = 2.1e9;
/** Up to this size, a record is completed one chunk at a time. */
const LONG_RECORD_BYTES = 2 ** 20;
/** How much of a read's name a message shows. */
const MAX_SHOWN_NAME = 100;

const isBlank = (byte: number): boolean =>
  byte === SPACE || byte === TAB || byte === DOS_END_OF_FILE;

/**
 * Steps through FASTQ or FASTA, wrapped or not, whose lines end in line feeds:
 * `while (cursor.next() || await cursor.more())`.
 * The current record is buffer[start, end), and stays there until the next step.
 */
export class ReadCursor {
  buffer: Buffer = Buffer.alloc(0);
  start = 0;
  end = 0;
  titleEnd = 0;
  /** The line feed after the last base. */
  sequenceEnd = 0;
  /** 0 in FASTA. */
  qualityStart = 0;
  bases = 0;
  /** The current record's number and first line, from 1. */
  count = 0;
  line = 0;
  /** The bytes that came before `buffer`. */
  bytesBefore = 0;
  /** For a live stream: a FASTA record is taken to end where the bytes so far do. */
  inputPaused = false;
  #view = viewOf(this.buffer);
  #memory: Buffer = this.buffer;
  #nextLine = 1;
  #ended = false;
  #marker = 0;
  readonly #chunks: AsyncIterator<Buffer>;

  constructor(
    chunks: Chunks,
    readonly fileName: string,
    /** In a file, a change of format is more likely damage. */
    private readonly options = { mixesFormats: false },
  ) {
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  /** For text that begins within its file: sets the numbers of what came before it. */
  resumeAfter(records: number, lines: number): this {
    this.count = records;
    this.#nextLine = lines + 1;
    return this;
  }

  /** The lines that have been stepped over. */
  get lines(): number {
    return this.#nextLine - 1;
  }

  /** False if no whole record is at hand. */
  next(): boolean {
    const { buffer } = this;
    for (; buffer[this.end] === LF; this.end++) this.#nextLine++;
    const start = this.end;
    if (start === buffer.length) return false;
    if (this.#marker === 0 || this.options.mixesFormats) {
      this.#marker = buffer[start] === GREATER ? GREATER : AT;
    }
    const titleEnd = buffer.indexOf(LF, start);
    if (buffer[start] !== this.#marker) return this.#skipBlank(titleEnd);
    if (titleEnd === -1) return false;
    const lines = this.#marker === AT ? this.#parseFastq(titleEnd) : this.#parseFasta(titleEnd);
    if (lines === 0) return false;
    this.start = start;
    this.titleEnd = titleEnd;
    this.count++;
    this.line = this.#nextLine;
    this.#nextLine += lines;
    return true;
  }

  /** Reads on to the next record. False at the end of the file. */
  async more(): Promise<boolean> {
    while (!this.#ended) {
      await this.fill();
      if (this.next()) return true;
    }
    if (this.end < this.buffer.length) {
      throw this.#recordError('is truncated; copy or download the file again');
    }
    return false;
  }

  get ended(): boolean {
    return this.#ended;
  }

  /** Adds the next bytes. A long record's are doubled each time, so that it is seldom rescanned. */
  async fill(): Promise<void> {
    const added: Buffer[] = [];
    let length = 0;
    do {
      const next = await this.#chunks.next();
      if (next.done) {
        this.#ended = true;
      } else {
        added.push(next.value);
        length += next.value.length;
      }
    } while (!this.#ended && length < this.#wantedBytes);

    const kept = this.buffer.subarray(this.end);
    if (kept.length >= MAX_RECORD_BYTES) {
      throw this.#recordError('is longer than 2.1 GB, the limit in hpcgen');
    }
    if (this.#memory.length <= kept.length + length) {
      this.#memory = Buffer.allocUnsafeSlow(Math.ceil(1.25 * (kept.length + length)) + 1);
    }
    let filled = kept.copy(this.#memory);
    for (const chunk of added) filled += chunk.copy(this.#memory, filled);
    added.forEach(recycle);
    if (this.#ended && filled > 0 && this.#memory[filled - 1] !== LF) this.#memory[filled++] = LF;
    this.buffer = this.#memory.subarray(0, filled);
    this.#view = viewOf(this.buffer);
    this.bytesBefore += this.end;
    this.end = 0;
  }

  async close(): Promise<void> {
    await this.#chunks.return?.();
  }

  get nameEnd(): number {
    let at = this.start + 1;
    while (this.buffer[at]! > SPACE) at++;
    return at;
  }

  /**
   * The two usual cases, told without making strings: the same name, or the same up to "/1" here
   * and "/2" there.
   */
  isObviousMateOf({ buffer: other, start }: ReadCursor): boolean {
    const { buffer } = this;
    let at = this.start + 1;
    let there = start + 1;
    for (; buffer[at]! > SPACE && buffer[at] === other[there]; at++) there++;
    const ending = buffer[at - 1] === SLASH && buffer[at] === ONE && other[there] === TWO ? 1 : 0;
    return buffer[at + ending]! <= SPACE && other[there + ending]! <= SPACE;
  }

  /** These four are Latin-1. */
  get name(): string {
    return this.buffer.toString('latin1', this.start + 1, this.nameEnd);
  }

  get title(): string {
    return this.buffer.toString('latin1', this.start + 1, this.titleEnd);
  }

  get sequence(): string {
    return this.#unwrapped(this.titleEnd + 1, this.sequenceEnd);
  }

  get quality(): string | undefined {
    return this.qualityStart === 0 ? undefined : this.#unwrapped(this.qualityStart, this.end - 1);
  }

  /** For messages. */
  get place(): string {
    const name = excerpt(this.name, MAX_SHOWN_NAME);
    return `${this.fileName}:${this.line}: record ${grouped(this.count)} ("${name}")`;
  }

  /** As it is, except that FASTQ is unwrapped, which some aligners need. */
  copyTo(writer: Pick<ByteWriter, 'text' | 'view'>): void {
    const isWrappedFastq = this.qualityStart !== 0 && this.#nextLine - this.line !== 4;
    if (isWrappedFastq) writer.text(`@${this.title}\n${this.sequence}\n+\n${this.quality}\n`);
    else writer.view(this.#view, this.start, this.end);
  }

  get #wantedBytes(): number {
    const pending = this.buffer.length - this.end;
    return Math.min(pending - LONG_RECORD_BYTES, MAX_RECORD_BYTES - pending);
  }

  #unwrapped(start: number, end: number): string {
    if (end - start > constants.MAX_STRING_LENGTH) {
      throw new InputError(`${this.place} is longer than 536 MB, the limit for this command`);
    }
    const text = this.buffer.toString('latin1', start, end);
    const isOneBareLine = text.length === this.bases && this.buffer[end - 1]! > SPACE;
    return isOneBareLine ? text : text.replace(/[ \t\n]/g, '');
  }

  /** These two return the record's lines, or 0 if it is not all there. */
  #parseFastq(titleEnd: number): number {
    const { buffer } = this;
    let at = titleEnd;
    let lines = 2;
    let bases = 0;
    while (buffer[at + 1] !== PLUS) {
      if (buffer[at + 1] === AT) {
        throw this.#recordError('has no "+" line; a line is missing, or the file is damaged');
      }
      const end = buffer.indexOf(LF, at + 1);
      if (end === -1) return 0;
      bases += end - at - 1;
      at = end;
      lines++;
    }
    const sequenceEnd = at;
    // The "+" line is nearly always bare.
    at = buffer[at + 2] === LF ? at + 2 : buffer.indexOf(LF, at + 1);
    if (at === -1) return 0;
    const qualityStart = at + 1;
    const sequenceLines = lines - 2;
    let qualities = 0;
    do {
      const end = buffer.indexOf(LF, at + 1);
      if (end === -1) return 0;
      qualities += end - at - 1;
      at = end;
      lines++;
    } while (qualities < bases && sequenceLines > 1);
    if (qualities !== bases) {
      throw this.#recordError(
        `has ${grouped(bases)} bases but ${grouped(qualities)} qualities; ` +
          'it is truncated or damaged',
      );
    }
    this.sequenceEnd = sequenceEnd;
    this.qualityStart = qualityStart;
    this.bases = bases;
    this.end = at + 1;
    return lines;
  }

  #parseFasta(titleEnd: number): number {
    const { buffer } = this;
    let at = titleEnd;
    let lines = 1;
    while (at + 1 < buffer.length && buffer[at + 1] !== GREATER && buffer[at + 1] !== AT) {
      at = buffer.indexOf(LF, at + 1);
      if (at === -1) return 0;
      lines++;
    }
    if (at + 1 === buffer.length) {
      const isWhole = this.#ended || (this.inputPaused && lines > 1);
      if (!isWhole) return 0;
    }
    this.sequenceEnd = at;
    this.qualityStart = 0;
    this.bases = at - titleEnd - (lines - 1);
    this.end = at + 1;
    return lines;
  }

  /** Lines of spaces, and the mark with which DOS ends a file. */
  #skipBlank(lineEnd: number): boolean {
    const line = this.buffer.subarray(this.end, lineEnd === -1 ? undefined : lineEnd);
    if (line.every(isBlank)) {
      if (this.count === 0) this.#marker = 0;
      if (lineEnd === -1) return false;
      this.end = lineEnd;
      return this.next();
    }
    const where = `${this.fileName}:${this.#nextLine}`;
    if (this.count === 0) {
      throw new InputError(
        `${where}: not FASTQ or FASTA, whose first line begins with "@" or ">"` +
          kindHint(this.buffer),
      );
    }
    const marker = String.fromCharCode(this.#marker);
    throw new InputError(
      `${where}: record ${grouped(this.count + 1)} does not begin with "${marker}"; ` +
        'a line is missing, or the file is damaged',
    );
  }

  /** About the record after the current one. */
  #recordError(what: string): InputError {
    if (this.count === 0) refuseSam(this.buffer, this.fileName);
    const nameStart = this.end + 1;
    const text = this.buffer.toString('latin1', nameStart, nameStart + MAX_SHOWN_NAME);
    const name = excerpt(/^\S*/.exec(text)![0], MAX_SHOWN_NAME);
    return new InputError(
      `${this.fileName}:${this.#nextLine}: record ${grouped(this.count + 1)} ("${name}") ${what}`,
    );
  }
}
