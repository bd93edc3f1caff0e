import { COMMENT_MARK, FOREIGN, HEADER_MARK, IGNORED, LINE_FEED, SPACE } from './alphabet.js';
import { viewOf } from './copy-bytes.js';
import { LetterRuns } from './letter-runs.js';
import { LineTally, type Problems } from '../problems.js';

const LF = 10;
const HASH = 35;
const BANG = 33;
const QUESTION = 63;
const AT = 64;
/** Bytes up to the space are white space or control characters. */
const LAST_BLANK = 32;

// The scanner's states: what kind of line it is in.
const SKIPPED_LINE = 0;
const SEQUENCE = 1;
const HEADER = 2;

export interface ScannerOptions {
  /** From `byteClasses`. */
  classes: Uint8Array;
  problems: Problems;
  /** Called after each record that has letters, with where it ends in the cleaned text. */
  onRecord: (endOffset: number, letters: number, emptyRecordsBefore: number) => void;
  /** The title to give an untitled record, from its position counted from 1. */
  titleFor?: (position: number) => string;
  /** The tool reads ">?" as a header like any other. */
  takesAnyTitle?: boolean;
}

/**
 * Counts and checks FASTA in one pass, and cleans it in place: what BLAST would skip is dropped, so
 * that its letter counts equal ours. No line is ever held, so one may be of any length.
 */
export class FastaScanner {
  readonly ignored = new LineTally();
  readonly emptyRecords = new LineTally();
  /** Records among nucleotides that hold a protein, or words such as "Sequence unavailable". */
  readonly foreignRecords = new LineTally();
  /** Empty records after the last one with letters. */
  trailingEmptyRecords = 0;
  /** Whether the cleaned text differs from what came in. */
  altered = false;

  readonly #options: ScannerOptions;
  readonly #runs: LetterRuns;
  #state = SEQUENCE;
  #line = 1;
  #lineHasLetters = false;
  #problemLine = 0;
  #records = 0;
  #recordLine = 0;
  #letters = 0;
  #foreign = 0;
  #titled = false;
  #headerless = false;

  // The chunk is compacted as it is read: [#pieceStart, #keptEnd) is settled, and all from
  // #keepFrom on is still to move there.
  #chunk: Buffer = Buffer.alloc(0);
  #view = viewOf(this.#chunk);
  #pieces: Buffer[] = [];
  #pieceStart = 0;
  #keptEnd = 0;
  #keepFrom = 0;
  #written = 0;

  constructor(options: ScannerOptions) {
    this.#options = options;
    this.#runs = new LetterRuns(options.classes);
  }

  /** Returns the cleaned text. */
  push(chunk: Buffer): Buffer {
    this.#chunk = chunk;
    this.#view = viewOf(chunk);
    this.#pieces = [];
    this.#pieceStart = 0;
    this.#keptEnd = 0;
    this.#keepFrom = 0;
    for (let at = 0; at < chunk.length;) {
      if (this.#state === SEQUENCE) at = this.#readSequence(at);
      else if (this.#state === HEADER) at = this.#readHeader(at);
      else at = this.#skipLine(at);
    }
    this.#closePiece(chunk.length);
    return this.#pieces.length === 1 ? this.#pieces[0]! : Buffer.concat(this.#pieces);
  }

  /** Returns the length of the cleaned text. */
  end(): number {
    this.#endRecord(this.#written);
    return this.#written;
  }

  #readSequence(from: number): number {
    const { length } = this.#chunk;
    const at = this.#records > 0 ? this.#runs.endOfRun(this.#view, from, length) : from;
    if (at > from) {
      const { feeds } = this.#runs;
      this.#letters += at - from - feeds;
      this.#line += feeds;
      this.#lineHasLetters = this.#chunk[at - 1] !== LF;
    }
    return at < length ? this.#readOther(at) : at;
  }

  /** One byte that is not a letter or a line feed within a record. */
  #readOther(at: number): number {
    const byte = this.#chunk[at]!;
    const kind = this.#options.classes[byte]!;
    if (kind === HEADER_MARK && !this.#lineHasLetters) {
      // BLAST would search a title or a remark above the first header as if it were a sequence.
      if (this.#headerless) {
        this.#options.problems.add(
          this.#recordLine,
          'there is text before the first header; ' +
            'remove it or, if it is a sequence, give it a ">" line',
        );
      }
      this.#headerless = false;
      this.#startRecord(at);
      this.#state = HEADER;
      return at + 1;
    }
    if (kind === COMMENT_MARK || (!this.#lineHasLetters && (byte === HASH || byte === BANG))) {
      this.#state = SKIPPED_LINE;
      return at;
    }
    if (kind === LINE_FEED) {
      this.#line++;
    } else if (kind === HEADER_MARK) {
      this.#refuseLine(
        'a header begins in the middle of this line; put a line break before the ">"',
      );
    } else if (byte === AT && !this.#lineHasLetters) {
      this.#refuseLine('a FASTQ header in a FASTA file; convert the file to one format');
    } else if (kind > HEADER_MARK) {
      const hex = byte.toString(16).padStart(2, '0');
      this.#refuseLine(
        `byte 0x${hex} in a sequence is not a letter; ` +
          'retype the line, or save the file as plain text',
      );
    } else if (kind !== SPACE && this.#records === 0) {
      // BLAST takes a sequence that has no header as one untitled record.
      this.#headerless = true;
      this.#startRecord(at);
      const title = this.#options.titleFor?.(1) ?? '';
      this.#insert(at, `>${title}\n`);
      return at;
    } else if (kind === IGNORED || kind === FOREIGN) {
      if (kind === FOREIGN) this.#foreign++;
      this.ignored.add(this.#line);
    }
    this.#drop(at, at + 1);
    return at + 1;
  }

  #readHeader(from: number): number {
    const chunk = this.#chunk;
    const feed = chunk.indexOf(LF, from);
    const end = feed === -1 ? chunk.length : feed;
    for (let at = from; !this.#titled && at < end; at++) {
      this.#titled = chunk[at]! > LAST_BLANK;
      if (chunk[at] === QUESTION && !this.#options.takesAnyTitle) {
        this.#refuseLine(
          '">?" is a gap to BLAST and a header to other tools; ' +
            'write the gap as N or X, or rename the record',
        );
      }
    }
    if (feed === -1) return end;
    if (!this.#titled && this.#options.titleFor) {
      this.#insert(feed, this.#options.titleFor(this.#records));
    }
    this.#line++;
    this.#state = SEQUENCE;
    return feed + 1;
  }

  #skipLine(from: number): number {
    const feed = this.#chunk.indexOf(LF, from);
    const end = feed === -1 ? this.#chunk.length : feed;
    this.#drop(from, end);
    if (feed !== -1) this.#state = SEQUENCE;
    return end;
  }

  #refuseLine(message: string): void {
    if (this.#problemLine !== this.#line) this.#options.problems.add(this.#line, message);
    this.#problemLine = this.#line;
    if (this.#state === SEQUENCE) this.#state = SKIPPED_LINE;
  }

  #startRecord(at: number): void {
    const cleanOffset = this.#written + this.#keptEnd - this.#pieceStart + at - this.#keepFrom;
    this.#endRecord(cleanOffset);
    this.#records++;
    this.#recordLine = this.#line;
    this.#letters = 0;
    this.#foreign = 0;
    this.#titled = false;
  }

  #endRecord(endOffset: number): void {
    if (this.#records === 0) return;
    if (this.#foreign > 1 && this.#foreign * 10 > this.#letters) {
      this.foreignRecords.add(this.#recordLine);
    }
    if (this.#letters === 0) {
      this.emptyRecords.add(this.#recordLine);
      this.trailingEmptyRecords++;
      return;
    }
    this.#options.onRecord(endOffset, this.#letters, this.trailingEmptyRecords);
    this.trailingEmptyRecords = 0;
  }

  #keepUpTo(at: number): void {
    if (this.#keptEnd !== this.#keepFrom) this.#chunk.copyWithin(this.#keptEnd, this.#keepFrom, at);
    this.#keptEnd += at - this.#keepFrom;
    this.#keepFrom = at;
  }

  #drop(from: number, to: number): void {
    if (to === from) return;
    this.#keepUpTo(from);
    this.#keepFrom = to;
    this.altered = true;
  }

  #closePiece(at: number): void {
    this.#keepUpTo(at);
    this.#pieces.push(this.#chunk.subarray(this.#pieceStart, this.#keptEnd));
    this.#written += this.#keptEnd - this.#pieceStart;
    this.#pieceStart = this.#keptEnd;
  }

  #insert(at: number, text: string): void {
    this.#closePiece(at);
    this.#pieces.push(Buffer.from(text));
    this.#written += Buffer.byteLength(text);
    this.altered = true;
  }
}
