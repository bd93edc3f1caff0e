import { symlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../errors.js';
import { quote } from '../../plan/shell.js';

/** BLAST ends a path at a double quote, and reads a backslash as a slash. */
const UNREADABLE = /["\\]/;
/** An archive names its database in printable ASCII, and blast_formatter must find it by that name. */
export const UNARCHIVABLE = /[^ -~]/;

/**
 * Names databases so that BLAST can read the names. An absolute path in double quotes may hold any other
 * character. A folder with one of these is reached through a link, in a temporary folder at the front of BLASTDB.
 */
export class DatabasePaths {
  readonly #linked: string[] = [];

  constructor(private readonly searchPath: string | undefined) {}

  folder(path: string): string {
    if (!UNREADABLE.test(path) && !UNARCHIVABLE.test(path)) return path;
    if (!this.#linked.includes(path)) this.#linked.push(path);
    return `hpcgen-link-${this.#linked.indexOf(path)}`;
  }

  database(path: string): string {
    if (UNREADABLE.test(basename(path))) throw new InputError(`${path}: BLAST cannot open a database with a double quote or a backslash in its name; rename its files`);
    return join(this.folder(dirname(path)), basename(path));
  }

  /** Makes the links in a folder, and returns BLASTDB. */
  linkIn(folder: string): string {
    this.#linked.forEach((target, index) => symlinkSync(target, join(folder, `hpcgen-link-${index}`)));
    return [folder, this.searchPath].filter(Boolean).join(':');
  }

  /** The same, as bash for a task. Staged databases are found from $scratch too. */
  bash(staged: boolean): string[] {
    const links = this.#linked.map((target, index) => `ln -s ${quote(target)} "$scratch/hpcgen-link-${index}"`);
    const folders = [...(staged || links.length > 0 ? ['"$scratch"'] : []), ...(this.searchPath ? [quote(this.searchPath)] : [])];
    return folders.length > 0 ? [...links, `export BLASTDB=${folders.join(':')}`] : [];
  }
}
