import { hpcgenVersion } from '../../installation.js';
import {
  type Chart,
  FINDINGS_TITLE,
  type Report,
  type Section,
  type Table,
} from '../description.js';
import { printable } from '../quantities.js';
import { drawChart } from './charts.js';
import { STYLE } from './style.js';

/**
 * The charts are drawn beforehand, so the page needs no script, and reads the same in a mail viewer
 * or on paper.
 */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

function escaped(text: string): string {
  return printable(text).replace(/[&<>"']/g, character => `&#${character.charCodeAt(0)};`);
}

function element(tag: string, text: string, className?: string): string {
  const attribute = className ? ` class="${className}"` : '';
  return `<${tag}${attribute}>${escaped(text)}</${tag}>`;
}

function list(items: string[]): string {
  if (items.length === 0) return '';
  const elements = items.map(item => element('li', item));
  return `<ul>${elements.join('\n')}</ul>`;
}

function table({ headings, rows, wordColumns }: Table): string {
  const classOf = (column: number): string | undefined =>
    wordColumns.includes(column) ? 'words' : undefined;
  function row(tag: string, cells: string[]): string {
    const elements = cells.map((cell, column) => element(tag, cell, classOf(column)));
    return `<tr>${elements.join('')}</tr>`;
  }
  const head = row('th', headings);
  const body = rows.map(cells => row('td', cells)).join('\n');
  return `<div class="table"><table><thead>${head}</thead><tbody>${body}</tbody></table></div>`;
}

function chartFigure(chart: Chart, wide: boolean): string {
  const attribute = wide ? ' class="wide"' : '';
  const caption = element('figcaption', chart.title);
  const svg = drawChart(chart, wide);
  const image = `<div role="img" aria-label="${escaped(chart.title)}">${svg}</div>`;
  return `<figure${attribute}>${caption}${image}</figure>`;
}

/** Two line charts stand side by side. Any other chart takes the page's width. */
function chartFigures(charts: Chart[]): string {
  if (charts.length === 0) return '';
  const paired = charts.filter(({ kind }) => kind === 'lines').length === 2;
  const figures = charts.map(chart => chartFigure(chart, !paired || chart.kind !== 'lines'));
  return `<div class="charts">${figures.join('\n')}</div>`;
}

function section(content: Section): string {
  const { title, paragraphs = [], charts = [], points = [] } = content;
  const parts = [
    element('h2', title),
    ...paragraphs.map(paragraph => element('p', paragraph)),
    chartFigures(charts),
    content.table ? table(content.table) : '',
    list(points),
  ];
  return `<section>${parts.filter(Boolean).join('\n')}</section>`;
}

function headlineFigures({ figures }: Report): string {
  const items = figures.map(
    ({ label, value }) => `<div>${element('dt', label)}${element('dd', value)}</div>`,
  );
  return `<dl class="figures">${items.join('')}</dl>`;
}

/** What comes between the title and the sections. */
function opening(report: Report): string {
  const { subject, answer, caveat, quotation, findings } = report;
  const parts = [element('p', subject, 'subject')];
  if (answer) parts.push(element('p', answer, 'answer'));
  parts.push(element('p', caveat, 'caveat'), headlineFigures(report));
  if (quotation) parts.push(element('h2', quotation.title), element('blockquote', quotation.text));
  if (answer) parts.push(element('h2', FINDINGS_TITLE));
  parts.push(list(findings));
  return parts.join('\n');
}

function footer(): string {
  const today = new Date().toISOString().slice(0, 10);
  const credit = `Written by hpcgen ${hpcgenVersion} on ${today}.`;
  return element('footer', `${credit} Charts drawn with Apache ECharts.`);
}

export function asHtml(report: Report): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
${element('title', `${report.title}: ${report.subject}`)}
<style>${STYLE}</style>
</head>
<body>
${element('h1', report.title)}
${opening(report)}
${report.sections.map(section).join('\n')}
${footer()}
</body>
</html>
`;
}
