// The files that a search reads beside its queries and its database's sequences. BLAST finds most
// of them along its search path, and goes on without some if they are missing. So the plan finds
// them, and every task checks that it sees the same ones.
import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../../../errors.js';
import { joinDatabaseList } from '../../../formats/blast-alias.js';
import type { ToolEnvironment } from '../../run-tool.js';
import type { BlastCommand, Option } from './command.js';
import type { DatabasePaths } from './database-paths.js';
import { findFile, findFormatted, isFile, listDatabaseFiles } from './find-database.js';

const TAXONOMY_NAMES = ['taxdb.bti', 'taxdb.btd'];
/** From BLAST+ 2.15, a filter by taxon looks up the descendants here. */
const TAXONOMY_TREE = 'taxonomy4blast.sqlite3';
const TAXON_FILTERS = ['taxids', 'negative_taxids', 'taxidlist', 'negative_taxidlist'];
const NAME_COLUMN = /\b(s(sci|com|blast)names?|sskingdoms?)\b/;
/** XML2, JSON and the organism report name each hit's species if they can. */
const FORMATS_WITH_NAMES = [13, 14, 15, 16, 18];
/** BLAST cuts its search path at a colon, and reads a backslash as a slash. */
const BREAKS_SEARCH_PATH = /[:\\]/;

export interface SideFiles {
  /** The command's search options, naming their files so that BLAST finds them. */
  options: Option[];
  paths: string[];
}

/** The first of a table's columns that holds a taxonomic name. */
function nameColumnOf(command: BlastCommand): string | undefined {
  if (command.format.merge !== 'table') return undefined;
  return NAME_COLUMN.exec(command.formatDetails)?.[0];
}

/** The taxonomy files that this command would read. */
function wantedTaxonomy(command: BlastCommand): string[] {
  const printsNames =
    nameColumnOf(command) !== undefined || FORMATS_WITH_NAMES.includes(command.formatNumber);
  const expands =
    TAXON_FILTERS.some(name => command.has(name)) && !command.has('no_taxid_expansion');
  const files: string[] = [];
  if (printsNames) files.push(...TAXONOMY_NAMES);
  if (expands) files.push(TAXONOMY_TREE);
  return files;
}

/** Whether these folders hold every file that BLAST would look for along its search path. */
export function holdsSideFiles(command: BlastCommand, folders: string[]): boolean {
  const lists = command.options
    .filter(({ rule }) => rule.onSearchPath)
    .map(({ value }) => value ?? '');
  const repeats = command.value('filtering_db');
  if (repeats !== undefined && !findFormatted(repeats, 'nucleotide', folders)) return false;
  return [...lists, ...wantedTaxonomy(command)].every(name => findFile(name, folders));
}

function findTaxonomy(command: BlastCommand, folders: string[]): string[] {
  // BLAST takes the names from the folder of their index.
  const namesFolder = folders.find(folder =>
    TAXONOMY_NAMES.every(name => isFile(join(folder, name))),
  );
  const column = nameColumnOf(command);
  if (column && !namesFolder) {
    throw new InputError(
      `-outfmt column "${column}" needs taxdb.btd and taxdb.bti, ` +
        'and would be N/A throughout without them; ' +
        `they are not in ${folders.join(', ')}. ` +
        "Unpack NCBI's taxdb into a folder on BLASTDB, or drop the column",
    );
  }
  return wantedTaxonomy(command).flatMap(name => {
    if (name === TAXONOMY_TREE) return findFile(name, folders) ?? [];
    return namesFolder ? join(namesFolder, name) : [];
  });
}

/** Without this file, -window_masker_taxid masks nothing. */
function findMaskerCounts(
  command: BlastCommand,
  { workingDirectory, environment }: ToolEnvironment,
): string[] {
  const taxon = command.value('window_masker_taxid');
  if (taxon === undefined) return [];
  const maskerFolder = environment.WINDOW_MASKER_PATH ?? '';
  const path = resolve(workingDirectory, maskerFolder, taxon, 'wmasker.obinary');
  return isFile(path) ? [path] : [];
}

interface ResolvedOption {
  option: Option;
  /** The files that it names. */
  paths: string[];
}

function resolveFilteringDb(
  option: Option,
  folders: string[],
  links: DatabasePaths,
): ResolvedOption {
  const repeats = findFormatted(option.value ?? '', 'nucleotide', folders);
  if (!repeats) return { option, paths: [] };
  const { aliases, volumes } = listDatabaseFiles([repeats], 'nucleotide', folders);
  const paths = [...aliases.keys(), ...volumes.map(volume => `${volume}.nin`)];
  if (!BREAKS_SEARCH_PATH.test(repeats)) return { option, paths };
  const value = joinDatabaseList([links.database(repeats)]);
  return { option: { ...option, value }, paths };
}

/** BLAST's own message for a missing list of IDs names neither the option nor the file. */
function refuseMissingList({ name, value = '' }: Option, folders: string[]): void {
  const [found] = folders.map(folder => resolve(folder, value)).filter(path => existsSync(path));
  if (found && !statSync(found).isDirectory()) return;
  const cause = found ? 'it is a folder, not a file' : `no such file in ${folders.join(', ')}`;
  throw new InputError(`-${name} ${value}: ${cause}; name a file with one ID on each line`);
}

/** Finds the files that an option names, and renames them if BLAST would not find them. */
function resolveOption(
  option: Option,
  folders: string[],
  links: DatabasePaths,
  workingDirectory: string,
): ResolvedOption {
  const { name, rule } = option;
  if (name === 'filtering_db') return resolveFilteringDb(option, folders, links);
  if (!rule.file) return { option, paths: [] };
  const path = findFile(option.value ?? '', rule.onSearchPath ? folders : [workingDirectory]);
  if (path === undefined && rule.onSearchPath) refuseMissingList(option, folders);
  if (path === undefined) return { option, paths: [] };
  if (!rule.onSearchPath || !BREAKS_SEARCH_PATH.test(path)) return { option, paths: [path] };
  const value = join(links.folder(dirname(path)), basename(path));
  return { option: { ...option, value }, paths: [path] };
}

export function findSideFiles(
  command: BlastCommand,
  folders: string[],
  links: DatabasePaths,
  toolEnvironment: ToolEnvironment,
): SideFiles {
  const taxonomy = findTaxonomy(command, folders);
  for (const path of taxonomy) links.putOnSearchPath(path);
  const paths = [...taxonomy, ...findMaskerCounts(command, toolEnvironment)];

  const options: Option[] = [];
  for (const option of command.searchOptions) {
    const resolved = resolveOption(option, folders, links, toolEnvironment.workingDirectory);
    options.push(resolved.option);
    paths.push(...resolved.paths);
  }
  return { options, paths };
}
