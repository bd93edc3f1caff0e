// Turns a command that names files on this machine into one that can run on the cluster.
import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream, existsSync, realpathSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { causeOf, InputError, RunError } from '../errors.js';
import type { RunControl } from '../runs/run.js';
import { describeBytes } from '../words.js';
import { type CommandFiles, inputsAmong, type Word } from '../workloads/files.js';
import { digestOf } from './digest.js';
import { INPUTS, OUTPUTS } from './layout.js';
import type { Link } from './link.js';
import { withTemporaryFolders } from './temporary-folders.js';
import type { Pointer } from './pointer.js';
import { type Transfer, upload } from './transfer.js';

/** The user is told of an upload from this size on. */
const MIN_ANNOUNCED_BYTES = 2 ** 24;

const isStdin = (name: string): boolean => name === '-' || name === '/dev/stdin';
const displayName = (name: string): string => (isStdin(name) ? 'standard input' : name);

function outputsAmong(words: Word[]): string[] {
  const outputs: string[] = [];
  for (const word of words) {
    if (typeof word === 'object' && 'output' in word) outputs.push(word.output);
  }
  return outputs;
}

export interface SentCommand {
  command: string[];
  outputs: Pointer['outputs'];
  notes: string[];
  /** Puts the user's own names for the files into a message from the cluster. */
  reword: (text: string) => string;
}

function refuseBadInput(name: string, outputs: string[]): void {
  if (isStdin(name)) {
    if (!process.stdin.isTTY) return;
    throw new InputError(
      'standard input is a terminal, and the command would read it; ' +
        'name a query file, or pipe the queries in',
    );
  }
  if (!existsSync(name)) return;
  const stats = statSync(name);
  if (stats.isDirectory()) {
    throw new InputError(`${name}: cannot read it: it is a folder, not a file`);
  }
  if (stats.isFile() && outputs.includes(realpathSync(name))) {
    throw new InputError(
      `${name}: named as both an input and an output; choose another output file`,
    );
  }
}

/** What can be refused without connecting. */
export function refuseBadFiles({ words }: CommandFiles): void {
  const outputs = outputsAmong(words);
  for (const name of inputsAmong(words)) refuseBadInput(name, outputs);
}

/**
 * An input's path on the cluster follows from its content, so it is sent once, and never changes
 * under a run that reads it.
 */
async function prepareTransfer(
  name: string,
  workspace: string,
  newSpoolPath: () => string,
): Promise<Transfer> {
  try {
    // A pipe can be read only once, and a lost connection may need it again.
    const isPipe = isStdin(name) || !statSync(name).isFile();
    const local = isPipe ? newSpoolPath() : name;
    if (isPipe) {
      const source = isStdin(name) ? process.stdin : createReadStream(name);
      await pipeline(source, createWriteStream(local));
    }
    const digest = await digestOf(local);
    const remoteFolder = join(workspace, INPUTS, digest.sha256.slice(0, 16));
    const remoteName = isPipe ? 'piped' : basename(name);
    return { ...digest, local, remote: join(remoteFolder, remoteName) };
  } catch (error) {
    throw new InputError(`${displayName(name)}: cannot read it: ${causeOf(error)}`);
  }
}

/** Returns each input's path on the cluster, by its name here. */
function sendInputs(
  link: Link,
  names: string[],
  workspace: string,
  control: RunControl,
): Promise<Map<string, string>> {
  return withTemporaryFolders(async temporaryFolderIn => {
    const paths = new Map<string, string>();
    const newSpoolPath = (): string => join(temporaryFolderIn(tmpdir()), String(paths.size));
    for (const name of names) {
      const transfer = await prepareTransfer(name, workspace, newSpoolPath);
      if (transfer.bytes >= MIN_ANNOUNCED_BYTES) {
        const size = describeBytes(transfer.bytes);
        console.error(`Sending ${displayName(name)} (${size}) to ${link.settings.host}.`);
      }
      const arrived = await upload(link, transfer, control);
      if (!arrived) {
        throw new RunError(
          `${displayName(name)}: changed while it was being sent; try again once it is complete`,
        );
      }
      paths.set(name, transfer.remote);
    }
    return paths;
  });
}

function withRemoteInput(word: Word, remoteInputs: Map<string, string>): Word {
  if (typeof word === 'string' || !('input' in word)) return word;
  return (word.prefix ?? '') + (remoteInputs.get(word.input) ?? word.input);
}

function withRemoteOutput(word: Word, outputs: Pointer['outputs']): string {
  if (typeof word === 'string') return word;
  const output = outputs.find(({ local }) => 'output' in word && local === word.output);
  const prefix = 'prefix' in word ? word.prefix : undefined;
  return (prefix ?? '') + output!.remote;
}

/**
 * Everything in an output's folder is fetched, so another command's leftovers must not be in it.
 * Its name therefore holds a hash of the command.
 */
function placeOutputs(words: Word[], workspace: string): Pointer['outputs'] {
  const commandHash = createHash('sha256').update(JSON.stringify(words)).digest('hex').slice(0, 8);
  return outputsAmong(words).map((local, index) => ({
    local,
    remote: join(workspace, OUTPUTS, `${commandHash}-${index}`, basename(local)),
  }));
}

/** Sends the inputs that are on this machine. Any other is taken to be on the cluster already. */
export async function sendCommand(
  link: Link,
  files: CommandFiles,
  workspace: string,
  control: RunControl = {},
): Promise<SentCommand> {
  const names = inputsAmong(files.words);
  const localNames = names.filter(name => isStdin(name) || existsSync(name));
  const inputs = await sendInputs(link, localNames, workspace, control);
  const words = files.words.map(word => withRemoteInput(word, inputs));
  const outputs = placeOutputs(words, workspace);
  const command = words.map(word => withRemoteOutput(word, outputs));

  const unsentNames = names.filter(name => !inputs.has(name));
  const notes = unsentNames.map(
    name => `${name} is not on this machine, so it is read from ${link.settings.host}.`,
  );

  const sentInputs = [...inputs].map(([name, remote]) => ({ local: displayName(name), remote }));
  function reword(text: string): string {
    for (const { local, remote } of [...sentInputs, ...outputs]) {
      // As a function, the replacement may hold "$".
      text = text.replaceAll(join(link.dir, remote), () => local);
      text = text.replaceAll(remote, () => local);
    }
    return text;
  }

  return { command, outputs, notes, reword };
}

/** A `catch` handler that rethrows the error with the user's own names for the files. */
export function rethrowReworded({ reword }: SentCommand): (error: unknown) => never {
  return error => {
    if (error instanceof Error) error.message = reword(error.message);
    throw error;
  };
}
