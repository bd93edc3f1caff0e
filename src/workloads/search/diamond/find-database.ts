import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { causeOf, InputError } from '../../../errors.js';
import { type Dmnd, readDmnd } from '../../../formats/dmnd.js';

/** `name` is --db as the user wrote it. */
export type FoundDatabase = { name: string; path: string } & (
  { kind: 'blast' | 'fasta' } | { kind: 'dmnd'; dmnd: Dmnd }
);

function requireReadableFile(path: string, name: string): void {
  try {
    accessSync(path, constants.R_OK);
  } catch (error) {
    const fix = '--db takes FASTA, a BLAST database, or a .dmnd file with or without its extension';
    throw new InputError(`${name}: cannot read the database: ${causeOf(error)}; ${fix}`);
  }
  if (!statSync(path).isFile()) {
    throw new InputError(
      `${name}: the database must be an ordinary file, since every task reads it`,
    );
  }
}

/** As DIAMOND does, takes a BLAST database of this name, or else NAME.dmnd, or else NAME. */
export function findDatabase(name: string, workingDirectory: string): FoundDatabase {
  const given = resolve(workingDirectory, name);
  const blastFiles = [`${given}.pin`, `${given}.pal`];
  if (given.endsWith('.pal')) blastFiles.push(given);
  if (blastFiles.some(path => existsSync(path))) return { kind: 'blast', name, path: given };

  const omitsEnding = !given.endsWith('.dmnd') && existsSync(`${given}.dmnd`);
  const path = omitsEnding ? `${given}.dmnd` : given;
  requireReadableFile(path, name);
  const dmnd = readDmnd(path);
  if (dmnd) return { kind: 'dmnd', name, path, dmnd };
  // A NAME.dmnd that is no DIAMOND database does not stand for NAME.
  requireReadableFile(given, name);
  return { kind: 'fasta', name, path: given };
}
