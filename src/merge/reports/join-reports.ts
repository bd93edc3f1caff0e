import type { ByteWriter } from '../../formats/byte-writer.js';
import { brokenAssumption, type ExpectedQueries, QueryOrder } from '../query-order.js';
import type { Layout, Relabelling } from './layout.js';
import { ReportReader } from './report-reader.js';

/** One query segment's result. */
export interface Part {
  path: string;
  queryOffset: number;
  /** How many queries it must hold, where that is known. */
  queries?: number;
  /** Their numbers in the file, where the tool calls them "Query_N". */
  numbers?: ExpectedQueries;
}

export type Names = Pick<Relabelling, 'databaseName' | 'subjectName'>;

/** Receives a report: `query` is called once for each, with a function that writes it. */
export interface ReportSink {
  prolog: (text: string) => void;
  query: (position: number, write: (emit: (text: string) => void) => void) => void;
  epilog: (text: string, queries: number) => void;
}

export function singleFile(layout: Layout, output: ByteWriter): ReportSink {
  const emit = (text: string): void => output.text(text);
  return {
    prolog: emit,
    query(position, write) {
      if (position > 1) emit(layout.separator ?? '');
      write(emit);
    },
    epilog: emit,
  };
}

/** Checks the numbers of a part's queries, if they have any. */
export function queryOrderIn({ path, numbers }: Part): QueryOrder | undefined {
  return numbers && new QueryOrder(path, numbers);
}

export function refuseWrongCount({ path, queries }: Part, found: number): void {
  if (queries === undefined || found === queries) return;
  throw brokenAssumption(path, `expected a report on ${queries} queries, found ${found}`);
}

/** Joins consecutive query segments' reports, with the numbers and names of the unsplit report. */
export function joinReports(parts: Part[], layout: Layout, names: Names, sink: ReportSink): void {
  let position = 0;
  parts.forEach((part, index) => {
    const { path, queryOffset } = part;
    const context = (): Relabelling => ({ ...names, queryOffset, position });
    const reader = new ReportReader(path, layout);
    const prolog = reader.text('prolog');
    if (index === 0) sink.prolog(layout.relabel(prolog, 'prolog', context()));

    const order = layout.queryNumber && queryOrderIn(part);
    const startPosition = position;
    let laterRounds = 0;
    let previousHead = '';
    while (reader.hasQuery()) {
      const head = reader.text('head');
      const number = layout.queryNumber?.(head);
      if (order && number === undefined) throw brokenAssumption(path, 'a query has no number');
      if (layout.isLaterRound?.(head, previousHead)) laterRounds++;
      else position += order?.query(number!) ?? 0;
      position++;
      previousHead = head;
      sink.query(position, emit => {
        emit(layout.relabel(head, 'head', context()));
        const rewrite = layout.relabelHits?.(head, context());
        for (let line = reader.line('hits'); line !== undefined; line = reader.line('hits')) {
          emit(rewrite ? rewrite(line) : line);
        }
        emit(layout.relabel(reader.text('tail'), 'tail', context()));
      });
    }

    const epilog = reader.epilog();
    position += order?.end() ?? 0;
    refuseWrongCount(part, position - startPosition - laterRounds);
    if (index === parts.length - 1) {
      sink.epilog(layout.relabel(epilog, 'epilog', context()), position);
    }
  });
}
