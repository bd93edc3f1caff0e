// Which file HMMER would read for a name.
import { existsSync, statSync } from 'node:fs';
import { basename, extname, resolve } from 'node:path';
import { InputError } from '../../../../errors.js';
import type { PlanRequest } from '../../../workload.js';
import type { HmmerCommand } from '../command.js';

/** Of a pressed file's four parts, the one that holds the whole models. */
export const PRESSED_MODELS = '.h3m';
export const PRESSED_SUFFIXES = [PRESSED_MODELS, '.h3f', '.h3p', '.h3i'];
/** HMMER also searches a BLAST database of version 4. These files hold its sequences. */
const BLAST_SUFFIXES = ['.psq', '.nsq', '.pal', '.nal'];

export const isStdin = (name: string): boolean => name === '-' || name === '/dev/stdin';
export const shownNameOf = (name: string): string => (isStdin(name) ? 'standard input' : name);

/** HMMER prefers pressed models to the text, which need not even exist. */
function withPressedModels(name: string, workingDirectory: string): string {
  if (isStdin(name) || name.endsWith('.gz')) return name;
  const pressed = name + PRESSED_MODELS;
  return existsSync(resolve(workingDirectory, pressed)) ? pressed : name;
}

export function queryFileOf({ program, queries }: HmmerCommand, workingDirectory: string): string {
  const takesModels = program === 'hmmsearch' || program === 'nhmmer';
  return takesModels ? withPressedModels(queries, workingDirectory) : queries;
}

export interface TargetFile {
  /** As HMMER is to be given it. */
  name: string;
  /** The file that holds the targets: the same, or that with a suffix. */
  path: string;
}

/** Looks in the working directory, and then in the folders that PFAMDB or BLASTDB lists. */
export function findTargets(
  { program, targets }: HmmerCommand,
  { workingDirectory, environment }: PlanRequest,
): TargetFile {
  if (isStdin(targets)) return { name: '-', path: '-' };
  const holdsModels = program === 'hmmscan';
  const variable = holdsModels ? 'PFAMDB' : 'BLASTDB';
  const folders = ['.', ...(environment[variable]?.split(':') ?? [])];
  for (const folder of folders) {
    const name = resolve(workingDirectory, folder, targets);
    const paths = holdsModels
      ? [withPressedModels(name, workingDirectory)]
      : [name, ...BLAST_SUFFIXES.map(suffix => name + suffix)];
    const path = paths.find(candidate => existsSync(candidate));
    if (path) return { name, path };
  }
  throw new InputError(
    `${targets}: no such file, here or in the folders of $${variable}; check the targets' path`,
  );
}

/** A warning, if models were edited after they were pressed. */
export function stalePressNotes(textPath: string, readPath: string): string[] {
  if (readPath !== textPath + PRESSED_MODELS || !existsSync(textPath)) return [];
  if (statSync(textPath).mtimeMs <= statSync(readPath).mtimeMs) return [];
  return [
    `${textPath} is newer than its pressed files, which HMMER reads in its place. ` +
      'If it has changed, run "hmmpress -f" on it, and plan again.',
  ];
}

/**
 * A name for a decompressed copy. HMMER guesses a format from the suffix before ".gz", and calls an
 * unnamed alignment after the file without its last suffix. Both stay as they were.
 */
export function copyNameOf(name: string): string {
  if (!name.endsWith('.gz')) return basename(name);
  const stem = basename(name, '.gz');
  return stem + extname(stem);
}
