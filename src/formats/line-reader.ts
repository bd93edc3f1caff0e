import { closeSync, openSync, readSync } from 'node:fs';
import { viewOf } from './copy-bytes.js';

const LF = 10;
/** Node.js takes the length of a read as a signed 32-bit number. */
const MAX_READ_BYTES = 2 ** 30;
const MIN_BUFFER_BYTES = 2 ** 11;
const MAX_BUFFER_BYTES = 2 ** 20;
const TOTAL_BUFFER_BYTES = 2 ** 25;

/**
 * Reads a file by lines or by counted bytes. The file is open only while the buffer is refilled, so
 * that thousands of readers fit under any limit on open files. Lines are Latin-1, which keeps every
 * byte as it is.
 */
export class LineReader {
  buffer: Buffer;
  /** The same memory as `buffer`. */
  view: DataView;
  /** The unread bytes are buffer[start, end). */
  start = 0;
  end = 0;
  #position: number;

  constructor(
    readonly path: string,
    bufferBytes = 2 ** 18,
    startOffset = 0,
  ) {
    this.#position = startOffset;
    this.buffer = Buffer.allocUnsafe(bufferBytes);
    this.view = viewOf(this.buffer);
  }

  /** Where the unread bytes begin in the file. */
  get offset(): number {
    return this.#position - (this.end - this.start);
  }

  /** The index of the next line feed in the buffer, reading on as needed; -1 if there is none. */
  findLineEnd(): number {
    for (let searched = 0; ;) {
      const feed = this.buffer.indexOf(LF, this.start + searched);
      if (feed !== -1 && feed < this.end) return feed;
      searched = this.end - this.start;
      if (!this.fill()) return -1;
    }
  }

  /** The next line with its line feed, if it has one. */
  line(): string | undefined {
    const feed = this.findLineEnd();
    const end = feed === -1 ? this.end : feed + 1;
    if (end === this.start) return undefined;
    const line = this.buffer.toString('latin1', this.start, end);
    this.start = end;
    return line;
  }

  /** Makes at least `bytes` unread bytes available; false if the file ends first. */
  ensure(bytes: number): boolean {
    while (this.end - this.start < bytes) {
      if (!this.fill()) return false;
    }
    return true;
  }

  fill(): boolean {
    const unread = this.end - this.start;
    const target = unread === this.buffer.length ? Buffer.allocUnsafe(unread * 2) : this.buffer;
    this.buffer.copy(target, 0, this.start, this.end);
    if (target !== this.buffer) this.view = viewOf(target);
    this.buffer = target;
    this.start = 0;
    const descriptor = openSync(this.path, 'r');
    try {
      const wanted = Math.min(MAX_READ_BYTES, target.length - unread);
      const read = readSync(descriptor, target, unread, wanted, this.#position);
      this.#position += read;
      this.end = unread + read;
      return read > 0;
    } finally {
      closeSync(descriptor);
    }
  }
}

/** Buffer size for each of many readers, within a fixed total. */
export function bufferBytesAmong(readers: number): number {
  const shareBytes = Math.floor(TOTAL_BUFFER_BYTES / readers);
  return Math.max(MIN_BUFFER_BYTES, Math.min(MAX_BUFFER_BYTES, shareBytes));
}

/** A file's lines as Latin-1, each with its line feed. */
export function* linesOf(path: string): Generator<string> {
  const reader = new LineReader(path);
  for (let line = reader.line(); line !== undefined; line = reader.line()) yield line;
}
