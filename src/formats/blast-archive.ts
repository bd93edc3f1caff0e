// BLAST's archive (-outfmt 11): ASN.1 text with one record for each batch of queries. NCBI's writer
// indents by depth, so the parts that matter here are found by their lines, and everything else
// passes through untouched.
import { RunError } from '../errors.js';
import { LineReader } from './line-reader.js';

const RECORD_START = 'Blast4-archive ::= {\n';
const ALIGNMENTS_START = '    alignments {\n';
const SPACE = 32;
const ALIGNMENT_END = Buffer.from('\n      }');

/** All of a subject's alignments with one query. */
export interface ArchivedSubject {
  /** Counted from 1 in the file that was searched. */
  query: number;
  evalue: number;
  firstScore: number;
  topScore: number;
  /** The alignments, joined by commas, with nothing after the last closing brace. */
  text: string;
}

/**
 * Whether a line leaves a quoted string open or closes one. Long strings wrap, and a quote in one
 * is doubled.
 */
function togglesString(line: string): boolean {
  let toggles = false;
  for (let at = line.indexOf('"'); at !== -1; at = line.indexOf('"', at + 1)) toggles = !toggles;
  return toggles;
}

function truncated(path: string): RunError {
  return new RunError(
    `${path}: this BLAST archive is truncated within a record; delete it and submit the run again`,
  );
}

function unexpected(path: string, what: string, text: string): RunError {
  const shown = JSON.stringify(text.trim().slice(0, 80));
  return new RunError(
    `${path}: this BLAST archive has a layout that hpcgen does not know: ` +
      `${what} ${shown}. Plan again with --db-segments 1`,
  );
}

/** Reads one record after another: `opening`, any number of `alignment`s, then `closing`. */
export class ArchiveReader {
  readonly #source: LineReader;

  constructor(path: string, bufferBytes?: number) {
    this.#source = new LineReader(path, bufferBytes);
  }

  /**
   * Passes on the lines up to the list of alignments, and returns the queries' numbers; undefined
   * at the file's end.
   */
  opening(receive?: (line: string) => void): number[] | undefined {
    const first = this.#source.line();
    if (first === undefined) return undefined;
    if (first !== RECORD_START) throw unexpected(this.#source.path, 'a record begins with', first);
    receive?.(first);
    const queries: number[] = [];
    this.#readThrough(ALIGNMENTS_START, line => {
      const number = /^ {14}local str "Query_(\d+)"$/m.exec(line)?.[1];
      if (number !== undefined) queries.push(Number(number));
      receive?.(line);
    });
    return queries;
  }

  /** The next alignment of this record, without what follows its closing brace. */
  alignment(): string | undefined {
    const source = this.#source;
    if (!source.ensure(6)) throw truncated(source.path);
    // An alignment is indented by six spaces, and the brace that closes the list by four.
    if (source.buffer[source.start + 4] !== SPACE) return undefined;
    for (let searched = 0; ;) {
      const found = source.buffer.indexOf(ALIGNMENT_END, source.start + searched);
      const end = found + ALIGNMENT_END.length;
      if (found !== -1 && end <= source.end) {
        const text = source.buffer.toString('latin1', source.start, end);
        source.start = end;
        source.line();
        return text;
      }
      searched = Math.max(0, source.end - source.start - ALIGNMENT_END.length);
      if (!source.fill()) throw truncated(source.path);
    }
  }

  /** Passes on the rest of the record, from the brace that closes the alignments. */
  closing(receive?: (line: string) => void): void {
    this.#readThrough('}\n', line => receive?.(line));
  }

  #readThrough(last: string, receive: (line: string) => void): void {
    for (let inString = false; ;) {
      const line = this.#source.line();
      if (line === undefined) throw truncated(this.#source.path);
      receive(line);
      if (!inString && line === last) return;
      inString = inString !== togglesString(line);
    }
  }
}

const IDS = /\n( +)ids \{\n +local str "Query_(\d+)",\n([^]*?)\n\1\}/;
const SCORES =
  /id str "(score|e_value|sum_e)",\n +value (?:int (\d+)|real \{ (\d+), 10, (-?\d+) \})/g;

function addScores(subject: ArchivedSubject, alignment: string): void {
  for (const [, name, score, digits, exponent] of alignment.matchAll(SCORES)) {
    if (name === 'score') subject.topScore = Math.max(subject.topScore, Number(score));
    else subject.evalue = Math.min(subject.evalue, Number(`${digits}e${exponent}`));
    if (subject.firstScore < 0) subject.firstScore = subject.topScore;
  }
}

/**
 * The subjects of every query in an archive, in order, whatever its batches. `onRecord` gets each
 * batch's queries first.
 */
export function* archivedSubjects(
  path: string,
  onRecord: (queries: number[]) => void,
  bufferBytes?: number,
): Generator<ArchivedSubject> {
  const reader = new ArchiveReader(path, bufferBytes);
  for (let queries = reader.opening(); queries !== undefined; queries = reader.opening()) {
    onRecord(queries);
    let subject: ArchivedSubject | undefined;
    let subjectId: string | undefined;
    for (let text = reader.alignment(); text !== undefined; text = reader.alignment()) {
      const [, , query, id] = IDS.exec(text) ?? [];
      if (query === undefined) {
        throw unexpected(path, 'an alignment names no query, and begins', text);
      }
      if (subject?.query === Number(query) && id === subjectId) {
        subject.text += `,\n${text}`;
      } else {
        if (subject) yield subject;
        subject = { query: Number(query), evalue: Infinity, firstScore: -1, topScore: -1, text };
        subjectId = id;
      }
      addScores(subject, text);
    }
    if (subject) yield subject;
    reader.closing();
  }
}

/** Gives each record the name of another database. */
export function* withDatabaseName(lines: Iterable<string>, name: string): Generator<string> {
  const quotedName = name.replaceAll('"', '""');
  let inString = false;
  let inName = false;
  for (const line of lines) {
    inName ||= !inString && line.startsWith('      subject database "');
    inString = inString !== togglesString(line);
    if (!inName) yield line;
    else if (!inString) yield `      subject database "${quotedName}",\n`;
    inName &&= inString;
  }
}

const MASKS = /(?<=^ {4}masks \{\n)( {6}\{\n[^]*?\n {6}\})(?=\n {4}\})/m;
const BETWEEN_MASKS = /(?<=^ {6}\}),\n/m;
const MASK_INTERVALS = /packed-int \{\n[^]*\n {10}\}/;
const BEYOND_ANY_QUERY = 2 ** 31 - 8;

/** A mask that hides nothing of `query`, laid out like `model`. */
function emptyMask(model: string, query: number): string {
  const range = `from ${BEYOND_ANY_QUERY}, to ${BEYOND_ANY_QUERY + 1}`;
  return model.replace(
    MASK_INTERVALS,
    `packed-int { { ${range}, id local str "Query_${query}" } }`,
  );
}

/**
 * blast_formatter hands a record's masks to its first queries in turn, whichever queries they name.
 * So each query that has none, and comes before one that has, gets a mask that lies beyond its end.
 */
export function withMaskForEveryQuery(closing: string, firstQuery: number): string {
  return closing.replace(MASKS, masks => {
    const filled: string[] = [];
    let next = firstQuery;
    for (const mask of masks.split(BETWEEN_MASKS)) {
      const query = Number(/"Query_(\d+)"/.exec(mask)?.[1]);
      for (; next < query; next++) filled.push(emptyMask(mask, next));
      filled.push(mask);
      next = query + 1;
    }
    return filled.join(',\n');
  });
}
