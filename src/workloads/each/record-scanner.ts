// Finds where the records of a file end, and counts their letters. It changes no byte, and holds
// no line in memory.
import { InputError } from '../../errors.js';
import { CutPoints } from '../../partition/cut-points.js';

export const INPUT_FORMATS = ['fasta', 'fastq', 'lines'] as const;
export type InputFormat = (typeof INPUT_FORMATS)[number];

const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;
const PLUS = 43;
const GREATER_THAN = 62;
const AT_SIGN = 64;
const BYTE_ORDER_MARK = Buffer.from([0xef, 0xbb, 0xbf]);

export class RecordScanner {
  readonly points = new CutPoints();
  /** Text before the first record, such as a comment, belongs to the first chunk. */
  firstRecordOffset = 0;
  #bytes = 0;
  #records = 0;
  #letters = 0;
  #lineNumber = 1;
  #lineStart = 0;
  #firstByte = 0;
  #lastByte = 0;
  #expected: 'title' | 'sequence' | 'quality' = 'title';
  #isInRecord = false;
  #recordLetters = 0;
  #qualityLetters = 0;

  constructor(
    private readonly format: InputFormat,
    private readonly fileName: string,
  ) {}

  /** The first chunk must hold the whole byte-order mark, if there is one. */
  scan(chunk: Buffer): void {
    let at = 0;
    if (this.#bytes === 0 && chunk.subarray(0, 3).equals(BYTE_ORDER_MARK)) {
      at = BYTE_ORDER_MARK.length;
      this.#lineStart = at;
    }
    while (at < chunk.length) {
      if (this.#bytes + at === this.#lineStart) this.#firstByte = chunk[at]!;
      const feed = chunk.indexOf(LF, at);
      const end = feed === -1 ? chunk.length : feed;
      if (end > at) this.#lastByte = chunk[end - 1]!;
      if (feed === -1) break;
      this.#endLine(this.#bytes + feed);
      at = feed + 1;
    }
    this.#bytes += chunk.length;
  }

  finish(): CutPoints {
    if (this.#lineStart < this.#bytes) this.#endLine(this.#bytes);
    if (this.#expected !== 'title') {
      this.#lineNumber--;
      this.#refuse('the file ends in the middle of a record');
    }
    // A file with no record in it is still given to the command as it is.
    if (this.#bytes > 0) this.#endRecord(this.#bytes);
    return this.points;
  }

  #endLine(end: number): void {
    const length = end - this.#lineStart - (this.#lastByte === CR ? 1 : 0);
    if (this.format === 'fastq') {
      this.#takeFastqLine(length);
    } else if (this.format === 'lines') {
      this.#beginRecord();
      this.#recordLetters = length;
    } else if (this.#firstByte === GREATER_THAN) {
      this.#beginRecord();
    } else {
      this.#recordLetters += length;
    }
    this.#lineStart = end + 1;
    this.#lastByte = LF;
    this.#lineNumber++;
  }

  /** A quality line may begin with "@" or "+", so only its length shows where a record ends. */
  #takeFastqLine(length: number): void {
    if (length === 0) return;
    if (this.#expected === 'title') {
      // Editors leave lines of spaces. The command gets them with the record before.
      if (this.#firstByte === SPACE || this.#firstByte === TAB) return;
      if (this.#firstByte !== AT_SIGN) this.#refuse('expected a title that begins with "@"');
      this.#beginRecord();
      this.#expected = 'sequence';
    } else if (this.#expected === 'quality') {
      this.#qualityLetters += length;
      if (this.#qualityLetters > this.#recordLetters) {
        this.#refuse('the quality does not have the length of the sequence');
      }
      if (this.#qualityLetters === this.#recordLetters) this.#expected = 'title';
    } else if (this.#firstByte === PLUS) {
      this.#qualityLetters = 0;
      this.#expected = this.#recordLetters === 0 ? 'title' : 'quality';
    } else if (this.#firstByte === AT_SIGN) {
      this.#refuse('expected a sequence, or a line that begins with "+"');
    } else {
      this.#recordLetters += length;
    }
  }

  #beginRecord(): void {
    if (this.#isInRecord) this.#endRecord(this.#lineStart);
    else this.firstRecordOffset = this.#lineStart;
    this.#isInRecord = true;
    this.#recordLetters = 0;
  }

  #endRecord(offset: number): void {
    this.#records++;
    // An empty record takes time too.
    this.#letters += Math.max(1, this.#recordLetters);
    this.points.add(offset, this.#records, this.#letters);
  }

  #refuse(cause: string): never {
    throw new InputError(
      `${this.fileName}:${this.#lineNumber}: ${cause}. Repair the file or, ` +
        'if it is not FASTQ, add "--input-format lines"',
    );
  }
}
