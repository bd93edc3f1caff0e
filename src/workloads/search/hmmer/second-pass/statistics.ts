// A second pass sees only the nominees. Its summary gets the counts of the whole first pass.
import { unexpectedOutput } from '../parts.js';
import { oneDecimal, sixDigits } from './printf.js';

const SUMMARY_START = 'Internal pipeline statistics summary:\n';
const LABEL_WIDTH = 29;
const COUNT_WIDTH = 15;
const TARGETS_LINE = /^Target \S+: +(\d+) {2}\(\d+ (.*)\)\n/;
const FILTER_LINE = /^Passed \S+ filter: .* \((\S+)\)\n/;

function withCount(line: string, count: number, rest: string): string {
  return `${line.slice(0, LABEL_WIDTH)}${String(count).padStart(COUNT_WIDTH)}  ${rest}\n`;
}

function filterLine(line: string, threshold: string, passed: number, targets: number): string {
  const share = sixDigits(passed / targets);
  const expected = oneDecimal(Number(threshold) * targets);
  return withCount(line, passed, `(${share}); expected ${expected} (${threshold})`);
}

export interface Summary {
  /** As in `Findings`. */
  counts: number[];
  /** How many targets the second pass was given. */
  searched: number;
  /** Whether -Z is the user's own. */
  statesZ: boolean;
}

export function* withWholeCounts(
  lines: Iterable<string>,
  { counts, searched, statesZ }: Summary,
  path: string,
): Generator<string> {
  const [targets = 0, letters = 0, ...passed] = counts;
  let isInSummary = false;
  let counted: number | undefined;
  for (const line of lines) {
    isInSummary ||= line === SUMMARY_START;
    if (!isInSummary) {
      yield line;
      continue;
    }
    const [, count, unit] = TARGETS_LINE.exec(line) ?? [];
    const [, threshold] = FILTER_LINE.exec(line) ?? [];
    if (count) counted = Number(count);
    if (unit) yield withCount(line, targets, `(${letters} ${unit})`);
    else if (threshold) yield filterLine(line, threshold, passed.shift() ?? 0, targets);
    else if (statesZ) yield line;
    else yield line.replace('[as set by --Z on cmdline]', '[actual number of targets]');
  }
  if (counted === searched && passed.length === 0) return;
  throw unexpectedOutput(path, `expected a summary of a search of ${searched} targets`);
}
