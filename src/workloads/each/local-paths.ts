// What the placeholders become in a task's folder, which mirrors the user's own.
//
// Tools quote their files' names in their output. So a chunk and its outputs get the paths that the
// user typed, wherever that hides no other file from the command.
import { basename, join, resolve } from 'node:path';
import { InputError } from '../../errors.js';
import { isStream } from '../streams.js';
import type { EachCommand, OutputOptions } from './command.js';
import type { Input } from './input.js';
import { COMPRESSED_NAME } from './outputs.js';
import { fillPlaceholders, outputPlaceholder, placeholdersIn } from './placeholders.js';
import { scriptsAmong } from './shell-scripts.js';

export interface LocalPaths {
  /** Relative to the working folder. Undefined for standard input or standard output. */
  input?: string;
  outputs: (string | undefined)[];
}

const PIPED_NAMES = { fasta: 'input.fasta', fastq: 'input.fastq', lines: 'input.txt' };
const SAFE_IN_SCRIPT = /^[\p{L}\p{N}_./+,@%:-]+$/u;

/** Whether the path stays within a mirror of the folder and its parents. */
function isMirrored(path: string, workingDirectory: string): boolean {
  const [, climb = '', rest = ''] = /^((?:\.\.?\/+)*)(.*)$/s.exec(path)!;
  const levels = climb.split('/').filter(part => part === '..').length;
  const depth = workingDirectory.split('/').filter(Boolean).length;
  return levels <= depth && !rest.startsWith('/') && !rest.split('/').includes('..');
}

function refuseOwnPaths(command: EachCommand, named: Set<string>, folder: string): void {
  const { input, outputs, placeholders } = command;
  if (!placeholders.has('input') && input !== '-' && named.has(resolve(folder, input))) {
    throw new InputError(
      `${input}: every task would read all of this file; write {input} in its place in the command`,
    );
  }
  for (const { name, file, collect } of outputs) {
    if (collect && !isMirrored(collect, folder)) {
      throw new InputError(`--collect ${collect}: write this path without ".."`);
    }
    const isFile = file !== '-' && !isStream(file, folder);
    if (collect || !isFile || !named.has(resolve(folder, file))) continue;
    throw new InputError(
      `${file}: every task would write this file; ` +
        `write {${outputPlaceholder(name)}} in its place in the command`,
    );
  }
}

/** `named` holds the paths that the command's other words may mean. */
export function chooseLocalPaths(
  command: EachCommand,
  input: Input,
  named: Set<string>,
  workingDirectory: string,
): LocalPaths {
  refuseOwnPaths(command, named, workingDirectory);
  const collected = command.outputs.flatMap(({ collect }) => collect ?? []);
  const taken = [...named, ...collected.map(path => resolve(workingDirectory, path))];

  function place(typed: string, spareFolder: string, isInput: boolean): string {
    const plain = typed.replace(COMPRESSED_NAME, '');
    const path = resolve(workingDirectory, plain);
    // A chunk hides the whole file's indexes too, such as PATH.fai.
    const hides = (other: string): boolean =>
      other === path || (isInput && named.has(other) && other.startsWith(`${path}.`));
    if (!isMirrored(plain, workingDirectory) || taken.some(hides)) {
      return join(spareFolder, basename(plain));
    }
    taken.push(path);
    return plain.startsWith('-') ? `./${plain}` : plain;
  }

  function placeOutput({ name, file, collect }: OutputOptions, at: number): string | undefined {
    if (collect || !command.placeholders.has(outputPlaceholder(name))) return collect;
    const spareFolder = `hpcgen-output-${at}`;
    if (file === '-' || isStream(file, workingDirectory)) return join(spareFolder, 'output');
    return place(file, spareFolder, false);
  }

  function placeInput(): string | undefined {
    if (!command.placeholders.has('input')) return undefined;
    const isNamed = input.original ?? command.inputName;
    if (!isNamed) return join('hpcgen-input', PIPED_NAMES[input.format]);
    return place(command.inputName ?? command.input, 'hpcgen-input', true);
  }

  return { input: placeInput(), outputs: command.outputs.map(placeOutput) };
}

/** The paths that the command gets in place of those that the user typed. */
export function ownNames({ input, inputName, outputs }: EachCommand, local: LocalPaths): string[] {
  const typed = [inputName ?? input, ...outputs.map(({ file, collect }) => collect ?? file)];
  const given = [local.input, ...local.outputs];
  const changed = given.flatMap((path, at) => (path && path !== typed[at] ? [path] : []));
  // A bare name such as "out" may be an ordinary word of the output.
  return changed.filter(path => /[./]/.test(path));
}

/** The user's command as every task runs it. */
export function commandWithPaths(
  { words, outputs }: EachCommand,
  local: LocalPaths,
  threads: number,
): string[] {
  const values = new Map([['threads', String(threads)]]);
  if (local.input) values.set('input', local.input);
  for (const [at, { name }] of outputs.entries()) {
    const path = local.outputs[at];
    if (path) values.set(outputPlaceholder(name), path);
  }
  for (const placeholder of placeholdersIn(scriptsAmong(words))) {
    const value = values.get(placeholder)!;
    if (SAFE_IN_SCRIPT.test(value)) continue;
    throw new InputError(
      `${value}: this name is not safe inside a script. Rename the file, or pass ` +
        `{${placeholder}} as an argument, as in: sh -c 'tool "$1"' sh {${placeholder}}`,
    );
  }
  return fillPlaceholders(words, values);
}
