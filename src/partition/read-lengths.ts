// The length of each read of a file, as 16-bit words. The top bit marks a read that may have the
// name of the one before it. A length that does not fit follows in two more words.
import type { ByteWriter } from '../formats/byte-writer.js';
import { readRange } from '../formats/read-range.js';

const NAMESAKE = 0x8000;
const LONG = 0x7fff;
const BUFFER_WORDS = 2 ** 19;

export class LengthWriter {
  readonly #words = new Uint16Array(BUFFER_WORDS);
  #count = 0;

  constructor(private readonly writer: ByteWriter) {}

  add(bases: number, isNamesake: boolean): void {
    const words = this.#words;
    words[this.#count++] = Math.min(bases, LONG) | (isNamesake ? NAMESAKE : 0);
    if (bases >= LONG) {
      words[this.#count++] = bases & 0xffff;
      words[this.#count++] = bases >>> 16;
    }
    if (this.#count + 3 > BUFFER_WORDS) this.#flush();
  }

  close(): void {
    this.#flush();
    this.writer.close();
  }

  #flush(): void {
    this.writer.bytes(Buffer.from(this.#words.buffer, 0, 2 * this.#count));
    this.#count = 0;
  }
}

/** Reads several such files, one after another. */
export class LengthReader {
  /** Of the read that `next` has just given. */
  isNamesake = false;
  #words: Uint16Array = new Uint16Array(0);
  #at = 0;
  #file = 0;
  #offset = 0;

  constructor(private readonly paths: string[]) {}

  next(): number {
    const word = this.#nextWord();
    this.isNamesake = word >= NAMESAKE;
    const bases = word & LONG;
    return bases < LONG ? bases : this.#nextWord() + 0x10000 * this.#nextWord();
  }

  #nextWord(): number {
    if (this.#at === this.#words.length) this.#fill();
    return this.#words[this.#at++]!;
  }

  #fill(): void {
    for (; this.#file < this.paths.length; this.#file++, this.#offset = 0) {
      const { data } = readRange(this.paths[this.#file]!, this.#offset, 2 * BUFFER_WORDS);
      if (data.length < 2) continue;
      this.#words = new Uint16Array(data.buffer, data.byteOffset, data.length >> 1);
      this.#offset += this.#words.byteLength;
      this.#at = 0;
      return;
    }
    throw new Error(`${this.paths.at(-1)}: it lists fewer reads than were counted`);
  }
}
