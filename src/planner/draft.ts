import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
} from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { causeOf, InputError } from '../errors.js';
import { schedulerOf } from '../launch/registry.js';
import { statusOf } from '../launch/watch/status.js';
import { RunFolder } from '../run-folder/run-folder.js';
import type { Plan } from '../run-folder/plan-schema.js';
import { setLustreStriping } from '../run-folder/striping.js';
import { writeJson } from '../run-folder/atomic-write.js';
import { quote } from '../shell.js';

export const DRAFT_PREFIX = '.planning-';
/** Lists what hpcgen put in the folder, which is all that it may ever take out. */
const INVENTORY = '.hpcgen-files.json';

function readInventory(folder: string): string[] {
  const path = join(folder, INVENTORY);
  if (!existsSync(path)) return [];
  const inventory = JSON.parse(readFileSync(path, 'utf8')) as { files: string[] };
  return inventory.files;
}

/** Removes a run's own files, and the folder too if nothing else is in it. */
export function removeRun(folder: string): void {
  for (const name of [...readInventory(folder), INVENTORY]) {
    rmSync(join(folder, name), { recursive: true, force: true });
  }
  if (readdirSync(folder).length === 0) rmdirSync(folder);
}

export function extendInventory(folder: string, names: string[]): void {
  const files = [...new Set([...readInventory(folder), ...names])];
  writeJson(join(folder, INVENTORY), { formatVersion: 1, files });
}

/**
 * Without a database's manifest, because a format stage may have come or gone between two plans.
 */
export function userInputs({ inputs }: Pick<Plan, 'inputs'>): Plan['inputs'] {
  return inputs.filter(input => !input.path.endsWith(`${sep}manifest.json`));
}

/**
 * What decides a plan's results, as plan.json would store it before any task is cut. The run
 * folder's own path is left out.
 */
function workOf(plan: Plan): unknown {
  const { querySegments, settings } = plan.cut ?? plan;
  const work = [
    plan.command,
    plan.workingDirectory,
    plan.cluster,
    plan.tools,
    querySegments,
    plan.dbSegments,
    plan.threads,
    settings,
    plan.hpcgenVersion,
    userInputs(plan),
  ];
  const runFolder = JSON.stringify(plan.runFolder).slice(1, -1);
  return JSON.parse(JSON.stringify(work).replaceAll(runFolder, 'RUN_FOLDER'));
}

/** Whether the earlier plan's finished tasks are this plan's too. */
export function isSameWork(earlier: Plan, later: Plan): boolean {
  // Piped queries leave no fingerprint to compare.
  if (!earlier.inputs.some(input => input.holdsQueries)) return false;
  return isDeepStrictEqual(workOf(earlier), workOf(later));
}

/**
 * The run that a folder holds. A plan.json that hpcgen did not write is no run, and `commit` will
 * not replace it.
 */
function openEarlierRun(directory: string, force: boolean): RunFolder | undefined {
  if (!existsSync(join(directory, 'plan.json'))) return undefined;
  if (!readInventory(directory).includes('plan.json')) return undefined;
  try {
    const run = RunFolder.open(directory);
    // This refuses a plan with an unknown scheduler.
    schedulerOf(run.plan);
    return run;
  } catch (error) {
    if (force) return undefined;
    throw new InputError(
      `${causeOf(error)}\nChoose another --dir, or add --force to discard what this one holds.`,
    );
  }
}

/** Whether to keep the earlier run instead of the plan. Throws if it may not be replaced either. */
async function shouldResume(earlier: RunFolder, plan: Plan, force: boolean): Promise<boolean> {
  const { state, tasks } = await statusOf(earlier);
  const { output } = earlier.plan;
  const isRunning = state === 'running';
  const holdsOnlyCopy =
    state === 'done' ? output.stdout && existsSync(output.path) : tasks.done > 0;
  const isSameRun = earlier.plan.runFolder === plan.runFolder && isSameWork(earlier.plan, plan);
  if (!force && (holdsOnlyCopy || isRunning) && isSameRun) return true;
  const folder = quote(plan.runFolder);
  if (isRunning) {
    throw new InputError(
      `${plan.runFolder}: another run is still using this folder; ` +
        `choose another --dir, or stop that run with "hpcgen cancel ${folder}"`,
    );
  }
  if (holdsOnlyCopy && !force) {
    const finishing = state === 'done' ? '' : `. "hpcgen submit ${folder}" finishes that run`;
    throw new InputError(
      `${plan.runFolder}: holds results of another run; ` +
        `choose another --dir, or add --force to discard them${finishing}`,
    );
  }
  return false;
}

/** Someone who plans two samples into one folder must hear that the first will not run. */
function replacementNotes(earlier: Plan, later: Plan): string[] {
  if (earlier.output.stdout || earlier.output.path === later.output.path) return [];
  return [
    `This plan replaces the run for ${earlier.output.path} in ${later.runFolder}. ` +
      'To keep several runs, give each its own --dir.',
  ];
}

/** The first part of the path from the folder to `path`. */
function topLevelName(folder: string, path: string): string {
  return relative(folder, path).split(sep)[0]!;
}

/** Replacing an earlier run removes its files, so the new one must not rely on any of them. */
function refusePathsAmong(earlierFiles: string[], plan: Plan): void {
  const paths = [...plan.inputs.map(input => realpathSync(input.path)), dirname(plan.output.path)];
  const endangered = paths.find(path => earlierFiles.includes(topLevelName(plan.runFolder, path)));
  if (endangered) {
    throw new InputError(
      `${endangered}: lies among the files of an earlier run, which this plan would replace; ` +
        'move it, or choose another --dir',
    );
  }
}

/**
 * A run is planned in a hidden folder within its own, so that a failed plan leaves what was there
 * as it was.
 */
export class Draft {
  private constructor(
    readonly runFolder: string,
    readonly folder: string,
    /** The topmost folder that was made for this run. */
    private readonly created: string | undefined,
    private readonly earlier: RunFolder | undefined,
    private readonly force: boolean,
  ) {}

  static begin(directory: string, force: boolean): Draft {
    if (/[\r\n]/.test(directory)) {
      throw new InputError(
        `${JSON.stringify(directory)}: a run folder's path cannot hold a line break`,
      );
    }
    const earlier = openEarlierRun(directory, force);
    try {
      const created = mkdirSync(directory, { recursive: true });
      const runFolder = realpathSync(directory);
      const folder = mkdtempSync(join(runFolder, DRAFT_PREFIX));
      // A folder that was there already keeps its owner's Lustre layout.
      if (created !== undefined) setLustreStriping('narrow', runFolder);
      // The draft's layout is for the copy of the queries.
      setLustreStriping('wide', folder);
      return new Draft(runFolder, folder, created, earlier, force);
    } catch (error) {
      const isTakenByFile = existsSync(directory) && !existsSync(`${directory}/.`);
      const cause = isTakenByFile ? 'a file has that name' : causeOf(error);
      throw new InputError(`${directory}: cannot make the run folder: ${cause}`);
    }
  }

  /** Puts the drafted run in place, unless the folder holds results of the same run. */
  async commit(plan: Plan): Promise<{ run: RunFolder; resumed: boolean }> {
    const { earlier, force, runFolder } = this;
    if (earlier && (await shouldResume(earlier, plan, force))) {
      return { run: earlier, resumed: true };
    }

    const files = this.#inventoryFor(plan);
    const earlierFiles = readInventory(runFolder);
    refusePathsAmong(earlierFiles, plan);
    this.#refuseForeignFiles(files, earlierFiles);

    for (const name of earlierFiles.toReversed()) {
      rmSync(join(runFolder, name), { recursive: true, force: true });
    }
    writeJson(join(runFolder, INVENTORY), { formatVersion: 1, files });
    for (const name of readdirSync(this.folder)) {
      renameSync(join(this.folder, name), join(runFolder, name));
    }
    if (earlier) plan.notes.push(...replacementNotes(earlier.plan, plan));
    // Last, because a folder with a plan is taken to be complete.
    writeJson(join(runFolder, 'plan.json'), plan);
    return { run: RunFolder.open(runFolder), resumed: false };
  }

  /** Removes what is left of the draft, and any folders that were made for it and stayed empty. */
  end(): void {
    rmSync(this.folder, { recursive: true, force: true });
    if (this.created === undefined) return;
    const top = realpathSync(this.created);
    let folder = this.runFolder;
    while (folder.length >= top.length && readdirSync(folder).length === 0) {
      rmdirSync(folder);
      folder = join(folder, '..');
    }
  }

  /** The names that the run will use in its folder. Refuses an output file with one of them. */
  #inventoryFor({ output, streams = [] }: Plan): string[] {
    const sideStreams = streams.filter(({ path }) => path !== output.path);
    const files = [
      ...readdirSync(this.folder),
      ...sideStreams.map(({ path }) => basename(path)),
      'submissions',
      'plan.json',
    ];
    if (output.stdout) {
      files.push(relative(this.runFolder, output.path));
    } else if (files.includes(topLevelName(this.runFolder, output.path))) {
      throw new InputError(
        `${output.path}: the run folder needs that name itself; choose another output file`,
      );
    }
    return files;
  }

  #refuseForeignFiles(files: string[], earlierFiles: string[]): void {
    for (const name of files) {
      const path = join(this.runFolder, name);
      if (existsSync(path) && !earlierFiles.includes(name)) {
        throw new InputError(
          `${path}: the run folder needs that name, and hpcgen did not create this file; ` +
            'choose another --dir',
        );
      }
    }
  }
}
