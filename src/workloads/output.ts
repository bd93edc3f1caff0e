import {
  accessSync,
  constants,
  existsSync,
  readdirSync,
  readlinkSync,
  realpathSync,
  renameSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { causeOf, errorCode, InputError, RunError } from '../errors.js';
import { ByteWriter } from '../formats/byte-writer.js';
import { upTo } from '../numbers.js';
import { latencyOf } from '../profile/cluster.js';
import { type Fingerprint, refuseChangedInputs } from '../run-folder/fingerprint.js';
import { isTaskComplete } from '../run-folder/records.js';
import type { Plan, Stage } from '../run-folder/plan-schema.js';
import type { RunFolder } from '../run-folder/run-folder.js';
import { setLustreStriping } from '../run-folder/striping.js';
import { syncFile } from '../run-folder/atomic-write.js';
import type { Folders } from './files.js';
import { isStream } from './streams.js';
import type { TaskContext } from './workload.js';

const POLL_MILLISECONDS = 500;

/** A rename would replace a link, so follow it, even to a file that does not exist yet. */
function followLinks(path: string): string {
  if (existsSync(path)) return realpathSync(path);
  try {
    return resolve(dirname(path), readlinkSync(path));
  } catch {
    return join(realpathSync(dirname(path)), basename(path));
  }
}

/** Checks now that a file can be written, rather than after the search. */
function writableFile(name: string, request: Folders): string {
  // Such bytes are held as lone surrogates, and Node.js would write the file under another name.
  if (/\p{Surrogate}/u.test(name)) {
    throw new InputError(`${name}: this name is not UTF-8; choose another name for the output`);
  }
  let path;
  try {
    path = followLinks(resolve(request.workingDirectory, name));
    accessSync(dirname(path), constants.W_OK);
    if (existsSync(path)) accessSync(path, constants.W_OK);
  } catch (error) {
    throw new InputError(`${name}: cannot write the output there: ${causeOf(error)}`);
  }
  const isFolder =
    name.endsWith('/') || statSync(path, { throwIfNoEntry: false })?.isFile() === false;
  if (isFolder) {
    throw new InputError(`${name}: the output must be an ordinary file or a pipe, not a folder`);
  }
  return path;
}

/**
 * Where the run writes its output: the user's file or, for standard output or a pipe, one in the
 * run folder.
 */
export function resolveOutput(
  name: string | undefined,
  extension: string,
  request: Folders,
): Plan['output'] {
  const inRunFolder = { path: join(request.runFolder, `output.${extension}`), stdout: true };
  if (name === undefined || name === '-') return inRunFolder;
  if (!isStream(name, request.workingDirectory)) {
    return { path: writableFile(name, request), stdout: false };
  }
  request.onStream?.({ path: inRunFolder.path, target: name });
  return inRunFolder;
}

/**
 * The same for a further output of the command. `label` tells it from the others, and is fit for a
 * file's name.
 */
export function resolveSideOutput(name: string, label: string, request: Folders): string {
  if (name !== '-' && !isStream(name, request.workingDirectory)) return writableFile(name, request);
  const path = join(request.runFolder, `output-${label}`);
  request.onStream?.({ path, target: name === '-' ? '/dev/stdout' : name });
  return path;
}

export function refuseOverwritingInputs(outputPath: string, inputs: Fingerprint[]): void {
  const clash = inputs.find(input => realpathSync(input.path) === outputPath);
  if (clash) {
    throw new InputError(
      `${clash.path}: named as both an input and the output; choose another output file`,
    );
  }
}

function sleepSync(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** The paths of one output of each task. A result that is missing or cut short is an error. */
export function finishedOutputs(
  run: RunFolder,
  earlier: Stage,
  tasks: number[],
  name: string,
): string[] {
  const deadline = Date.now() + 1000 * latencyOf(run.plan.cluster);
  return tasks.map(needed => {
    const path = run.output(earlier, needed, name);
    // A result from another node can show later than its record.
    while (!isTaskComplete(run, earlier, needed)) {
      if (Date.now() >= deadline) {
        const cause = 'missing, or not the size that its task recorded';
        throw new RunError(`${path}: ${cause}; submit the run again to redo it`);
      }
      sleepSync(POLL_MILLISECONDS);
    }
    return path;
  });
}

/** The same for each task that this task needs. */
export function neededOutputs({ run, stage, task }: TaskContext, name: string): string[] {
  return finishedOutputs(run, run.stage(stage.needs!.stage), run.tasksNeededBy(stage, task), name);
}

/** The same for all tasks of a stage. */
export function outputsOfStage({ run }: TaskContext, stage: string, name: string): string[] {
  const earlier = run.stage(stage);
  return finishedOutputs(run, earlier, upTo(earlier.tasks), name);
}

/**
 * For hundreds of tasks that each read a part of hundreds of results. Checking them all first would
 * burden the file system, so `work` must notice a missing or short one. Only then are they checked.
 */
export async function withNeededOutputs(
  context: TaskContext,
  work: (pathsOf: (name: string) => string[]) => Promise<void>,
): Promise<void> {
  const { run, stage, task } = context;
  const earlier = run.stage(stage.needs!.stage);
  const tasks = run.tasksNeededBy(stage, task);
  try {
    await work(name => tasks.map(needed => run.output(earlier, needed, name)));
  } catch (error) {
    const mayBeLate = errorCode(error) === 'ENOENT' && latencyOf(run.plan.cluster) > 0;
    neededOutputs(context, earlier.outputs[0]!);
    if (!mayBeLate) throw error;
    await work(name => neededOutputs(context, name));
  }
}

function moveIntoPlace({ run, scratch, staging }: TaskContext, notes: string[]): void {
  const { path } = run.plan.output;
  const name = basename(path);
  writeFileSync(join(scratch, 'notes'), notes.map(note => `${note}\n`).join(''));
  refuseChangedInputs(run.plan.inputs.filter(input => !input.copied));
  for (const other of readdirSync(staging)) {
    if (other !== name) renameSync(join(staging, other), join(dirname(path), other));
  }
  renameSync(join(staging, name), path);
}

/** Returns the path at which to write the output, in the staging folder. */
function prepareDraft({ run, staging }: TaskContext): string {
  setLustreStriping('wide', staging);
  return join(staging, basename(run.plan.output.path));
}

/**
 * Writes the run's output in the staging folder, then renames it into place, so that it appears
 * whole or not at all. Other files written there go along, before the output itself. `write`
 * returns notes for the user.
 */
export function publishOutput(context: TaskContext, write: (output: ByteWriter) => string[]): void {
  const notes = ByteWriter.to(prepareDraft(context), write, true);
  moveIntoPlace(context, notes);
}

/** The same for an output that `make` has another program write, at the path that it is given. */
export async function publishFiles(
  context: TaskContext,
  make: (path: string) => Promise<string[]>,
): Promise<void> {
  const notes = await make(prepareDraft(context));
  for (const name of readdirSync(context.staging)) syncFile(join(context.staging, name));
  moveIntoPlace(context, notes);
}
