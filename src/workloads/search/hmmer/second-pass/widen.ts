// Widens the columns of one query's outputs to those of the unsplit search. kept-hits.ts says why
// they can be narrower.
import type { Part } from '../parts.js';
import type { Widths } from './kept-hits.js';

/** The report's list of hits has eight numbers and then the name, usually at this column. */
const REPORT_NAME_COLUMN = 60;
const REPORT_NUMBERS = /^ +(?:\S+ +){8}/;
/** A description gets what the line has left after the name and so many other characters. */
const REPORT_FIXED_WIDTH = 61;
const MIN_DESCRIPTION_WIDTH = 32;
/** Within each section of --pfamtblout. */
const PFAM_NAMES_LINE = 3;
const PFAM_RULE_LINE = 4;

function withSpaces(line: string, column: number, count: number): string {
  if (count <= 0) return line;
  return line.slice(0, column) + ' '.repeat(count) + line.slice(column);
}

function widenReportRow(line: string, width: number, wider: number, lineWidth: number): string {
  const numbers = REPORT_NUMBERS.exec(line)?.[0];
  // The other line in the list marks the inclusion threshold.
  if (!numbers) return line;
  const descriptionColumn = numbers.length + width + 2;
  const maxWidth = Math.max(MIN_DESCRIPTION_WIDTH, lineWidth - wider - REPORT_FIXED_WIDTH);
  const description = line.slice(descriptionColumn, -1).slice(0, maxWidth);
  return `${line.slice(0, descriptionColumn)}${' '.repeat(wider - width)}${description}\n`;
}

/** `lineWidth` is Infinity under --notextw. */
export function* widenReport(
  lines: Iterable<string>,
  { shown }: Widths,
  lineWidth: number,
): Generator<string> {
  let width = Infinity;
  let headingLines = 0;
  for (const line of lines) {
    if (line.startsWith('    E-value  score  bias    E-value')) {
      width = line.indexOf(' Description') - REPORT_NAME_COLUMN;
      headingLines = 2;
    }
    if (line === '\n') width = Infinity;
    if (width >= shown) yield line;
    else if (headingLines > 0) yield withSpaces(line, REPORT_NAME_COLUMN + width, shown - width);
    else yield widenReportRow(line, width, shown, lineWidth);
    headingLines--;
  }
}

/** For --tblout and --domtblout, whose first columns are the target's name and accession. */
export function widenTable({ head, body, tail }: Part, widths: Widths): Part {
  const [groups = '', names = '', rule = ''] = head;
  const nameEnd = names.indexOf(' accession');
  const accessionEnd = names.search(/ ( tlen|query name)/);
  const nameSpaces = Math.max(0, widths.name - nameEnd);
  const accessionSpaces = Math.max(0, widths.accession - (accessionEnd - nameEnd - 1));
  const widen = (line: string, nameColumn = nameEnd, accessionColumn = accessionEnd): string =>
    withSpaces(withSpaces(line, accessionColumn, accessionSpaces), nameColumn, nameSpaces);
  function* rows(): Generator<string> {
    for (const line of body) yield widen(line);
  }
  // The first and third lines of the heading are aligned to the right.
  return { head: [widen(groups, 1, 1), widen(names), widen(rule, 1, nameEnd)], body: rows(), tail };
}

/** --pfamtblout has two sections, with a blank line between. */
export function* widenPfamTable(lines: Iterable<string>, widths: Widths): Generator<string> {
  let number = 0;
  let width = 0;
  for (const line of lines) {
    // The heading is one column wider than the rows, and has " " and "  bits" after the name.
    if (number === PFAM_NAMES_LINE) width = line.indexOf('   bits') - 1;
    if (number < PFAM_NAMES_LINE || line === '\n') yield line;
    else yield withSpaces(line, number === PFAM_RULE_LINE ? 1 : width, widths.name - width);
    number = line === '\n' ? 0 : number + 1;
  }
}
