// What the aligners that are built into hpcgen have in common on their command lines.
import { commandLine } from '../../shell.js';
import type { Word } from '../files.js';
import type { ReadFiles } from './aligner.js';
import { type Arguments, wordsOf } from './arguments.js';
import type { BuiltInOption } from './built-in-command.js';

export const READ_OPTIONS: BuiltInOption[] = [
  [
    '--reads FILE',
    'FASTQ or FASTA, plain or compressed; "-" is standard input. Required, and may be repeated',
  ],
  ['--mates FILE', "The reads' mates, in the same order. Default: single-end reads"],
  ['-R, --read-group LINE', "A header line such as '@RG\\tID:a\\tSM:b'. Default: none"],
];
export const SORT_OPTION: BuiltInOption = [
  '--sort',
  'Sort the records by coordinate, and index them. Default: the order of the reads',
];

export function readFilesOf(given: Arguments): ReadFiles[] {
  const reads = given.values('--reads');
  const mates = given.values('--mates');
  if (reads.length === 0) given.refuse('name the reads with --reads');
  if (mates.length === 0) return reads.map(name => ({ layout: 'single', names: [name] }));
  if (mates.length !== reads.length) given.refuse('give --mates once for each --reads');
  return reads.map((name, at) => ({ layout: 'paired', names: [name, mates[at]!] }));
}

export function readGroupOf(given: Arguments): string | undefined {
  const line = given.value('--read-group')?.replaceAll('\\t', '\t');
  if (line === undefined) return undefined;
  if (!/^@RG(\t[A-Za-z]\w:[ -~]+)+$/.test(line) || !line.includes('\tID:')) {
    given.refuse("--read-group: expected a line such as '@RG\\tID:a\\tSM:b'");
  }
  return line;
}

export function builtInWords(name: string, given: Arguments): Word[] {
  const marked = given.options.flatMap(({ flag, value }): Word[] => {
    if (flag === '--output') return [flag, { output: value! }];
    if (flag === '--reads' || flag === '--mates') return [flag, { input: value! }];
    return wordsOf({ flag, value });
  });
  return [name, ...marked];
}

/** Bash that runs one of a workload's `steps`. `words` are bash too. */
export function stepCall(
  workload: string,
  step: string,
  options: object,
  ...words: string[]
): string {
  const call = commandLine(['step', workload, step, JSON.stringify(options)]);
  return ['"${hpcgen[@]}"', call, ...words].join(' ');
}
