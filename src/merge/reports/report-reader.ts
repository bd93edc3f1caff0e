import { RunError } from '../../errors.js';
import { LineReader } from '../../formats/line-reader.js';
import type { Layout, Section } from './layout.js';

/** Walks a report section by section. Hits come a line at a time, since only they can be large. */
export class ReportReader {
  readonly #source: LineReader;
  #line: string | undefined = '';
  #section: Section = 'prolog';

  constructor(
    readonly path: string,
    private readonly layout: Layout,
  ) {
    this.#source = new LineReader(path);
    this.#advance();
  }

  /** The next line, if it belongs to `section`. */
  line(section: Section): string | undefined {
    const line = this.#line;
    if (this.#section !== section || line === undefined) return undefined;
    this.#advance();
    return line;
  }

  text(section: Section): string {
    let text = '';
    for (let line = this.line(section); line !== undefined; line = this.line(section)) text += line;
    return text;
  }

  /** Moves past any separator, and says whether another query follows. */
  hasQuery(): boolean {
    this.text('between');
    return this.#section === 'head' && this.#line !== undefined;
  }

  epilog(): string {
    const text = this.text('epilog');
    if (this.#line === undefined && text) return text;
    throw new RunError(`${this.path}: this report is truncated, or is laid out in a way that hpcgen does not know`);
  }

  #advance(): void {
    const previous = this.#line ?? '';
    this.#line = this.#source.line();
    if (this.#line !== undefined) this.#section = this.layout.sectionOf(this.#line, this.#section, previous);
  }
}
