import { FINDINGS_TITLE, type Report, type Section, type Table } from './description.js';
import { printable } from './quantities.js';

/** Escapes markup, and what GitHub would turn into a link, a formula or a mention. */
function text(plain: string): string {
  return printable(plain)
    .replace(/[\\`*_[\]<>|~&$#@]|:(?=\/\/)|(?<=www)\./gi, '\\$&')
    .replace(/^(\d*)([-+.)])(?= )/, '$1\\$2');
}

const list = (items: string[]): string => items.map(item => `- ${text(item)}`).join('\n');

function table({ headings, rows, wordColumns }: Table): string {
  const rule = headings.map((_, column) => (wordColumns.includes(column) ? '---' : '---:'));
  const lines = [headings.map(text), rule, ...rows.map(row => row.map(text))];
  return lines.map(cells => `| ${cells.join(' | ')} |`).join('\n');
}

function section({ title, paragraphs = [], table: content, points = [] }: Section): string[] {
  const blocks = [`## ${text(title)}`, ...paragraphs.map(text)];
  if (content) blocks.push(table(content));
  if (points.length > 0) blocks.push(list(points));
  return blocks;
}

export function asMarkdown(report: Report): string {
  const { title, subject, answer, caveat, figures, quotation, findings, sections } = report;
  const headline = table({
    headings: figures.map(({ label }) => label),
    rows: [figures.map(({ value }) => value)],
    wordColumns: [],
  });
  const blocks = [`# ${text(title)}`, text(subject)];
  if (answer) blocks.push(`**${text(answer)}**`);
  blocks.push(`> ${text(caveat)}`, headline);
  if (quotation) blocks.push(`## ${text(quotation.title)}`, text(quotation.text));
  if (answer) blocks.push(`## ${FINDINGS_TITLE}`);
  blocks.push(list(findings), ...sections.flatMap(section));
  return `${blocks.join('\n\n')}\n`;
}
