// The files of an "each" command that a run over SSH sends and fetches.
import { isAbsolute, resolve } from 'node:path';
import { InputError } from '../../errors.js';
import type { FilesOf, Word } from '../files.js';
import { isStream } from '../streams.js';
import { eachCommand } from './command.js';
import { statOf } from './named-files.js';
import { resolveOutputs } from './outputs.js';

export const eachFiles: FilesOf = (typed, folders) => {
  const command = eachCommand(typed);
  const { workingDirectory } = folders;
  const { main, outputs } = resolveOutputs(command, folders);

  const outputWords = command.outputs.flatMap(({ name, file }, at): Word[] => {
    const prefix = name && `${name}=`;
    const isFile = file !== '-' && !isStream(file, workingDirectory);
    if (isFile) return ['--output', { output: outputs[at]!.path, prefix }];
    if (at === 0) return ['--output', `${prefix}-`];
    throw new InputError(`${file}: over SSH, a further output must be a file; name one`);
  });

  /** A word without a dot or a slash is more likely a subcommand. A whole path is the cluster's. */
  function isLocalFile(word: string): boolean {
    if (isAbsolute(word) || !/[./]/.test(word)) return false;
    return Boolean(statOf(resolve(workingDirectory, word))?.isFile());
  }
  const [program = '', ...args] = command.words;
  if (program.includes('/') && isLocalFile(program)) {
    throw new InputError(
      `${program}: a program is not sent over SSH. For a script, put its interpreter before it, ` +
        `as in "python3 ${program}"; otherwise give its whole path on the cluster`,
    );
  }
  function sent(word: string): Word {
    if (isLocalFile(word)) return { input: word };
    const prefix = word.slice(0, word.indexOf('=') + 1);
    const value = word.slice(prefix.length);
    return isLocalFile(value) ? { input: value, prefix } : word;
  }
  // The input has another path on the cluster, and a program may quote it in its output.
  const isFile =
    command.input !== '-' && statOf(resolve(workingDirectory, command.input))?.isFile();
  const needsName = isFile && command.placeholders.has('input') && !command.inputName;

  const words: Word[] = [
    typed[0]!,
    ...command.given.without('--input', '--output', '--depends-on'),
    ...command.dependsOn.flatMap(name => ['--depends-on', sent(name)]),
    '--input',
    { input: command.input },
    ...(needsName ? ['--input-name', command.input] : []),
    ...outputWords,
    '--',
    program,
    ...args.map(sent),
  ];
  return { words, output: main };
};
