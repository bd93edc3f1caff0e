import type { CommandFiles, Folders, Word } from '../../files.js';
import { resolveOutput } from '../../output.js';
import { BlastCommand, type Option } from './command.js';

const SEQUENCE_FILES = ['query', 'subject'];

function wordsOf({ name, value, rule }: Option, extension: string, folders: Folders): Word[] {
  const option = `-${name}`;
  if (value === undefined) return [option];
  if (rule.file || SEQUENCE_FILES.includes(name)) return [option, { input: value }];
  if (name !== 'out' && !rule.output) return [option, value];
  const output = resolveOutput(value, extension, folders);
  return [option, output.stdout ? value : { output: output.path }];
}

export function blastFiles(given: string[], folders: Folders): CommandFiles {
  const command = new BlastCommand(given);
  const { extension } = command.format;
  const options = command.options.flatMap(option => wordsOf(option, extension, folders));
  const words = [command.executable, ...options];
  if (!command.has('query') && !command.holdsQueries) words.push('-query', { input: '-' });
  return { words, output: resolveOutput(command.value('out'), extension, folders) };
}
