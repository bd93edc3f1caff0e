// Reads the commands of a page of the manual, and the output that it shows for them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from './command.js';

/** The code blocks of a page, or of the section under one heading, each with its language. */
export function blocksOf(page, heading) {
  const text = readFileSync(join(projectRoot, page), 'utf8');
  const section = heading ? text.split(/^## /m).find(part => part.startsWith(heading)) : text;
  const blocks = section.matchAll(/^```(\w*)\n([^]*?)^```$/gm);
  return [...blocks].map(([, language, content]) => ({ language, content }));
}

export function commandsIn(blocks) {
  return blocks.filter(({ language }) => language === 'sh').map(({ content }) => content);
}

/** A line without what differs from run to run: figures, paths and the width of columns. */
export function shapeOf(line) {
  return line
    .replace(/(?<=^|[ "(])\/[^\s",)]*/g, 'PATH')
    .replace(/\d[\d.,]*( (s|min|[KMG]?i?B)\b)?/g, 'N')
    .replace(/\s+/g, ' ')
    .trim();
}

/** The lines of output that the blocks show. An ellipsis stands for lines that are left out. */
export function shownLines(blocks) {
  const shown = blocks.filter(({ language }) => language === 'text');
  const lines = shown.flatMap(({ content }) => content.split('\n'));
  return lines.filter(line => !['', '…'].includes(line.trim()));
}
