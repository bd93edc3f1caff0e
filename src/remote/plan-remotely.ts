import { existsSync, mkdirSync, realpathSync, rmSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { causeOf, InputError } from '../errors.js';
import type { OutputStream, Plan } from '../run-folder/plan-schema.js';
import type { SshSettings } from '../profile/ssh-schema.js';
import type { PlanOptions } from '../planner/plan-run.js';
import type { Planned } from '../runs/run.js';
import type { CommandFiles } from '../workloads/files.js';
import { toolFor } from '../workloads/registry.js';
import { streamCollector } from '../workloads/streams.js';
import { newWorkspace, POINTER } from './layout.js';
import { discardIfConnected, Link } from './link.js';
import { dirOf } from './login-script.js';
import { type Pointer, readPointer, removePointer, writePointer } from './pointer.js';
import type { RemoteProfile } from './remote-profile.js';
import { RemoteRun } from './remote-run.js';
import { refuseBadFiles, rethrowReworded, sendCommand } from './send-command.js';
import { ConnectionLost } from './ssh/log-in.js';

const placeOf = (ssh: SshSettings): string => `${ssh.host}:${dirOf(ssh)}`;

const isSamePlace = (a: SshSettings, b: SshSettings): boolean => placeOf(a) === placeOf(b);

type FilesAndStreams = CommandFiles & { streams: OutputStream[] };

/** The cluster has no such pipe, so the command there writes to standard output. */
function withoutStreams(files: CommandFiles, streams: OutputStream[]): FilesAndStreams {
  const target = streams.find(({ path }) => path === files.output.path)?.target;
  const words = files.words.map(word => (word === target ? '-' : word));
  return { ...files, words, streams };
}

function makeFolder(dir: string): string {
  try {
    mkdirSync(dir, { recursive: true });
    return realpathSync(dir);
  } catch (error) {
    const cause = existsSync(dir) ? 'a file of that name exists' : causeOf(error);
    throw new InputError(`${dir}: cannot make the run folder: ${cause}`);
  }
}

/** The file in the run folder that holds an earlier run's standard output. */
function stdoutFileOf(folder: string, pointer: Pointer | undefined): string | undefined {
  const output = pointer?.plan?.output;
  return output?.stdout ? join(folder, basename(output.path)) : undefined;
}

function refuseTakenFolder(
  folder: string,
  earlier: Pointer | undefined,
  ssh: SshSettings,
  output: Plan['output'],
  force: boolean | undefined,
): void {
  if (existsSync(join(folder, 'plan.json'))) {
    throw new InputError(
      `${folder}: holds the plan of a run on this machine; choose another --dir`,
    );
  }
  if (output.path === join(folder, POINTER)) {
    throw new InputError(
      `${output.path}: the run folder needs that name itself; choose another output file`,
    );
  }
  if (output.stdout && existsSync(output.path) && output.path !== stdoutFileOf(folder, earlier)) {
    throw new InputError(
      `${output.path}: the run folder needs that name, and hpcgen did not create this file; ` +
        'choose another --dir',
    );
  }
  if (earlier?.plan && !isSamePlace(earlier.ssh, ssh) && !force) {
    throw new InputError(
      `${folder}: belongs to a run in ${placeOf(earlier.ssh)}; ` +
        'choose another --dir, or add --force to discard the link to that run',
    );
  }
}

/** A finished run is replaced without asking, so its result must be here first. */
async function fetchEarlierResult(folder: string, earlier: Pointer, link: Link): Promise<void> {
  const run = new RemoteRun(folder, earlier, link);
  try {
    await run.status();
  } catch (error) {
    const isGoneFromCluster = error instanceof InputError && link.dir !== '';
    if (!isGoneFromCluster) throw error;
  }
}

async function sendAndPlan(
  folder: string,
  initial: Pointer,
  files: FilesAndStreams,
  options: PlanOptions,
  profile: RemoteProfile,
  link: Link,
): Promise<Planned> {
  const { workspace } = initial;
  const sent = await sendCommand(link, files, workspace);
  const request = {
    workspace,
    profile: profile.sent,
    outputs: sent.outputs.map(({ remote }) => remote),
    options: { ...options, command: sent.command },
  };
  const { plan, resumed } = await link.call('plan', request).catch(rethrowReworded(sent));
  const pointer: Pointer = {
    ssh: profile.ssh,
    workspace,
    plan: {
      ...plan,
      command: options.command,
      output: files.output,
      streams: files.streams,
      notes: [...sent.notes, ...plan.notes.map(sent.reword)],
    },
    outputs: sent.outputs,
    finished: resumed ? initial.finished : undefined,
  };
  writePointer(folder, pointer);
  return { run: new RemoteRun(folder, pointer, link), resumed };
}

/** Sends the inputs, plans on the login node, and leaves a pointer in `options.dir`. */
export async function planRemotely(
  options: PlanOptions,
  profile: RemoteProfile,
  deliversStreams: boolean,
): Promise<Planned> {
  const { ssh } = profile;
  const filesOf = await toolFor(options.command).loadFiles();
  const link = new Link(ssh);
  const folderExisted = existsSync(options.dir);
  const folder = makeFolder(resolve(options.dir));
  const earlier = readPointer(folder);
  // Planning again in the same workspace lets the cluster resume, refuse or replace the earlier
  // run, as it would there.
  const reused = earlier && isSamePlace(earlier.ssh, ssh) ? earlier : undefined;
  const initial = reused ?? { ssh, workspace: newWorkspace(basename(folder)), outputs: [] };
  try {
    const { streams, onStream } = streamCollector(deliversStreams);
    const folders = { workingDirectory: process.cwd(), runFolder: folder, onStream };
    const files = withoutStreams(filesOf(options.command, folders), streams);
    refuseBadFiles(files);
    refuseTakenFolder(folder, earlier, ssh, files.output, options.force);
    // Written first, so that repeating an interrupted command finds what was sent.
    if (!earlier) writePointer(folder, initial);
    if (reused?.plan && !reused.finished && !options.force) {
      await fetchEarlierResult(folder, reused, link);
    }
    const planned = await sendAndPlan(folder, initial, files, options, profile, link);
    const outdatedOutput = stdoutFileOf(folder, earlier);
    if (outdatedOutput && !planned.resumed) rmSync(outdatedOutput, { force: true });
    return planned;
  } catch (error) {
    const resumable = error instanceof ConnectionLost && link.dir !== '';
    if (!reused?.plan && !resumable) {
      await discardIfConnected(link, initial);
      if (!folderExisted) removePointer(folder);
      else if (!earlier?.plan) rmSync(join(folder, POINTER), { force: true });
    }
    link.close();
    throw error;
  }
}
