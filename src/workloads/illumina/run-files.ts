// Finds and reads the files that describe a run: RunInfo.xml, the sample sheet and index files.
import { existsSync, realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError } from '../../errors.js';
import { reverseComplement } from '../../formats/bases.js';
import { excerpt } from '../../printable.js';
import { type ExpectedFile, readSmallFile } from '../../small-file.js';
import { type KnownWorkflow, workflowOfRun } from './bcl/i5-workflow.js';
import { parseIndexFile } from './bcl/index-file.js';
import { type ChooseI5, expandIndexSets } from './bcl/index-sets.js';
import { reversedI5 } from './bcl/masked-reads.js';
import { parseRunInfo, type RunInfo } from './bcl/run-info.js';
import { parseSampleSheet, type SampleSheet } from './bcl/sample-sheet.js';
import { INDEX_FILE, RUN_INFO_FILE, SAMPLE_SHEET_FILE } from './bcl/text-files.js';
import { BASE_CALLS, intensitiesFolder } from './bcl/tile-files.js';
import type { IlluminaCommand } from './command.js';

export interface RunFiles {
  /** The folder that holds Data/Intensities. */
  runFolder: string;
  info: RunInfo;
  sheet?: SampleSheet;
  /** The files that were read. */
  paths: string[];
  notes: string[];
}

type ReadFile = (name: string, expected: ExpectedFile) => string;

function isSameFolder(one: string, other: string): boolean {
  const real = (path: string): string => (existsSync(path) ? realpathSync(path) : path);
  return real(one) === real(other);
}

/** The run folder, unless --input-dir names the base calls of a copy of it. */
function dataFolderOf(command: IlluminaCommand, workingDirectory: string): string {
  let folder = resolve(workingDirectory, command.runFolder);
  if (command.baseCallsFolder !== undefined) {
    const calls = resolve(workingDirectory, command.baseCallsFolder);
    if (!isSameFolder(calls, join(folder, BASE_CALLS))) folder = resolve(calls, '../../..');
    if (!isSameFolder(calls, join(folder, BASE_CALLS))) {
      const problem = `only a folder that ends in ${BASE_CALLS} is supported`;
      const fix = 'make a symbolic link to it at that place in the run folder';
      throw new InputError(`--input-dir ${command.baseCallsFolder}: ${problem}; ${fix}`);
    }
  }
  const named = command.intensitiesFolder;
  if (
    named !== undefined &&
    !isSameFolder(resolve(workingDirectory, named), intensitiesFolder(folder))
  ) {
    const problem = 'only the folder that holds BaseCalls is supported';
    throw new InputError(
      `--intensities-dir ${named}: ${problem}; copy the positions to ${intensitiesFolder(folder)}`,
    );
  }
  return folder;
}

/** Adds to the notes which workflow was used. */
function withIndexSets(
  sheet: SampleSheet,
  { indexFiles, indexWorkflow, lanes }: IlluminaCommand,
  { info, runFolder, notes }: RunFiles,
  read: ReadFile,
): SampleSheet {
  if (indexFiles.length === 0) return sheet;
  const sets = indexFiles.flatMap(name => parseIndexFile(read(name, INDEX_FILE), name));
  let known: KnownWorkflow | undefined = indexWorkflow && {
    workflow: indexWorkflow,
    reason: '--index-workflow says so',
  };
  let hasDualSets = false;
  const chooseI5: ChooseI5 = (i5, { line, indexes }) => {
    hasDualSets = true;
    known ??= workflowOfRun(info, runFolder);
    if (!known) {
      const problem =
        `${excerpt(indexes[0])} has two forms of its i5, ` +
        `and the run folder does not say which one the instrument reads`;
      const fix = 'give --index-workflow a (forward) or --index-workflow b (reverse complement)';
      throw new InputError(`${sheet.name}:${line}: ${problem}; ${fix}`);
    }
    const asRead = i5[known.workflow];
    // Where the sheet's index2 is going to be reversed, this one must come out as it is.
    return reversedI5(info, sheet, lanes) ? reverseComplement(asRead) : asRead;
  };
  const rows = expandIndexSets(sheet, sets, chooseI5);
  if (hasDualSets && known) {
    const letter = known.workflow.toUpperCase();
    notes.push(`Dual index sets use the i5 of workflow ${letter}, because ${known.reason}.`);
  }
  return { ...sheet, rows, indexFiles };
}

export function readRunFiles(command: IlluminaCommand, workingDirectory: string): RunFiles {
  const exists = (name: string): boolean => existsSync(resolve(workingDirectory, name));
  const paths: string[] = [];
  function read(name: string, expected: ExpectedFile): string {
    const path = resolve(workingDirectory, name);
    paths.push(path);
    return readSmallFile(path, expected, name);
  }

  const infoName = command.runInfo ?? join(command.runFolder, 'RunInfo.xml');
  if (command.runFolder === '.' && command.runInfo === undefined && !exists(infoName)) {
    throw new InputError('the current folder has no RunInfo.xml; name the run folder with -R');
  }
  const info = parseRunInfo(read(infoName, RUN_INFO_FILE), infoName);
  const runFolder = dataFolderOf(command, workingDirectory);
  const files: RunFiles = { runFolder, info, paths, notes: [] };

  const sheetName = command.sampleSheet ?? join(command.runFolder, 'SampleSheet.csv');
  if (command.sheetUse === 'never') {
    return { ...files, notes: ['All reads are undetermined, because of --no-sample-sheet.'] };
  }
  if (command.sheetUse === 'if-present' && !exists(sheetName)) {
    return { ...files, notes: [`There is no ${sheetName}, so all reads are undetermined.`] };
  }
  const sheet = parseSampleSheet(read(sheetName, SAMPLE_SHEET_FILE), sheetName);
  return { ...files, sheet: withIndexSets(sheet, command, files, read) };
}
