// The alignment summary that bowtie2 prints at its end. Those of all chunks add up to the one that
// the unsplit command prints, which programs such as MultiQC read.
import { sumOf } from '../../../numbers.js';

export const SUMMARY_LINES =
  '^([0-9]+ reads(; of these:)?|[0-9.]+% overall alignment rate|    ----|' +
  ' +[0-9]+ .*(aligned |of these:).*)$';

const COUNT_LINE = /^( *)(\d+) (\(\S+%\) )?(.*)$/;
const RULE = '    ----';
/** A rule stands before each line that begins so. */
const AFTER_RULE = 'pairs aligned ';
/** The lines that count aligned reads, and those that count aligned pairs. */
const ALIGNED_READS = /^aligned (exactly 1|>1) time/;
const ALIGNED_PAIRS = /^aligned (concordantly (exactly 1|>1)|discordantly 1) time/;

/** A line, and the lines that are indented below it. */
interface Count {
  indent: string;
  label: string;
  value: number;
  showsShare: boolean;
  parts: Count[];
}

/** As C rounds: an exact tie, such as 12.125, goes to the even digit. */
function percentOf(part: number, whole: number): string {
  const percent = whole === 0 ? 0 : (100 * part) / whole;
  const roundsDown = (8 * percent) % 4 === 1;
  return `${(roundsDown ? percent - 0.001 : percent).toFixed(2)}%`;
}

function partOf(parent: Count, line: Omit<Count, 'value' | 'parts'>): Count {
  const known = parent.parts.find(({ label }) => label === line.label);
  if (known) return known;
  const added = { ...line, value: 0, parts: [] };
  // Pairs come before single reads, whichever chunk has them first.
  if (line.label.startsWith('were paired')) parent.parts.unshift(added);
  else parent.parts.push(added);
  return added;
}

function addLines(total: Count, text: string): void {
  const parents = [total];
  for (const line of text.split('\n')) {
    const [, indent, digits, share, label = ''] = COUNT_LINE.exec(line) ?? [];
    if (indent === undefined) continue;
    while (parents.length > 1 && parents.at(-1)!.indent.length >= indent.length) parents.pop();
    const showsShare = share !== undefined;
    const count = indent === '' ? total : partOf(parents.at(-1)!, { indent, label, showsShare });
    count.value += Number(digits);
    if (count !== total) parents.push(count);
  }
}

function linesBelow(parent: Count): string[] {
  return parent.parts.flatMap(count => {
    const { indent, label, value, showsShare } = count;
    const share = showsShare ? `(${percentOf(value, parent.value)}) ` : '';
    const rule = label.startsWith(AFTER_RULE) ? [RULE] : [];
    return [...rule, `${indent}${value} ${share}${label}`, ...linesBelow(count)];
  });
}

function alignedReadsIn({ label, value, parts }: Count): number {
  if (ALIGNED_READS.test(label)) return value;
  if (ALIGNED_PAIRS.test(label)) return 2 * value;
  return sumOf(parts, alignedReadsIn);
}

export function addSummaries(texts: string[]): string[] {
  // With --quiet, bowtie2 prints none.
  if (texts.every(text => text === '')) return [];
  const total: Count = { indent: '', label: '', value: 0, showsShare: false, parts: [] };
  for (const text of texts) addLines(total, text);
  const pairs = total.parts.find(({ label }) => label.startsWith('were paired'))?.value ?? 0;
  return [
    total.value === 0 ? '0 reads' : `${total.value} reads; of these:`,
    ...linesBelow(total),
    `${percentOf(alignedReadsIn(total), total.value + pairs)} overall alignment rate`,
  ];
}
