import { RunError } from '../errors.js';
import type { ByteWriter } from '../formats/byte-writer.js';
import { bufferBytesAmong, linesOf } from '../formats/line-reader.js';
import { HitList, type MergeCounts, type QueryRange, type RankingRules } from './hit-list.js';
import { RankedTableReader } from './ranked-table-reader.js';

interface Rows {
  /** In the arena. */
  start: number;
  end: number;
  count: number;
}

/** Merges the ranked tables of a query segment's database segments, one query at a time. */
class TableMerger {
  queriesAtLimit = 0;
  readonly #readers: RankedTableReader[];
  /** The rows of the query at hand. */
  #arena = Buffer.allocUnsafe(2 ** 20);
  /** The next query with hits; Infinity when there is none. */
  nextQuery: number;

  constructor(
    paths: string[],
    private readonly rules: RankingRules,
    range: QueryRange,
  ) {
    this.#readers = paths.map(path => new RankedTableReader(path, bufferBytesAmong(paths.length)));
    for (const reader of this.#readers) while (reader.query < range.first) reader.advance();
    this.nextQuery = this.#readers.reduce((least, reader) => Math.min(least, reader.query), Infinity);
  }

  get fieldsLine(): string | undefined {
    return this.#readers.find(reader => reader.fieldsLine)?.fieldsLine;
  }

  /** The kept subjects of `nextQuery`, best first. They stay valid until the next call. */
  take(): Rows[] {
    const query = this.nextQuery;
    const hits = new HitList<Rows>(this.rules);
    let used = 0;
    let next = Infinity;
    for (let segment = 0; segment < this.#readers.length; segment++) {
      const reader = this.#readers[segment]!;
      for (let position = 0; reader.query === query; position++, reader.advance()) {
        const { evalue, firstScore, topScore, bytes } = reader;
        if (!hits.offer(evalue, firstScore)) continue;
        this.#store(reader, used);
        hits.add({ evalue, firstScore, topScore, segment, position, content: { start: used, end: (used += bytes), count: reader.rows } });
      }
      if (reader.query < next) next = reader.query;
    }
    this.nextQuery = next;
    if (hits.offered >= this.rules.limit) this.queriesAtLimit++;
    return hits.ranked().map(hit => hit.content);
  }

  write(subjects: Rows[], output: ByteWriter): void {
    for (const { start, end } of subjects) output.bytes(this.#arena, start, end);
  }

  #store({ source, bytes }: RankedTableReader, at: number): void {
    if (at + bytes > this.#arena.length) this.#arena = Buffer.concat([this.#arena], 2 * (at + bytes));
    source.buffer.copy(this.#arena, at, source.start, source.start + bytes);
  }
}

/** Writes the rows that one search of the whole database would have written, in its order. */
export function mergeTables(paths: string[], rules: RankingRules, range: QueryRange, output: ByteWriter): MergeCounts {
  const merger = new TableMerger(paths, rules, range);
  while (merger.nextQuery <= range.last && merger.nextQuery !== Infinity) merger.write(merger.take(), output);
  return { queriesAtLimit: merger.queriesAtLimit };
}

/** The same for format 7. Its comments come from `blankPath`, BLAST's report on these queries when nothing is hit. */
export function mergeCommentedTables(paths: string[], rules: RankingRules, range: QueryRange, blankPath: string, output: ByteWriter): MergeCounts {
  const merger = new TableMerger(paths, rules, range);
  let query = 0;
  for (const line of linesOf(blankPath)) {
    const closing = line.startsWith('# BLAST processed ');
    if (/^# T?BLAST[NPX] /.test(line)) query++;
    if (!closing && (query < range.first || query > range.last)) continue;
    if (line !== '# 0 hits found\n' || merger.nextQuery !== query) {
      output.text(line);
      continue;
    }
    const subjects = merger.take();
    output.text(`${merger.fieldsLine}\n# ${subjects.reduce((sum, rows) => sum + rows.count, 0)} hits found\n`);
    merger.write(subjects, output);
  }
  if (merger.nextQuery <= range.last) throw new RunError(`${blankPath}: query ${merger.nextQuery} has hits, but no place in BLAST's report`);
  return { queriesAtLimit: merger.queriesAtLimit };
}
