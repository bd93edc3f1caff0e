import type { FilesOf, Word } from '../../files.js';
import { HmmerCommand, wordsOf } from './command.js';
import { queryFileOf } from './inputs/find-files.js';
import { INPUT_OPTIONS } from './options.js';
import { outputsOf } from './outputs.js';

/** hmmscan's models are its database, which is on the cluster. Other files are sent if here. */
export const hmmerFiles: FilesOf = (given, folders) => {
  const command = HmmerCommand.withFiles(given);
  const { output, sideOutputs } = outputsOf(command, folders);
  const outputPaths = new Map(sideOutputs.map(({ option, path }) => [option, path]));
  if (!output.stdout) outputPaths.set('-o', output.path);

  const words: Word[] = [command.executable];
  for (const option of command.options) {
    const { name, value = '' } = option;
    const outputPath = outputPaths.get(name);
    if (outputPath) words.push(name, { output: outputPath });
    else if (INPUT_OPTIONS.includes(name)) words.push(name, { input: value });
    else if (name !== '-o') words.push(...wordsOf(option));
  }
  const isDatabase = command.program === 'hmmscan' && command.targets !== '-';
  const targets = isDatabase ? command.targets : { input: command.targets };
  const queries = { input: queryFileOf(command, folders.workingDirectory) };
  words.push('--', ...command.filesInOrder<Word>(queries, targets));
  return { words, output };
};
