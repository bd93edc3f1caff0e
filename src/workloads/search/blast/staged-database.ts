// A database as a staging task sees it: the same volumes and aliases, in folders of links. So BLAST
// numbers sequences as usual, and reads from the node's disk just the volumes that were copied.
// Names are relative to BLASTDB, and hold no scratch path.
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { parseAlias } from '../../../formats/blast-alias.js';
import { STAGED_FOLDER, type StagedFile, stageFiles } from '../../staging.js';
import type { PlanRequest } from '../../workload.js';
import {
  byVolumeOrder,
  type DatabaseFiles,
  isFile,
  LIST_KEYS,
  pathsBeside,
} from './find-database.js';

/** A version 5 database has these once for all its volumes, under a name of their own. */
const WHOLE_DATABASE_FILE = /\.[pn](db|os|ot|tf|to)$/;

export interface StagedDatabase {
  /** What a segment's alias lists, and what -db lists for all of it. */
  members: string[];
  whole: string[];
  /** In BLAST's order, with the files that are worth copying. */
  volumes: { folder: string; paths: string[]; sequences: number }[];
  /** Files that stay where they are. */
  others: StagedFile[];
}

export function stagedName(folder: string, name: string): string {
  return `${STAGED_FOLDER}/${folder}/${name}`;
}

/** Keeps a file of the plan's own in the run folder, to be seen in a staged folder. */
export function writeStagedFile(
  folder: string,
  name: string,
  write: (path: string) => void,
  { draftFolder, runFolder }: PlanRequest,
): StagedFile {
  mkdirSync(join(draftFolder, 'db/staged', folder), { recursive: true });
  write(join(draftFolder, 'db/staged', folder, name));
  return { folder, path: join(runFolder, 'db/staged', folder, name), linked: true };
}

/** Numbers the folders of a database's files, so that they sort as their paths do. */
function folderNames({ volumes, aliases }: DatabaseFiles): (path: string) => string {
  const folderOf = (path: string): string => `${dirname(path)}/`;
  const paths = [...volumes, ...aliases.keys()];
  const folders = [...new Set(paths.map(folderOf))];
  folders.sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
  const digits = String(folders.length).length;
  return path => String(folders.indexOf(folderOf(path))).padStart(digits, '0');
}

/** Why the database would not be the same through links. */
export function findStagingObstacle(files: DatabaseFiles): string | undefined {
  const masked = [...files.aliases.keys()].find(alias =>
    parseAlias(readFileSync(alias, 'utf8')).has('MASKLIST'),
  );
  if (masked) return `${masked} names files of masks`;
  const folderOf = folderNames(files);
  const names = files.volumes.map(volume => stagedName(folderOf(volume), basename(volume)));
  const keepsOrder = names.toSorted(byVolumeOrder).every((name, at) => name === names[at]);
  return keepsOrder ? undefined : 'it has volumes with the same name in nested folders';
}

/** Sets a key in an alias file's text, which is Latin-1 so that a title keeps its bytes. */
function setAliasKey(text: string, key: string, value: string): string {
  const line = `${key} ${Buffer.from(value).toString('latin1')}`;
  return text.replace(new RegExp(`^[ \\t]*${key}[ \\t].*`, 'gm'), () => line);
}

/** A name of plain characters for the link to one of an alias's lists. */
function listLinkName(alias: string, key: string): string {
  const escaped = basename(alias).replace(/\W/g, character => `-${character.charCodeAt(0)}-`);
  return `${escaped}.${key}`;
}

/** A copy of an alias file that names its staged members, and links to its lists. */
function stagedAlias(
  alias: string,
  members: string[],
  folderOf: (path: string) => string,
  request: PlanRequest,
): StagedFile[] {
  const folder = folderOf(alias);
  const keys = parseAlias(readFileSync(alias, 'utf8'));
  const names = members.map(member =>
    folderOf(member) === folder ? basename(member) : stagedName(folderOf(member), basename(member)),
  );
  const memberList = names.map(name => `"${name}"`).join(' ');
  let text = setAliasKey(readFileSync(alias, 'latin1'), 'DBLIST', memberList);

  const lists: StagedFile[] = [];
  for (const key of LIST_KEYS) {
    const list = resolve(dirname(alias), keys.get(key) ?? '');
    if (!isFile(list)) continue;
    const name = listLinkName(alias, key);
    text = setAliasKey(text, key, name);
    lists.push(writeStagedFile(folder, name, path => symlinkSync(list, path), request));
  }
  const writeAlias = (path: string): void => writeFileSync(path, text, 'latin1');
  return [writeStagedFile(folder, basename(alias), writeAlias, request), ...lists];
}

/** The database's files other than its aliases and each volume's index, headers and sequences. */
function auxiliaryFiles(volumes: string[], letter: string): string[] {
  const stems = new Set(volumes);
  const otherEnding = new RegExp(`\\.${letter}(?!in|hr|sq|al)\\w\\w$`);
  const belongsToVolume = (path: string): boolean =>
    stems.has(path.slice(0, -'.pin'.length)) && otherEnding.test(path);
  return pathsBeside(volumes).filter(
    path => WHOLE_DATABASE_FILE.test(path) || belongsToVolume(path),
  );
}

/** `sequences` has a count for each volume. */
export function stagedFormatted(
  databases: string[],
  files: DatabaseFiles,
  sequences: number[],
  letter: string,
  request: PlanRequest,
): StagedDatabase {
  const folderOf = folderNames(files);
  const volumes = files.volumes.map((volume, at) => ({
    folder: folderOf(volume),
    paths: ['in', 'hr', 'sq'].map(ending => `${volume}.${letter}${ending}`),
    sequences: sequences[at]!,
  }));
  const auxiliary = auxiliaryFiles(files.volumes, letter).map(path => ({
    path,
    folder: folderOf(path),
    linked: true,
  }));
  const members = databases.map(database => stagedName(folderOf(database), basename(database)));
  const aliases = [...files.aliases].flatMap(([alias, listed]) =>
    stagedAlias(alias, listed, folderOf, request),
  );
  return { members, whole: members, volumes, others: [...auxiliary, ...aliases] };
}

/**
 * Bash that stages, for each task, the volumes that hold its segment's sequences. Segment i is
 * sequences cuts[i] to cuts[i + 1].
 */
export function stageVolumes(
  { volumes, others }: StagedDatabase,
  cuts: number[],
  querySegments: number,
  request: PlanRequest,
): string {
  const isSplit = cuts.length > 2;
  const files: StagedFile[] = [];
  let start = 0;
  for (const { folder, paths, sequences } of volumes) {
    const end = start + sequences;
    const firstSegment = cuts.findLastIndex(cut => cut <= start);
    const lastSegment = cuts.findLastIndex(cut => cut < end);
    const firstTask = firstSegment * querySegments;
    const lastTask = (lastSegment + 1) * querySegments - 1;
    const tasks: StagedFile['tasks'] = sequences > 0 ? [firstTask, lastTask] : undefined;
    for (const path of paths) files.push({ path, folder, tasks, linked: isSplit || !tasks });
    start = end;
  }
  return stageFiles('search', [...files, ...others], request);
}
