/** A report is a prolog, then each query's head, hits and tail of statistics, then an epilog. */
export type Section = 'prolog' | 'head' | 'hits' | 'tail' | 'between' | 'epilog';

/** How one segment's report differs from its part of the unsplit report. */
export interface Relabelling {
  /** Added to BLAST's running number in "Query_N". */
  queryOffset: number;
  /** The current query's place in the whole report, from 1. In the epilog, the query count. */
  position: number;
  /** What the user called the database, or the subject file. */
  databaseName: string;
  subjectName?: string;
}

/** The line structure of one output format. Text is Latin-1, and lines keep their line feeds. */
export interface Layout {
  /** The section that a line belongs to, given the line before it and that one's section. */
  sectionOf: (line: string, section: Section, previousLine: string) => Section;
  /** Cuts in two a line in which the tool has run two sections together. */
  splitLine?: (line: string) => [string, string] | undefined;
  /** The N of "Query_N" in a query's head, where the format has it. */
  queryNumber?: (head: string) => number | undefined;
  /** Whether a head goes on with the query of the one before it, as psiblast's rounds do. */
  isLaterRound?: (head: string, previousHead: string) => boolean;
  /** Stands between two queries. */
  separator?: string;
  /** Rewrites a whole prolog, head, tail or epilog. */
  relabel: (text: string, section: Section, context: Relabelling) => string;
  /** Makes a rewriter for one query's lines of hits, if they need one. */
  relabelHits?: (head: string, context: Relabelling) => ((line: string) => string) | undefined;
  /** Turns the tail of a query without hits into that of the same query with some. */
  tailWithHits?: (tail: string) => string;
  /** Whether a line in the hits section shows that there is a hit. */
  isHit: (line: string) => boolean;
}

export function shiftQueryNumbers(text: string, offset: number): string {
  if (offset === 0) return text;
  return text.replace(
    /\bQuery_(\d+)\b/g,
    (_, number: string) => `Query_${Number(number) + offset}`,
  );
}
