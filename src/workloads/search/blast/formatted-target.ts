import { existsSync, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { causeOf, InputError } from '../../../errors.js';
import { joinDatabaseList } from '../../../formats/blast-alias.js';
import { VolumeIndex } from '../../../formats/blast-index.js';
import { sumOf } from '../../../numbers.js';
import { concatenate, type Units } from '../../../partition/balance.js';
import { fingerprint } from '../../../run-folder/fingerprint.js';
import { runTool, type ToolEnvironment, withTemporaryFolder } from '../../run-tool.js';
import type { PlanRequest } from '../../workload.js';
import type { BlastCommand } from './command.js';
import type { DatabasePaths } from './database-paths.js';
import {
  type DatabaseFiles,
  moleculeLetter,
  listDatabaseFiles,
  pathsBeside,
} from './find-database.js';
import { openFileAdvice } from './open-files.js';
import { profileFiles, PROFILES_UNSTAGED } from './profile-database.js';
import { findStagingObstacle, type StagedDatabase, stagedFormatted } from './staged-database.js';
import type { Target } from './target.js';
import type { Layout } from './two-pass/subset.js';

type Totals = Pick<Target, 'title' | 'sequences' | 'letters'>;

/** A file counts as newer than a database only beyond this difference. */
const CLOCK_TOLERANCE_MILLISECONDS = 1000;

function sizeOf(path: string): number {
  try {
    return statSync(path).size;
  } catch (error) {
    throw new InputError(`${path}: this part of the database cannot be read: ${causeOf(error)}`);
  }
}

/** The size of the volumes on disk. Refuses one that is incomplete. */
function measureVolumes(volumes: string[], indexes: VolumeIndex[], letter: string): number {
  let bytes = 0;
  for (const [at, volume] of volumes.entries()) {
    const sequenceFile = `${volume}.${letter}sq`;
    if (sizeOf(sequenceFile) < indexes[at]!.sequenceFileBytes) {
      throw new InputError(
        `${sequenceFile}: shorter than its index says; copy or download the database again`,
      );
    }
    for (const ending of ['sq', 'hr', 'in']) bytes += sizeOf(`${volume}.${letter}${ending}`);
  }
  return bytes;
}

/**
 * The totals of a single, complete volume with an ordinary title, to which blastdbcmd has nothing
 * to add. Starting it would be a tenth of a plan's time.
 */
function totalsFromIndex(
  databases: string[],
  { volumes, aliases }: DatabaseFiles,
  index: VolumeIndex | undefined,
  letter: string,
): Totals | undefined {
  if (!index || databases.length !== 1 || aliases.size > 0) return undefined;
  const { version, title, sequences, letters } = index;
  if (!/^\S(.*\S)?$/.test(title)) return undefined;
  const isComplete = version === 4 || existsSync(`${volumes[0]}.${letter}db`);
  return isComplete ? { title, sequences, letters } : undefined;
}

/** Asks BLAST for the title and the totals, which alias files can override in many ways. */
async function askTotals(
  list: string,
  volumes: number,
  command: BlastCommand,
  paths: DatabasePaths,
  toolEnvironment: ToolEnvironment,
): Promise<Totals> {
  const args = ['-db', list, '-dbtype', command.dbType, '-info'];
  const { stdout, stderr } = await withTemporaryFolder(folder =>
    runTool(command.sibling('blastdbcmd'), args, paths.linkIn(folder, toolEnvironment)),
  );
  const [, title, sequences, letters] =
    /^Database: (.*)\n\s+([\d,]+) sequences; ([\d,]+) total/.exec(stdout) ?? [];
  if (title === undefined) {
    const message = (stderr.trim() || stdout) + openFileAdvice(volumes);
    throw new InputError(`${command.value('db')}: BLAST cannot open this database: ${message}`);
  }
  return {
    title,
    sequences: Number(sequences!.replaceAll(',', '')),
    letters: Number(letters!.replaceAll(',', '')),
  };
}

/**
 * The database's lists, and its tables of IDs and taxa, masks or megablast index if the command
 * reads those.
 */
function supportFiles({ volumes, aliases, lists }: DatabaseFiles, command: BlastCommand): string[] {
  const present = lists.filter(list => existsSync(list));
  if (lists.length === 0 && !command.options.some(({ rule }) => rule.database)) return present;
  const letter = moleculeLetter(command.program.subjects);
  const ending = new RegExp(String.raw`\.(${letter}(db|os|ot|tf|to|[a-z][abc])|shd|\d+\.idx)$`);
  const aliasStems = [...aliases.keys()].map(alias => alias.slice(0, -'.pal'.length));
  const stems = new Set([...volumes, ...aliasStems]);
  const own = pathsBeside(stems).filter(
    path => ending.test(path) && stems.has(path.replace(ending, '')),
  );
  return [...present, ...own];
}

function sequenceUnits(indexes: VolumeIndex[]): Units {
  const volumes = indexes.map((index): Units => ({
    count: index.sequences,
    lettersBefore: count => index.lettersBefore(count),
  }));
  return concatenate(volumes);
}

/**
 * BLAST counts a repeated volume once in e-values, but twice in a report's description of the
 * database. No alias does both, so only a table can come from a split.
 */
function repeatRestriction(databases: string[], command: BlastCommand): string | undefined {
  if (command.format.merge === 'table') return undefined;
  const repeated = databases.find((database, at) => databases.indexOf(database) < at);
  return repeated && `-db lists ${repeated} more than once`;
}

/** Why a database that no alias filters still cannot be split. */
function splitRestriction(
  volumes: string[],
  paths: DatabasePaths,
  totals: Totals,
  indexes: VolumeIndex[],
): string | undefined {
  // BLAST orders volumes of one name by their paths, and a link's is not known before the task.
  const names = new Set(volumes.map(volume => basename(volume)));
  const isLinked = volumes.some(volume => paths.needsLink(dirname(volume)));
  if (names.size < volumes.length && isLinked) {
    return 'it has volumes with the same name, in a folder whose name BLAST cannot read';
  }
  const addsUp =
    totals.sequences === sumOf(indexes, index => index.sequences) &&
    totals.letters === sumOf(indexes, index => index.letters);
  if (addsUp) return undefined;
  return (
    'the totals that BLAST reports for it are not those of its volumes, ' +
    'as happens when listed databases overlap or an alias file is out of date'
  );
}

function isNewerFile(path: string, index: VolumeIndex): boolean {
  if (!existsSync(path) || !statSync(path).isFile()) return false;
  return statSync(path).mtimeMs > statSync(index.path).mtimeMs + CLOCK_TOLERANCE_MILLISECONDS;
}

/** Warns of each FASTA file that has changed since the database of its name was made. */
function staleDatabaseNotes(databases: string[], firstIndex: VolumeIndex): string[] {
  const stale = databases.filter(base => isNewerFile(base, firstIndex));
  return stale.map(
    base =>
      `${base} is newer than the BLAST database of that name. ` +
      'Like BLAST, hpcgen searches the database, not the file.',
  );
}

/** Reads only the volumes' indexes: no sequence is copied or scanned. */
export async function formattedTarget(
  databases: string[],
  command: BlastCommand,
  paths: DatabasePaths,
  folders: string[],
  request: PlanRequest,
): Promise<Target> {
  const letter = moleculeLetter(command.program.subjects);
  const files = listDatabaseFiles(databases, command.program.subjects, folders);
  const { volumes, aliases, filter } = files;
  const indexes = volumes.map(volume => new VolumeIndex(`${volume}.${letter}in`));
  const profiles = command.program.searchesProfiles ? profileFiles(volumes, command) : [];
  const bytes = measureVolumes(volumes, indexes, letter) + sumOf(profiles, sizeOf);

  const members = databases.map(database => paths.database(database));
  const list = joinDatabaseList(members);
  const totals =
    totalsFromIndex(databases, files, indexes[0], letter) ??
    (await askTotals(list, volumes.length, command, paths, request));
  if (totals.sequences === 0) {
    throw new InputError(`${command.value('db')}: this database holds no sequences`);
  }

  const notes = staleDatabaseNotes(databases, indexes[0]!);
  const obstacle = profiles.length > 0 ? PROFILES_UNSTAGED : findStagingObstacle(files);
  const sequenceCounts = indexes.map(index => index.sequences);
  const prepare = (): StagedDatabase =>
    stagedFormatted(databases, files, sequenceCounts, letter, request);
  const indexPaths = indexes.map(index => index.path);
  const inputPaths = [...aliases.keys(), ...indexPaths, ...supportFiles(files, command)];

  async function layout(): Promise<Layout> {
    const owners = new Map<string, number>();
    const listed: Layout['databases'] = [];
    for (const [at, database] of [...new Set(databases)].entries()) {
      const own = listDatabaseFiles([database], command.program.subjects, folders).volumes;
      for (const volume of own) owners.set(volume, at);
      const member = paths.database(database);
      const name = joinDatabaseList([member]);
      const ownTotals =
        databases.length === 1
          ? totals
          : await askTotals(name, own.length, command, paths, request);
      listed.push({ ...ownTotals, members: [member] });
    }
    const placed = volumes.map((volume, at) => ({
      path: paths.database(volume),
      sequences: sequenceCounts[at]!,
      database: owners.get(volume)!,
    }));
    return { letter, databases: listed, volumes: placed };
  }

  return {
    ...totals,
    members,
    whole: ['-db', list],
    bytes,
    units: sequenceUnits(indexes),
    sequencesBefore: count => count,
    listed: databases.length,
    volumes: volumes.length,
    layout,
    indexPaths,
    hasGiIndex: volumes.some(volume => existsSync(`${volume}.${letter}ni`)),
    filtered: filter !== undefined,
    restriction:
      filter ??
      repeatRestriction(databases, command) ??
      splitRestriction(volumes, paths, totals, indexes),
    staging: obstacle ? { obstacle } : { volumes: volumes.length, prepare },
    inputs: [...inputPaths, ...profiles].map(path => fingerprint(path)),
    notes,
  };
}
