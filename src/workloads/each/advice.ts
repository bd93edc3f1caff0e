// Guesses why the halves of a sample gave another result than the whole, and what would help.
import { LineReader, linesOf } from '../../formats/line-reader.js';
import type { Difference } from './difference.js';
import { optionFor, type Output } from './settings.js';

const USUAL_CAUSES =
  'Sorting, clustering, running numbers, totals and training on the input all do this.';

/** The paths of one output's results on the sample. */
export interface SampleResults {
  whole: string;
  joinedHalves: string;
  secondHalf: string;
}

function countLines(path: string): number {
  const lines = linesOf(path);
  let count = 0;
  while (!lines.next().done) count++;
  return count;
}

const firstLine = (path: string): string | undefined => new LineReader(path).line();
const withoutNumbers = (line = ''): string => line.replace(/\d+/g, '0');

export function adviceOn(output: Output, results: SampleResults, { lines }: Difference): string[] {
  const [wholeLine, splitLine] = lines;
  if (output.join === 'plain' && splitLine?.startsWith('##gff-version')) {
    return [`For GFF3, add "${optionFor(output, '--join', 'gff3')}".`];
  }
  const extraLines = countLines(results.joinedHalves) - countLines(results.whole);
  const beginsBoth = [results.whole, results.secondHalf].every(
    path => firstLine(path) === splitLine,
  );
  if (extraLines > 0 && beginsBoth) {
    return [`If that line begins a header, add "${optionFor(output, '--header-lines', 'N')}".`];
  }
  if (extraLines === -1) {
    return [
      USUAL_CAUSES,
      'So does a header line in the input, which only the first chunk gets. Remove such a line.',
    ];
  }
  if (extraLines === 0 && withoutNumbers(wholeLine) === withoutNumbers(splitLine)) {
    return [
      USUAL_CAUSES,
      'If this is a running number that you do not need, name it with --ignore REGEX.',
    ];
  }
  return [USUAL_CAUSES];
}
