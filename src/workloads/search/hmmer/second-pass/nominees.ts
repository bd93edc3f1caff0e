// Reads what the first pass found. templates/awk/list-hmmer-nominees.awk describes the file.
import { bufferBytesAmong, LineReader } from '../../../../formats/line-reader.js';
import { unexpectedOutput } from '../parts.js';

const FIRST_LINE = 'hpcgen-hmmer-nominees 1\n';
const QUERY_FIELDS = 8;
const NOMINEE_FIELDS = 7;

/** A target that may be among a query's hits. */
export interface Nominee {
  offset: number;
  bytes: number;
  /** Its place among all targets, from 1. */
  position: number;
  /** Its e-value among a single target, to two digits. Only used if the program counts targets. */
  pValue: number;
  /** Whether others in its segment have its name, so that the hit may be one of theirs. */
  sharesName: boolean;
  /** 0 if it has none. */
  accessionLength: number;
  name: string;
}

/** One query's first pass. */
export interface Findings {
  /** Targets, their letters, and how many passed each of the four filters. */
  counts: number[];
  nominees: Nominee[];
}

class NomineeFile {
  readonly #reader: LineReader;

  constructor(path: string, bufferBytes: number) {
    this.#reader = new LineReader(path, bufferBytes);
    if (this.#reader.line() !== FIRST_LINE) throw unexpectedOutput(path, 'not a list of nominees');
  }

  /** Adds the next query's counts and nominees. */
  addNext({ counts, nominees }: Findings): void {
    const [mark, ...numbers] = this.#fields(QUERY_FIELDS);
    if (mark !== 'query') throw unexpectedOutput(this.#reader.path, 'expected the next query');
    const rows = Number(numbers.pop());
    for (const [index, count] of numbers.entries()) {
      counts[index] = (counts[index] ?? 0) + Number(count);
    }
    for (let row = 0; row < rows; row++) {
      const [offset, bytes, position, pValue, namesakes, accessionLength, name = ''] =
        this.#fields(NOMINEE_FIELDS);
      nominees.push({
        offset: Number(offset),
        bytes: Number(bytes),
        position: Number(position),
        pValue: Number(pValue),
        sharesName: Number(namesakes) > 1,
        accessionLength: Number(accessionLength),
        name,
      });
    }
  }

  #fields(count: number): string[] {
    const line = this.#reader.line() ?? '';
    const fields = line.slice(0, -1).split(' ');
    if (line.endsWith('\n') && fields.length === count) return fields;
    throw unexpectedOutput(this.#reader.path, 'the list of nominees is cut short');
  }
}

/** The findings of each query of one segment in turn, from its file for each target segment. */
export function* findingsIn(paths: string[], queries: number): Generator<Findings> {
  const files = paths.map(path => new NomineeFile(path, bufferBytesAmong(paths.length)));
  for (let query = 0; query < queries; query++) {
    const findings: Findings = { counts: [], nominees: [] };
    for (const file of files) file.addNext(findings);
    findings.nominees.sort((a, b) => a.position - b.position);
    yield findings;
  }
}
