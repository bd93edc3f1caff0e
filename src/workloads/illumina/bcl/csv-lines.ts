// Reads a table as spreadsheets save it: with commas, semicolons or tabs.
import { CsvError, parse } from 'csv-parse/sync';
import { InputError } from '../../../errors.js';
import { excerpt } from '../../../printable.js';

/** A title in small letters and digits only. */
export const keyOf = (text: string): string => text.toLowerCase().replace(/[^a-z\d]/g, '');

const MAX_CAUSE_CHARACTERS = 120;

export interface Line {
  line: number;
  cells: string[];
}

/** The mark that occurs most often in a line. */
function delimiterOf(line: string): string {
  let best = ',';
  for (const mark of [';', '\t']) {
    if (line.split(mark).length > line.split(best).length) best = mark;
  }
  return best;
}

/** The lines that are not empty. `typicalLine` finds one that shows the delimiter. */
export function linesOf(text: string, name: string, typicalLine: RegExp): Line[] {
  // Some people escape a quote with a backslash.
  const source = text.replace(/\\"(?![,;\t]|$)/gm, '""');
  try {
    const records = parse(source, {
      delimiter: delimiterOf(typicalLine.exec(text)?.[0] ?? ''),
      record_delimiter: '\n',
      info: true,
      relax_column_count: true,
      relax_quotes: true,
      comment: '#',
      comment_no_infix: true,
    }) as unknown as { record: string[]; info: { lines: number } }[];
    return records
      .map(({ record, info }) => ({ line: info.lines, cells: record.map(cell => cell.trim()) }))
      .filter(({ cells }) => cells.some(Boolean));
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const cause = excerpt(error.message, MAX_CAUSE_CHARACTERS);
    throw new InputError(`${name}:${String(error.lines)}: not valid CSV: ${cause}`);
  }
}
