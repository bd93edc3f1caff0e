import type { PlanRequest } from '../../workload.js';
import type { BlastCommand } from './command.js';
import { DatabasePaths } from './database-paths.js';
import { fastaTarget } from './fasta-target.js';
import { findDatabase } from './find-database.js';
import { formattedTarget } from './formatted-target.js';
import { blastVersion, checkDatabaseOptions, checkOptions } from './probe.js';
import { notProfiles } from './profile-database.js';
import { type BlastQueries, readQueries } from './read-queries.js';
import { searchPathOf } from './search-path.js';
import { findSideFiles, type SideFiles } from './side-files.js';
import { subjectTarget } from './subject-target.js';
import type { Target } from './target.js';

export interface Inspection {
  version: string;
  ranksByStrand: boolean;
  paths: DatabasePaths;
  sideFiles: SideFiles;
  queries: BlastQueries;
  target: Target;
}

type FoundFiles = Pick<Inspection, 'ranksByStrand' | 'paths' | 'sideFiles'> & {
  openTarget: () => Promise<Target>;
};

/** Waits for both, and reports the first one's failure before the second's. */
async function awaitBoth<A, B>(first: Promise<A>, second: Promise<B>): Promise<[A, B]> {
  await Promise.allSettled([first, second]);
  return [await first, await second];
}

/**
 * Opens a formatted database at once. FASTA takes long to read, so that waits until the rest of the
 * command has proved sound.
 */
async function findTarget(
  command: BlastCommand,
  folders: string[],
  paths: DatabasePaths,
  request: PlanRequest,
): Promise<() => Promise<Target>> {
  if (command.has('subject')) return () => subjectTarget(command, request);
  const found = findDatabase(command.value('db')!, command, folders);
  if ('fasta' in found && command.program.searchesProfiles) throw notProfiles(command);
  if ('fasta' in found) return () => fastaTarget(found.fasta, command, paths, request);
  const target = await formattedTarget(found.formatted, command, paths, folders, request);
  return () => Promise.resolve(target);
}

async function findFiles(command: BlastCommand, request: PlanRequest): Promise<FoundFiles> {
  const folders = await searchPathOf(command, request);
  // Tasks get the folders from .ncbirc too, since a node may read another one.
  const paths = new DatabasePaths(folders.slice(1).join(':'));
  const sideFiles = findSideFiles(command, folders, paths, request);
  const [{ ranksByStrand }, openTarget] = await awaitBoth(
    checkOptions(command, sideFiles.options, paths, request),
    findTarget(command, folders, paths, request),
  );
  return { paths, sideFiles, ranksByStrand, openTarget };
}

/** Finds and reads the inputs, and has BLAST check the command. */
export async function inspect(command: BlastCommand, request: PlanRequest): Promise<Inspection> {
  // A missing BLAST should be reported before anything that follows from it.
  const [version, { openTarget, ...found }] = await awaitBoth(
    blastVersion(command, request),
    findFiles(command, request),
  );
  const queries = await readQueries(command, request);
  const target = await openTarget();
  await checkDatabaseOptions(command, found.sideFiles.options, target, found.paths, request);
  return { ...found, version, queries, target };
}
