import { RunError } from '../../errors.js';
import { LineReader } from '../../formats/line-reader.js';
import { brokenAssumption } from '../query-order.js';
import type { Layout, Section } from './layout.js';

/** Of an unexpected line, in an error message. */
const MAX_QUOTED_LENGTH = 80;

/** Walks a report section by section. Hits come a line at a time, since only they can be large. */
export class ReportReader {
  readonly #source: LineReader;
  #line: string | undefined = '';
  #section: Section = 'prolog';
  /** The second half of a line that the layout has cut in two. */
  #held: string | undefined;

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
    if (this.#line === undefined) {
      if (text) return text;
      throw new RunError(
        `${this.path}: this report stops before its closing lines; ` +
          'delete it and submit the run again',
      );
    }
    const line = JSON.stringify(this.#line.trim().slice(0, MAX_QUOTED_LENGTH));
    throw brokenAssumption(
      this.path,
      `the line ${line} appears where the next query or the end of the report was expected`,
    );
  }

  #advance(): void {
    const previous = this.#line ?? '';
    const line = this.#held ?? this.#source.line();
    const halves = line === undefined ? undefined : this.layout.splitLine?.(line);
    this.#line = halves?.[0] ?? line;
    this.#held = halves?.[1];
    if (this.#line !== undefined) {
      this.#section = this.layout.sectionOf(this.#line, this.#section, previous);
    }
  }
}
