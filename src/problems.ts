import { InputError } from './errors.js';
import { counted, grouped } from './words.js';

const MAX_LISTED = 10;
const MAX_TALLIED_LINES = 5;

/** Collects what is wrong with a file, to list the first few problems and count the rest. */
export class Problems {
  readonly #listed: { line: number; message: string }[] = [];
  #count = 0;

  constructor(readonly fileName: string) {}

  add(line: number, message: string): void {
    if (this.#count < MAX_LISTED) this.#listed.push({ line, message });
    this.#count++;
  }

  throwIfAny(): void {
    if (this.#count > 0) throw this.toError();
  }

  toError(): InputError {
    const lines = this.#listed
      .sort((a, b) => a.line - b.line)
      .map(({ line, message }) => `${this.fileName}:${line}: ${message}`);
    if (this.#count > MAX_LISTED) {
      const more = counted(this.#count - MAX_LISTED, 'more problem');
      lines.push(`${this.fileName}: and ${more}`);
    }
    return new InputError(lines.join('\n'));
  }
}

/** Counts the lines on which something harmless happened, and remembers the first few. */
export class LineTally {
  readonly #first: number[] = [];
  #last = 0;
  count = 0;

  add(line: number): void {
    if (line === this.#last) return;
    this.#last = line;
    if (this.count < MAX_TALLIED_LINES) this.#first.push(line);
    this.count++;
  }

  get firstLine(): number | undefined {
    return this.#first[0];
  }

  /** "line 4", or "lines 4, 9, 12, 30, 41 and 1,200 more". */
  toString(): string {
    const noun = this.count === 1 ? 'line' : 'lines';
    const listed = `${noun} ${this.#first.join(', ')}`;
    const more = this.count - this.#first.length;
    return more > 0 ? `${listed} and ${grouped(more)} more` : listed;
  }
}
