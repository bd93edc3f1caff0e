import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../../../errors.js';
import type { Molecule } from '../../../formats/alphabet.js';
import { parseAlias, splitDatabaseList } from '../../../formats/blast-alias.js';
import type { BlastCommand } from './command.js';

/** Alias keys that only describe. Any other selects sequences or changes statistics. */
const DESCRIPTIVE_KEYS = new Set(['TITLE', 'DBLIST', 'NSEQ', 'LENGTH', 'MAXLEN', 'MINLEN', 'DATE']);

/** Keys of an alias whose value is a file. */
export const LIST_KEYS = ['GILIST', 'TILIST', 'SEQIDLIST', 'TAXIDLIST', 'OIDLIST'];

/** The first letter of the endings of a database's files, as in .pin and .nin. */
export const moleculeLetter = (molecule: Molecule): string => (molecule === 'protein' ? 'p' : 'n');

export function isFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
}

/** The path of the file in the first folder that has it. */
export function findFile(name: string, folders: string[]): string | undefined {
  return folders.map(folder => resolve(folder, name)).find(isFile);
}

/** Every path in the folders that hold these files. */
export function pathsBeside(files: Iterable<string>): string[] {
  const folders = new Set([...files].map(file => dirname(file)));
  return [...folders].flatMap(folder => readdirSync(folder).map(name => join(folder, name)));
}

export function findFormatted(
  name: string,
  molecule: Molecule,
  folders: string[],
): string | undefined {
  const letter = moleculeLetter(molecule);
  const path = folders
    .map(folder => resolve(folder, name))
    .find(base => existsSync(`${base}.${letter}al`) || existsSync(`${base}.${letter}in`));
  return path && join(realpathSync(dirname(path)), basename(path));
}

export type FoundDatabase = { formatted: string[] } | { fasta: string };

/** Resolves -db. As in BLAST, a formatted database wins over a FASTA file of the same name. */
export function findDatabase(
  list: string,
  command: BlastCommand,
  folders: string[],
): FoundDatabase {
  const { subjects } = command.program;
  // BLAST would cut a path at its spaces. Taking it whole, if it exists, is what the user meant.
  const isOnePath = findFormatted(list, subjects, folders) || findFile(list, folders);
  const names = isOnePath ? [list] : splitDatabaseList(list);
  const missing =
    names.length === 0 ? list : names.find(name => !findFormatted(name, subjects, folders));
  if (missing === undefined) {
    return { formatted: names.map(name => findFormatted(name, subjects, folders)!) };
  }

  const other = subjects === 'protein' ? 'nucleotide' : 'protein';
  if (findFormatted(missing, other, folders)) {
    throw new InputError(
      `${missing}: a ${other} database, but ${command.name} searches a ${subjects} one`,
    );
  }
  const fasta = findFile(missing, folders);
  const stem = /^(.+?)(\.\d+)?\.[pn](al|in|hr|sq)$/.exec(missing)?.[1];
  if (fasta && stem) {
    throw new InputError(
      `${missing}: one file of a BLAST database; give -db the name without its extension, ` +
        `"${stem}"`,
    );
  }
  if (fasta && names.length === 1) return { fasta };
  if (fasta) {
    throw new InputError(
      `${missing}: a FASTA file cannot be one of several databases; ` +
        'concatenate the files, or format this one with makeblastdb',
    );
  }
  const context = names.length > 1 ? `-db "${list}": ` : '';
  throw new InputError(
    `${context}${missing}: no ${subjects} BLAST database or FASTA file of that name ` +
      `in ${folders.join(', ')}`,
  );
}

export interface DatabaseFiles {
  /** Paths without an ending, in the order in which BLAST numbers their sequences. */
  volumes: string[];
  /** Each alias file, and the databases that it lists. */
  aliases: Map<string, string[]>;
  /** The files of IDs, taxa or masks that those name. */
  lists: string[];
  /** An alias file and the key by which it filters. */
  filter?: string;
}

/** BLAST sorts volumes by the bytes of their names, and then of their paths. */
export function byVolumeOrder(a: string, b: string): number {
  const keyOf = (path: string): Buffer => Buffer.from(`${basename(path)}\0${path}`);
  return Buffer.compare(keyOf(a), keyOf(b));
}

export function listDatabaseFiles(
  databases: string[],
  molecule: Molecule,
  folders: string[],
): DatabaseFiles {
  const volumes = new Set<string>();
  const aliases = new Map<string, string[]>();
  const lists: string[] = [];
  let filter: string | undefined;

  function visit(base: string, ancestors: string[]): void {
    const alias = `${base}.${moleculeLetter(molecule)}al`;
    // An alias may list a volume of its own name.
    if (!existsSync(alias) || ancestors.at(-1) === base) {
      volumes.add(base);
      return;
    }
    if (ancestors.includes(base)) throw new InputError(`${alias}: this alias file includes itself`);
    const members: string[] = [];
    aliases.set(alias, members);
    const keys = parseAlias(readFileSync(alias, 'utf8'));
    for (const key of LIST_KEYS) {
      if (keys.has(key)) lists.push(resolve(dirname(alias), keys.get(key)!));
    }
    const filterKey = [...keys.keys()].find(key => !DESCRIPTIVE_KEYS.has(key));
    if (filterKey) filter ??= `${alias} filters it with ${filterKey}`;
    for (const name of splitDatabaseList(keys.get('DBLIST') ?? '')) {
      const member = findFormatted(name, molecule, [dirname(base), ...folders]);
      if (!member) {
        throw new InputError(
          `${alias}: its volume "${name}" is missing; copy or download the database again`,
        );
      }
      members.push(member);
      visit(member, [...ancestors, base]);
    }
  }

  for (const database of databases) visit(database, []);
  return { volumes: [...volumes].sort(byVolumeOrder), aliases, lists, filter };
}
