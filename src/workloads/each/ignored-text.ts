// --ignore: text that may differ when two results or two headers are compared.
import { utf8AsLatin1 } from '../../formats/byte-writer.js';

/** For lines that are read as Latin-1. Undefined without patterns. */
export function ignoredPattern(patterns: string[]): RegExp | undefined {
  if (patterns.length === 0) return undefined;
  const sources = patterns.map(pattern => new RegExp(utf8AsLatin1(pattern)).source);
  return new RegExp(sources.map(source => `(?:${source})`).join('|'), 'g');
}

/** What is compared of a line. It is empty if the whole line is ignored. */
export function withoutIgnored(line: string, pattern: RegExp | undefined): string {
  if (!pattern) return line;
  const text = line.replace(/\r?\n$/, '');
  const kept = text.replace(pattern, '');
  if (kept === '' && text !== '') return '';
  return kept + line.slice(text.length);
}
