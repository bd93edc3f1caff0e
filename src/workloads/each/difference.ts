// Finds and shows the first line in which two results differ.
import { linesOf } from '../../formats/line-reader.js';
import { excerpt } from '../../printable.js';
import { withoutIgnored } from './ignored-text.js';

const SHOWN_CHARACTERS = 100;
const CHARACTERS_BEFORE = 40;

export interface Difference {
  /** In the first file. */
  lineNumber: number;
  /** Undefined where a file has ended. */
  lines: [string | undefined, string | undefined];
}

type ComparedLine = { number: number; line: string; compared: string };

function* comparedLines(path: string, ignored: RegExp | undefined): Generator<ComparedLine, void> {
  let number = 0;
  for (const line of linesOf(path)) {
    number++;
    const compared = withoutIgnored(line, ignored);
    if (compared !== '') yield { number, line, compared };
  }
}

export function firstDifference(
  firstPath: string,
  secondPath: string,
  ignored: RegExp | undefined,
): Difference | undefined {
  const others = comparedLines(secondPath, ignored);
  let lineNumber = 0;
  for (const { number, line, compared } of comparedLines(firstPath, ignored)) {
    lineNumber = number;
    const other = others.next().value ?? undefined;
    if (other?.compared !== compared) return { lineNumber, lines: [line, other?.line] };
  }
  const extra = others.next().value;
  return extra ? { lineNumber: lineNumber + 1, lines: [undefined, extra.line] } : undefined;
}

type LabelledLine = [label: string, line: string | undefined];

/** Two lines of a message, which show a long line from shortly before the difference. */
export function quoteDifference(first: LabelledLine, second: LabelledLine): string[] {
  const [, a = ''] = first;
  const [, b = ''] = second;
  let common = 0;
  while (common < a.length && a[common] === b[common]) common++;
  const start = common < SHOWN_CHARACTERS - CHARACTERS_BEFORE ? 0 : common - CHARACTERS_BEFORE;
  const width = Math.max(first[0].length, second[0].length) + 1;

  function show(line: string | undefined): string {
    if (line === undefined) return '(no more lines)';
    const end = start + SHOWN_CHARACTERS + 1;
    const text = Buffer.from(line.slice(start, end), 'latin1').toString();
    const shown = excerpt(text, SHOWN_CHARACTERS) || '(an empty line)';
    return start > 0 ? `...${shown}` : shown;
  }
  return [first, second].map(([label, line]) => `  ${`${label}:`.padEnd(width)} ${show(line)}`);
}
