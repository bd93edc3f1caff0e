// Tabs that break a profile's YAML. The parser reports their effects, often on other lines.
import { type Document, isCollection, isScalar, visit } from 'yaml';
import { LineTally } from '../problems.js';

const TAB_INDENT = /^ *\t\s*[^\s#]/;
const TAB_FOR_COLON = /^ *\w+ *\t\s*[^\s:#]/;

/** Block scalars, quoted text and lists in brackets, whose lines may have tabs after the indent. */
function rangesAllowingTabs(document: Document): [start: number, end: number][] {
  const ranges: [number, number][] = [];
  visit(document, {
    Node(_, node) {
      const allowsTabs = isScalar(node) ? node.type !== 'PLAIN' : isCollection(node) && node.flow;
      if (allowsTabs && node.range) ranges.push([node.range[0], node.range[1]]);
    },
  });
  return ranges;
}

function linesMatching(pattern: RegExp, text: string, document: Document): LineTally {
  const ranges = rangesAllowingTabs(document);
  const tally = new LineTally();
  let offset = 0;
  for (const [index, line] of text.split('\n').entries()) {
    const isWithinValue = (): boolean =>
      line.startsWith(' ') && ranges.some(([start, end]) => start < offset && offset < end);
    if (pattern.test(line) && !isWithinValue()) tally.add(index + 1);
    offset += line.length + 1;
  }
  return tally;
}

const MISTAKES: [pattern: RegExp, cause: string, fix: string][] = [
  [TAB_INDENT, 'this line is indented with a tab, which YAML does not allow', 'use spaces'],
  [TAB_FOR_COLON, 'a tab separates the key from its value', 'write "key: value"'],
];

/** One message for all such tabs in a document with syntax errors, if it has any. */
export function describeTabs(
  text: string,
  document: Document,
  fileName: string,
): string | undefined {
  // A profile that is written as JSON needs no indentation.
  if (isCollection(document.contents) && document.contents.flow) return undefined;
  for (const [pattern, cause, fix] of MISTAKES) {
    const lines = linesMatching(pattern, text, document);
    if (lines.count === 0) continue;
    const where = lines.count > 1 ? ` on ${lines.toString()}` : '';
    return `${fileName}:${lines.firstLine}: ${cause}; ${fix}${where}`;
  }
  return undefined;
}
