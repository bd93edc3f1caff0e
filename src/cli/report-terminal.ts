import { FINDINGS_TITLE, type Report, type Section, type Table } from '../report/description.js';
import { printable } from '../report/quantities.js';
import { indented } from '../words.js';
import { tableLines } from '../table.js';

const bullets = (items: string[]): string[] => items.map(item => `- ${printable(item)}`);

function columns({ headings, rows, wordColumns }: Table): string[] {
  const cells = [headings, ...rows].map(row => row.map(printable));
  const widths = headings.map((_, column) => Math.max(...cells.map(row => row[column]!.length)));
  const alignWords = (cell: string, column: number): string =>
    wordColumns.includes(column) ? cell.padEnd(widths[column]!) : cell;
  const padded = cells.map(row => row.map(alignWords));
  return tableLines(padded, 0);
}

function section({ title, paragraphs = [], table, points = [] }: Section): string {
  const lines = paragraphs.map(printable);
  if (table) lines.push(...columns(table));
  lines.push(...bullets(points));
  return `${title}\n${indented(lines.join('\n'))}`;
}

export function asTerminalSummary(report: Report): string {
  const { title, subject, answer, caveat, figures, quotation, findings, sections } = report;
  const headline = columns({
    headings: figures.map(({ label }) => label),
    rows: [figures.map(({ value }) => value)],
    wordColumns: figures.map((_, column) => column),
  });
  const opening = [`${title}: ${subject}`];
  if (answer) opening.push('', answer);
  opening.push(caveat);

  const blocks = [opening.map(printable).join('\n'), indented(headline.join('\n'))];
  if (quotation) blocks.push(section({ title: quotation.title, paragraphs: [quotation.text] }));
  if (answer) blocks.push(section({ title: FINDINGS_TITLE, points: findings }));
  else blocks.push(bullets(findings).join('\n'));
  blocks.push(...sections.filter(({ detail }) => !detail).map(section));
  return `${blocks.join('\n\n')}\n`;
}
