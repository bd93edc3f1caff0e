// Compares an aligner's records with the reads that it was given.
import { viewOf } from '../../../formats/copy-bytes.js';
import { LineReader } from '../../../formats/line-reader.js';
import { EXTRA_RECORD } from '../../../formats/sam.js';
import { MAX_NAME_BYTES, NAMELESS, WITH_BASES, writeKey } from '../input/read-names.js';

export interface Checking {
  /** Whether each read has exactly one primary record, or some may have none. */
  kept: 'every-read' | 'some-reads';
  /** Whether the aligner calls a read that has no name by its number. */
  numbered: boolean;
}

/**
 * Neighbours with one key, such as mates, are a group, whose records may come in any order. The
 * list of names grows meanwhile. It holds all of a group once a record of the next has come.
 */
export class RecordChecker {
  /** What the aligner did wrong. */
  fault: string | undefined;
  #stopped = false;
  readonly #names: LineReader;
  /** The end of the next name's line, or -1 if it has not been looked for. */
  #nameEnd = -1;
  #key = viewOf(Buffer.alloc(MAX_NAME_BYTES));
  #group = viewOf(Buffer.alloc(MAX_NAME_BYTES));
  #groupBytes = -1;
  #primaries = 0;

  constructor(
    namesPath: string,
    private readonly checking: Checking,
    private readonly readsBefore: number,
  ) {
    this.#names = new LineReader(namesPath);
  }

  /** The record's name begins at `start`. */
  add(line: DataView, start: number, flag: number): void {
    if (this.#stopped) return;
    const key = this.#key;
    const bytes = writeKey(line, start, key, 0);
    if (!this.#isGroup(key, 0, bytes)) {
      this.#endGroup();
      this.#key = this.#group;
      this.#group = key;
      this.#groupBytes = bytes;
      this.#findGroup();
    }
    if ((flag & EXTRA_RECORD) === 0) this.#primaries++;
  }

  end(): void {
    this.#endGroup();
    while (this.#hasRead() && !this.#isDue()) this.#takeRead();
    if (this.#hasRead()) this.#report(`wrote no record for "${this.#readKey}" or any later read`);
  }

  #findGroup(): void {
    while (this.#hasRead() && !this.#isInGroup() && !this.#isDue()) this.#takeRead();
    if (this.#hasRead() && this.#isInGroup()) return;
    const wrong = this.#hasRead()
      ? `instead of one for "${this.#readKey}"`
      : 'twice, out of order, or without such a read';
    this.#report(`wrote a record for "${this.#groupKey}" ${wrong}`);
  }

  #endGroup(): void {
    let reads = 0;
    let due = 0;
    for (; this.#hasRead() && this.#isInGroup(); this.#takeRead()) {
      reads++;
      if (this.#isDue()) due++;
    }
    const primaries = this.#primaries;
    this.#primaries = 0;
    if (this.checking.kept !== 'every-read' || (primaries >= due && primaries <= reads)) return;
    this.#report(
      `wrote ${primaries} primary records for ${reads} reads called "${this.#groupKey}"`,
    );
  }

  #hasRead(): boolean {
    if (this.#nameEnd !== -1) return true;
    const names = this.#names;
    this.#nameEnd = names.findLineEnd();
    if (this.#nameEnd === names.start + 1) this.#giveUp(names.buffer[names.start] === NAMELESS);
    return this.#nameEnd !== -1;
  }

  /** A record cannot be matched with a read that has no key. */
  #giveUp(isNameless: boolean): void {
    if (isNameless && this.checking.numbered && this.readsBefore > 0) {
      this.#report('numbers reads that have no name, and would start again from 1 in each chunk');
    }
    this.#stopped = true;
  }

  #takeRead(): void {
    this.#names.start = this.#nameEnd + 1;
    this.#nameEnd = -1;
  }

  /** bowtie2 writes no record for some reads without bases. */
  #isDue(): boolean {
    const { buffer, start } = this.#names;
    return this.checking.kept === 'every-read' && buffer[start] === WITH_BASES;
  }

  #isInGroup(): boolean {
    const { view, start } = this.#names;
    return this.#isGroup(view, start + 1, this.#nameEnd - start - 1);
  }

  /** From the end, where neighbouring names differ. */
  #isGroup(key: DataView, start: number, bytes: number): boolean {
    if (bytes !== this.#groupBytes) return false;
    const group = this.#group;
    let at = bytes;
    for (; at >= 4; at -= 4) {
      if (key.getInt32(start + at - 4, true) !== group.getInt32(at - 4, true)) return false;
    }
    while (--at >= 0) {
      if (key.getUint8(start + at) !== group.getUint8(at)) return false;
    }
    return true;
  }

  get #readKey(): string {
    return this.#names.buffer.toString('latin1', this.#names.start + 1, this.#nameEnd);
  }

  get #groupKey(): string {
    return Buffer.from(this.#group.buffer).toString('latin1', 0, this.#groupBytes);
  }

  #report(fault: string): void {
    if (!this.#stopped) this.fault = fault;
    this.#stopped = true;
  }
}
