import { join } from 'node:path';
import type { Tool } from '../tool.js';
import type { Workflow } from './bcl/index-file.js';
import type { LaneOptions } from './bcl/lane-options.js';
import type { FileNaming } from './bcl/samples.js';
import { BASE_CALLS } from './bcl/tile-files.js';
import type { Word } from '../files.js';
import { type Arguments, wordsOf } from '../reads/arguments.js';
import { parseBuiltInCommand } from '../reads/built-in-command.js';
import { type AligningOptions, aligningOptions } from './aligning-options.js';
import { booleanOf, isBclConvert, oneOf, tilePattern } from './option-values.js';
import { OPTIONAL_BOOLEANS, withListedSpellings } from './spellings.js';
import { refuseUnsupportedOptions, unusedOptionNotes } from './unused-options.js';
import { DEMUX, pipelineUsage } from './usage.js';

export interface TileChoice {
  /** Both match "s_LANE_TILE". */
  included?: RegExp;
  excluded?: RegExp;
  onlyLane?: number;
  onlyFirst: boolean;
  skipsLanesWithoutSamples: boolean;
  /** Whether a tile without any file is an error. */
  requiresAll: boolean;
}

export interface IlluminaCommand {
  runFolder: string;
  baseCallsFolder?: string;
  intensitiesFolder?: string;
  runInfo?: string;
  outputFolder: string;
  /** Gets a copy of the statistics. */
  statsFolder?: string;
  sampleSheet?: string;
  sheetUse: 'required' | 'if-present' | 'never';
  indexFiles: string[];
  indexWorkflow?: Workflow;
  tiles: TileChoice;
  lanes: LaneOptions;
  withFailedReads: boolean;
  ignoresMissing: { calls: boolean; filters: boolean; positions: boolean };
  /** Undefined leaves it to the sample sheet. */
  joinsLanes?: boolean;
  writesUndetermined: boolean;
  level: number;
  follows: boolean;
  /** Present for the pipeline. */
  aligning?: AligningOptions;
  words: Word[];
  notes: string[];
}

/** Options whose value is a file that a run over SSH sends to the cluster. */
const SENT_FILES = ['--sample-sheet', '--index-sets', '--run-info'];

function tileChoice(given: Arguments, writesUndetermined: boolean): TileChoice {
  return {
    included: tilePattern(given, '--tiles'),
    excluded: tilePattern(given, '--exclude-tiles'),
    onlyLane: given.wholeNumber('--bcl-only-lane', 1),
    onlyFirst: booleanOf(given, '--first-tile-only') ?? false,
    skipsLanesWithoutSamples: !writesUndetermined || isBclConvert(given),
    requiresAll: booleanOf(given, '--strict-mode') ?? false,
  };
}

function ignoredFiles(given: Arguments): IlluminaCommand['ignoresMissing'] {
  const ignoresAll = booleanOf(given, '--strict-mode') === false;
  return {
    calls: ignoresAll || given.has('--ignore-missing-bcls'),
    filters: ignoresAll || given.has('--ignore-missing-filter'),
    positions: ignoresAll || given.has('--ignore-missing-positions'),
  };
}

function sheetUse(given: Arguments, writesUndetermined: boolean): IlluminaCommand['sheetUse'] {
  if (booleanOf(given, '--no-sample-sheet')) {
    if (given.has('--sample-sheet')) {
      given.refuse('give --sample-sheet or --no-sample-sheet, not both');
    }
    if (writesUndetermined) return 'never';
    given.refuse(
      '--no-sample-sheet makes all reads undetermined, and this command writes none of those',
    );
  }
  const isExpected = given.has('--sample-sheet', '--index-sets', '--follow') || isBclConvert(given);
  return isExpected || !writesUndetermined ? 'required' : 'if-present';
}

function fileNaming(given: Arguments): FileNaming {
  const byDefault = !isBclConvert(given);
  return {
    usesProjects: booleanOf(given, '--bcl-sampleproject-subdirectories') ?? byDefault,
    usesNames: booleanOf(given, '--sample-name-column-enabled') ?? byDefault,
  };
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
    indexReads: booleanOf(given, '--create-fastq-for-index-reads'),
    reverseComplements: given.has('--write-fastq-reverse-complement') || undefined,
    naming: fileNaming(given),
    reversesI5: orientation && orientation !== 'as-read',
    stringency: stringency === undefined ? undefined : share,
    minTrimmedLength: given.wholeNumber('--minimum-trimmed-read-length'),
    maskedBelow: given.wholeNumber('--mask-short-adapter-reads'),
  };
}

function indexWorkflow(given: Arguments): Workflow | undefined {
  const letter = oneOf(given, '--index-workflow', ['a', 'b', 'A', 'B']);
  return letter?.toLowerCase() as Workflow | undefined;
}

/** The options as words, with the user's own files marked as inputs. */
function optionWords(given: Arguments): Word[] {
  return given.options.flatMap((option): Word[] => {
    const { flag, value } = option;
    if (SENT_FILES.includes(flag)) return [flag, { input: value! }];
    if (OPTIONAL_BOOLEANS.includes(flag) && value === 'true') return [flag];
    return wordsOf(option);
  });
}

/** Without -o, bcl2fastq writes beside the base calls. */
function outputFolderOf(given: Arguments, runFolder: string, isPipeline: boolean): string {
  const named = given.value('--output-dir');
  if (named !== undefined) return named;
  if (isPipeline || isBclConvert(given)) given.refuse('name the output folder with -o');
  return given.value('--input-dir') ?? join(runFolder, BASE_CALLS);
}

export function illuminaCommand(command: string[], aligners: Tool[]): IlluminaCommand {
  const [name = '', ...words] = command;
  const isPipeline = name === 'pipeline';
  const usage = isPipeline ? pipelineUsage(aligners) : DEMUX;
  const given = parseBuiltInCommand(name, usage, withListedSpellings(words));
  refuseUnsupportedOptions(given);
  const runFolder = given.value('--runfolder-dir', '--bcl-input-directory') ?? '.';
  const writesUndetermined = !isPipeline && !booleanOf(given, '--bcl-only-matched-reads');
  return {
    runFolder,
    baseCallsFolder: given.value('--input-dir'),
    intensitiesFolder: given.value('--intensities-dir'),
    runInfo: given.value('--run-info'),
    outputFolder: outputFolderOf(given, runFolder, isPipeline),
    statsFolder: given.value('--stats-dir'),
    sampleSheet: given.value('--sample-sheet'),
    sheetUse: sheetUse(given, writesUndetermined),
    indexFiles: given.values('--index-sets'),
    indexWorkflow: indexWorkflow(given),
    tiles: tileChoice(given, writesUndetermined),
    lanes: { ...laneOptions(given), needsTemplate: isPipeline },
    withFailedReads: given.has('--with-failed-reads'),
    ignoresMissing: ignoredFiles(given),
    joinsLanes: booleanOf(given, '--no-lane-splitting'),
    writesUndetermined,
    level: given.wholeNumber('--fastq-compression-level', 0, 9) ?? 1,
    follows: given.has('--follow'),
    aligning: isPipeline ? aligningOptions(given, aligners) : undefined,
    words: [name, ...optionWords(given)],
    notes: unusedOptionNotes(given),
  };
}
