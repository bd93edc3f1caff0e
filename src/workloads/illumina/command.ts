import { split } from 'shlex';
import type { Tool } from '../tool.js';
import type { LaneOptions } from './bcl/lane-options.js';
import type { Word } from '../files.js';
import { type Arguments, wordsOf } from '../reads/arguments.js';
import { parseBuiltInCommand } from '../reads/built-in-command.js';
import { DEMUX, pipelineUsage } from './usage.js';

export interface AligningOptions {
  reference: string;
  aligner: Tool;
  options: string[];
  container: 'bam' | 'cram';
}

export interface IlluminaCommand {
  runFolder: string;
  outputFolder: string;
  sampleSheet?: string;
  /** Matches "s_LANE_TILE". */
  tiles?: RegExp;
  lanes: LaneOptions;
  withFailedReads: boolean;
  ignoresMissingCalls: boolean;
  joinsLanes: boolean;
  level: number;
  follows: boolean;
  /** Present for the pipeline. */
  aligning?: AligningOptions;
  words: Word[];
}

function oneOf<T extends string>(given: Arguments, flag: string, choices: T[]): T | undefined {
  const value = given.value(flag);
  if (value === undefined || choices.includes(value as T)) return value as T | undefined;
  return given.refuse(`${flag}: expected ${choices.join(' or ')}, got "${value}"`);
}

function tilePattern(given: Arguments): RegExp | undefined {
  // A comma within a count, such as {1,2}, separates no patterns.
  const patterns = given
    .values('--tiles')
    .flatMap(list => list.split(/,(?!\d*\})/))
    .filter(Boolean);
  try {
    return patterns.length > 0 ? new RegExp(patterns.join('|')) : undefined;
  } catch {
    return given.refuse(
      `--tiles: expected regular expressions such as s_1_11, got "${patterns.join(',')}"`,
    );
  }
}

function laneOptions(given: Arguments): LaneOptions {
  const mismatches = given.value('--barcode-mismatches');
  const stringency = given.value('--adapter-stringency');
  if (!/^[012](,[012])?$/.test(mismatches ?? '0')) {
    given.refuse(
      '--barcode-mismatches: expected 0, 1 or 2, or one for each index as in 1,0; ' +
        `got "${mismatches}"`,
    );
  }
  const share = Number(stringency ?? 1);
  if (!(share >= 0.5 && share <= 1)) {
    given.refuse(`--adapter-stringency: expected 0.5 to 1, got "${stringency}"`);
  }
  const orientation = oneOf(given, '--i5-orientation', ['as-read', 'reverse-complement']);
  return {
    masks: given.values('--use-bases-mask'),
    mismatches: mismatches?.split(',').map(Number),
    indexReads: given.has('--create-fastq-for-index-reads') || undefined,
    reversesI5: orientation && orientation !== 'as-read',
    stringency: stringency === undefined ? undefined : share,
    minTrimmedLength: given.wholeNumber('--minimum-trimmed-read-length'),
    maskedBelow: given.wholeNumber('--mask-short-adapter-reads'),
  };
}

function alignerOptions(given: Arguments): string[] {
  try {
    return split(given.value('--aligner-options') ?? '');
  } catch {
    return given.refuse('--aligner-options: close its quotes');
  }
}

function chosenAligner(given: Arguments, aligners: Tool[]): Tool {
  const names = aligners.map(({ name }) => name);
  const chosen = oneOf(given, '--aligner', names);
  return aligners.find(({ name }) => name === chosen) ?? aligners[0]!;
}

function aligningOptions(given: Arguments, aligners: Tool[]): AligningOptions {
  return {
    reference: given.value('--reference') ?? given.refuse('name the reference with --reference'),
    aligner: chosenAligner(given, aligners),
    options: alignerOptions(given),
    container: oneOf(given, '--format', ['bam', 'cram']) ?? 'bam',
  };
}

/** The options as words, with the sample sheet marked as an input file. */
function optionWords(given: Arguments): Word[] {
  return given.options.flatMap((option): Word[] => {
    if (option.flag === '--sample-sheet') return [option.flag, { input: option.value! }];
    return wordsOf(option);
  });
}

export function illuminaCommand(command: string[], aligners: Tool[]): IlluminaCommand {
  const [name = '', ...words] = command;
  const isPipeline = name === 'pipeline';
  const usage = isPipeline ? pipelineUsage(aligners) : DEMUX;
  const given = parseBuiltInCommand(name, usage, words);
  return {
    runFolder: given.value('--runfolder-dir') ?? given.refuse('name the run folder with -R'),
    outputFolder: given.value('--output-dir') ?? given.refuse('name the output folder with -o'),
    sampleSheet: given.value('--sample-sheet'),
    tiles: tilePattern(given),
    lanes: { ...laneOptions(given), needsTemplate: isPipeline },
    withFailedReads: given.has('--with-failed-reads'),
    ignoresMissingCalls: given.has('--ignore-missing-bcls'),
    joinsLanes: given.has('--no-lane-splitting'),
    level: given.wholeNumber('--fastq-compression-level', 0, 9) ?? 1,
    follows: given.has('--follow'),
    aligning: isPipeline ? aligningOptions(given, aligners) : undefined,
    words: [name, ...optionWords(given)],
  };
}
