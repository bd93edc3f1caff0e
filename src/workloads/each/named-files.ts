// The files that a command's words name. They must stay the same for the whole run.
import { accessSync, constants, readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { causeOf, InputError } from '../../errors.js';
import { type Fingerprint, fingerprint } from '../../run-folder/fingerprint.js';
import { descriptorNamed } from '../streams.js';
import type { PlanRequest } from '../workload.js';
import type { EachCommand } from './command.js';
import { placeholdersIn } from './placeholders.js';

/** Of one folder, or one prefix. Every task looks at each. */
const MAX_FILES = 100;
/** Each node has its own, so their files differ in their times. */
const SYSTEM_FOLDER = /^\/(bin|sbin|lib|lib64|usr|etc|dev|proc|sys)(\/|$)/;
/** In a folder's name or in its option: other jobs are likely to write there. */
const CHANGING_FOLDER = /(?<![a-z])(te?mp|scratch|cache|logs?|out|output|work)(dir)?(?![a-z])/i;
const LOG_FILE = /\.(log|out|err)$/;
const STICKY_BIT = 0o1000;
/** What may stand between a path and the rest of a word, as in "--db=a,b" or a short script. */
const SEPARATORS = /[\s=,:;'"<>|()]+/;

export interface NamedFiles {
  /** Every path that a word may mean, whether or not it exists. */
  paths: Set<string>;
  fingerprints: Fingerprint[];
  /** Paths with no file. If one appears, every task is likely to be writing it. */
  absent: string[];
  /** The folders in which relative paths end. */
  folders: string[];
  /** Named folders whose files are not fingerprinted. */
  uncheckedFolders: string[];
}

/** Undefined for anything that is not a path, such as a word that is too long for one. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function isAllowed(path: string, mode: number): boolean {
  try {
    accessSync(path, mode);
    return true;
  } catch {
    return false;
  }
}

function isReadableFile(path: string): boolean {
  return Boolean(statOf(path)?.isFile()) && isAllowed(path, constants.R_OK);
}

/** The word, the value in "--db=x" or "-dx", and each part of a list or a script. */
function possiblePaths(word: string): string[] {
  const attached = [word.slice(word.indexOf('=') + 1), word.replace(/^-[A-Za-z]/, '')];
  const texts = new Set([word, ...attached, ...word.split(SEPARATORS)]);
  const isPossible = (text: string): boolean =>
    text !== '' && placeholdersIn([text]).size === 0 && !/\p{Surrogate}/u.test(text);
  return [...texts].filter(isPossible);
}

function filesIn(folder: string, prefix: string): string[] {
  if (!statOf(folder)?.isDirectory() || !isAllowed(folder, constants.R_OK)) return [];
  const names = readdirSync(folder).filter(
    name => name.startsWith(prefix) && !name.startsWith('.') && !LOG_FILE.test(name),
  );
  return names.sort().map(name => join(folder, name));
}

function refusePipe(text: string, path: string): void {
  const isPipe = (descriptorNamed(text) ?? 0) > 2 || statOf(path)?.isFIFO();
  if (!isPipe) return;
  throw new InputError(`${text}: tasks cannot share a pipe; save its content in a file`);
}

function fingerprintDependency(name: string, { workingDirectory }: PlanRequest): Fingerprint {
  try {
    return fingerprint(resolve(workingDirectory, name));
  } catch (error) {
    throw new InputError(`--depends-on ${name}: cannot read it: ${causeOf(error)}`);
  }
}

/** `outputs` are the run's own, which an earlier run may have left beside the named files. */
export function findNamedFiles(
  { words, dependsOn, input }: EachCommand,
  outputs: string[],
  request: PlanRequest,
): NamedFiles {
  const { workingDirectory, runFolder } = request;
  const paths = new Set<string>();
  const files = new Set<string>();
  const absent = new Set<string>();
  const folders = new Set<string>();
  const uncheckedFolders = new Set<string>();
  const inputPath = resolve(workingDirectory, input);

  function addCompanions(companions: string[]): void {
    for (const path of companions.slice(0, MAX_FILES)) {
      const isOwn = path === inputPath || (statOf(path) && outputs.includes(realpathSync(path)));
      if (!isOwn) files.add(path);
    }
  }

  function addFolder(path: string, stats: Stats, option: string): void {
    const holdsRun = [workingDirectory, runFolder, ...outputs].some(own =>
      `${own}/`.startsWith(join(path, '/')),
    );
    const isShared = holdsRun || (stats.mode & STICKY_BIT) !== 0;
    const mayChange = isShared || CHANGING_FOLDER.test(`${option} ${basename(path)}`);
    const content = mayChange ? [] : filesIn(path, '');
    addCompanions(content);
    if (mayChange || content.length > MAX_FILES) uncheckedFolders.add(path);
  }

  function add(text: string, option: string): void {
    const path = resolve(workingDirectory, text);
    refusePipe(text, path);
    paths.add(path);
    if (path === '/' || (isAbsolute(text) && SYSTEM_FOLDER.test(path))) return;
    const stats = statOf(path);
    const folder = stats?.isDirectory() ? path : dirname(path);
    if (!statOf(folder)?.isDirectory()) return;
    if (!isAbsolute(text)) folders.add(folder);
    if (stats?.isDirectory()) return addFolder(path, stats, option);
    if (stats) files.add(path);
    else if (text.includes('/')) absent.add(path);
    // As the files of an index follow its prefix.
    addCompanions(filesIn(folder, `${basename(path)}.`));
  }

  const program = words[0]!;
  if (program.includes('/') && !isAbsolute(program)) add(program, '');
  for (let at = 1; at < words.length; at++) {
    const flags = [words[at - 1]!, words[at]!.split('=')[0]!].filter(word => word.startsWith('-'));
    for (const text of possiblePaths(words[at]!)) add(text, flags.join(' '));
  }
  const fingerprints = [
    ...[...files].filter(isReadableFile).map(path => fingerprint(path)),
    ...dependsOn.map(name => fingerprintDependency(name, request)),
  ];
  return {
    paths,
    fingerprints,
    absent: [...absent],
    folders: [...folders],
    uncheckedFolders: [...uncheckedFolders],
  };
}

/**
 * Looks for the command's program without running it. Undefined if only the nodes can find it, or
 * if it cannot be read.
 */
export function findProgram(program: string, request: PlanRequest): Fingerprint | undefined {
  const { cluster, environment, workingDirectory } = request;
  if (cluster.commandPrefix) return undefined;
  const folders = program.includes('/') ? [''] : (environment.PATH ?? '').split(':');
  const candidates = folders.map(folder => resolve(workingDirectory, folder, program));
  const files = candidates.filter(path => statOf(path)?.isFile());
  const found = files.find(path => isAllowed(path, constants.X_OK));
  if (found) return isReadableFile(found) ? fingerprint(found) : undefined;
  if (files.length > 0) {
    throw new InputError(
      `${program}: not executable; use "chmod +x", or put its interpreter before it`,
    );
  }
  if (/\s/.test(program)) {
    throw new InputError(
      `"${program}": no such program. Do not put the command in quotes; ` +
        "for a pipeline, write: bash -o pipefail -c 'COMMAND | COMMAND'",
    );
  }
  if (program.includes('/')) throw new InputError(`${program}: no such file`);
  // A node type's own setup lines may provide it.
  if (cluster.nodeTypes?.some(({ setup }) => setup.join() !== cluster.setup.join())) {
    return undefined;
  }
  throw new InputError(
    `${program}: not found on PATH; install it, load its module, or add that to the profile's ` +
      `"setup". For a script in this folder, write ./${program}`,
  );
}
