import { RunError } from '../../errors.js';
import type { ByteWriter } from '../../formats/byte-writer.js';
import type { QueryRange } from '../hit-list.js';
import type { Layout } from './layout.js';
import { ReportReader } from './report-reader.js';

/**
 * blast_formatter prints hits as the search programs do, but loses each query's own statistics and warnings.
 * So the hits go into a blank report: what the search program writes for these queries when it searches nothing.
 */
export class HitGrafter {
  readonly #blank: ReportReader;
  #query = 0;
  #formattedEpilog = '';

  constructor(
    blankPath: string,
    private readonly layout: Layout,
    private readonly range: QueryRange,
    private readonly output: ByteWriter,
  ) {
    this.#blank = new ReportReader(blankPath, layout);
    output.text(this.#blank.text('prolog'));
  }

  /** Takes the formatter's report on the next queries. It may be several reports in a row. */
  graft(formattedPath: string): void {
    const formatted = new ReportReader(formattedPath, this.layout);
    formatted.text('prolog');
    while (formatted.hasQuery()) {
      if (!this.#blank.hasQuery()) throw new RunError(`${formattedPath}: more queries than BLAST reported in ${this.#blank.path}`);
      this.#graftQuery(formatted);
      this.#formattedEpilog = formatted.text('epilog');
    }
    if (!this.#formattedEpilog) throw new RunError(`${formattedPath}: blast_formatter's report is truncated`);
  }

  /** Only the formatter sees the databases one by one, so its epilog is the right one when there are several. */
  finish(epilog: 'blank' | 'formatted'): void {
    if (this.#blank.hasQuery()) throw new RunError(`${this.#blank.path}: blast_formatter left out query ${this.#query + 1}`);
    const blankEpilog = this.#blank.epilog();
    this.output.text(epilog === 'blank' ? blankEpilog : this.#formattedEpilog);
  }

  #graftQuery(formatted: ReportReader): void {
    const { layout, range } = this;
    const kept = ++this.#query >= range.first && this.#query <= range.last;
    const emit = (text: string): void => (kept ? this.output.text(text) : undefined);
    const [head, noHits, tail] = [this.#blank.text('head'), this.#blank.text('hits'), this.#blank.text('tail')];
    emit(this.#query > range.first ? (layout.separator ?? '') + head : head);

    formatted.text('head');
    let held = '';
    let hasHits = false;
    for (let line = formatted.line('hits'); line !== undefined; line = formatted.line('hits')) {
      held += line;
      hasHits ||= layout.isHit(line);
      if (!hasHits) continue;
      emit(held);
      held = '';
    }
    formatted.text('tail');
    emit(hasHits ? (layout.tailWithHits?.(tail) ?? tail) : noHits + tail);
  }
}
