// Tasks have their own file names, and options that the user did not give. This restores the lines
// that show them.
import { utf8AsLatin1 } from '../../../formats/byte-writer.js';
import type { HmmerCommand } from './command.js';

const HEADER_LABEL_WIDTH = 35;
const TRAILER_LABEL_WIDTH = 19;

/** The header's line for each option that names an output. */
const OUTPUT_LABELS: Record<string, RegExp> = {
  '-o': /^# output directed to file:/,
  '-A': /^# MSA of (all )?hits saved to file:/,
  '--tblout': /^# (per-seq )?hits tabular output:/,
  '--domtblout': /^# per-dom hits tabular output:/,
  '--pfamtblout': /^# pfam-style tabular hit output:/,
  '--dfamtblout': /^# hits output in Dfam format:/,
  '--aliscoresout': /^# alignment scores output:/,
  '--hmmout': /^# hmm output:/,
};
/** The same for the other options that hpcgen may add. */
const ADDED_LABELS: Record<string, RegExp> = {
  '-Z': /^# sequence search space set to:/,
  '--qformat': /^# query format asserted:/,
  '--dna': /^# input query is asserted as: +DNA/,
  '--rna': /^# input query is asserted as: +RNA/,
};
const QUERIES_LABEL = /^# query (HMM |sequence )?file:/;
const TARGETS_LABEL = /^# target (HMM|sequence) database:/;
const THREADS_LABEL = /^# (number of worker threads|multithread parallelization):/;
export const ALIGNMENT_SAVED =
  /^(# Alignment of \d+ hits satisfying inclusion thresholds saved to: ).*\n/gm;

export function headerLine(label: string, value: string | number): string {
  return `${`# ${label}:`.padEnd(HEADER_LABEL_WIDTH)}${value}\n`;
}

function withValue(line: string, labelWidth: number, value: string): string {
  return `${line.slice(0, labelWidth)}${utf8AsLatin1(value)}\n`;
}

function optionOf(line: string, labels: Record<string, RegExp>): string | undefined {
  return Object.keys(labels).find(name => labels[name]!.test(line));
}

/** "" if the unsplit command has no such line. */
function userHeaderLine(line: string, command: HmmerCommand): string {
  if (THREADS_LABEL.test(line)) return '';
  if (QUERIES_LABEL.test(line)) return withValue(line, HEADER_LABEL_WIDTH, command.queries);
  if (TARGETS_LABEL.test(line)) return withValue(line, HEADER_LABEL_WIDTH, command.targets);
  const output = optionOf(line, OUTPUT_LABELS);
  const option = output ?? optionOf(line, ADDED_LABELS);
  if (option && !command.has(option)) return '';
  return output ? withValue(line, HEADER_LABEL_WIDTH, command.value(output)!) : line;
}

/** A header ends with the threads, a rule and a blank line. */
export function userHeader(lines: string[], command: HmmerCommand, threadsLine = ''): string[] {
  return lines.map(line => userHeaderLine(line, command)).toSpliced(-2, 0, threadsLine);
}

/** Within the report, only the line about -A names a file. */
export function userReportLines(lines: string, command: HmmerCommand): string {
  const name = utf8AsLatin1(command.value('-A')!);
  return lines.replace(ALIGNMENT_SAVED, (_, label: string) => `${label}${name}\n`);
}

/** The comment lines at the end of a table. */
export function userTrailer(lines: string[], command: HmmerCommand): string[] {
  const options = command.options.flatMap(({ name, value }) => [name, value ?? []].flat());
  const words = [command.executable, ...options, ...command.files];
  const values: Record<string, string> = {
    '# Query file:': command.queries,
    '# Target file:': command.targets,
    '# Option settings:': `${words.join(' ')} `,
  };
  return lines.map(line => {
    const value = values[line.slice(0, TRAILER_LABEL_WIDTH).trimEnd()];
    return value === undefined ? line : withValue(line, TRAILER_LABEL_WIDTH, value);
  });
}
