import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Measurements } from '../../calibrate/measurements.js';
import { InputError, RunError } from '../../errors.js';
import type { Progress } from '../../launch/scheduler.js';
import type { RunStatus } from '../../launch/watch/status.js';
import { Submission } from '../../launch/submit/submission.js';
import { outcomeOf, type Submitted } from '../../launch/submit/submit-round.js';
import type { Profile } from '../../profile/profile-schema.js';
import { RunFolder } from '../../run-folder/run-folder.js';
import type { Report } from '../../report/description.js';
import { DirectRun } from '../../runs/direct-run.js';
import type { Start } from '../../runs/run.js';
import { RUN } from '../layout.js';
import type { Context } from '../protocol.js';

export interface RunAddress {
  workspace: string;
  /** The plan's id. */
  id: string;
}

/** A request to start a run. */
export interface Attempt extends RunAddress {
  /** How many submissions there were before this request was first sent. */
  earlier: number;
}

export function openRun({ workspace, id }: RunAddress): DirectRun {
  const path = resolve(workspace, RUN);
  if (!existsSync(join(path, 'plan.json'))) {
    throw new InputError(`${path}: this run no longer exists; plan it again`);
  }
  const folder = RunFolder.open(path);
  if (folder.plan.id !== id) {
    throw new InputError(`${path}: another plan has replaced this run; plan it again`);
  }
  return new DirectRun(folder);
}

export function submissions(address: RunAddress): number {
  const latest = Submission.latest(openRun(address).folder);
  return latest?.number ?? 0;
}

export function status(address: RunAddress): Promise<RunStatus> {
  return openRun(address).status();
}

export function cancel(address: RunAddress): Promise<RunStatus> {
  return openRun(address).cancel();
}

export function measure(request: RunAddress & { model: Profile['model'] }): Promise<Measurements> {
  return openRun(request).measure(request.model);
}

interface ReportRequest extends RunAddress {
  /** The run folder and the command, as the user knows them. */
  directory: string;
  command: string[];
}

export function report(request: ReportRequest): Promise<Report> {
  const { path, plan } = openRun(request).folder;
  const folder = new RunFolder(path, { ...plan, command: request.command });
  return new DirectRun(folder).report(request.directory);
}

export function watch(
  address: RunAddress,
  { signal, hangup, emit }: Context<Progress>,
): Promise<RunStatus> {
  return openRun(address).watch({ signal: AbortSignal.any([signal, hangup]), onProgress: emit });
}

/**
 * What came of this same request on a connection that was lost. The run may since have failed or
 * been cancelled, and must not start anew for that.
 */
function outcomeOfLostRequest(
  run: DirectRun,
  { earlier }: Attempt,
  repeated: boolean,
): Submitted | undefined {
  if (!repeated) return undefined;
  const latest = Submission.latest(run.folder);
  if (!latest || latest.number <= earlier || !latest.state.closed) return undefined;
  if (latest.state.error) throw new RunError(latest.state.error);
  return outcomeOf(latest);
}

/** Submitting goes on without the connection, so that it never stops halfway. */
export async function submit(attempt: Attempt, { signal, repeated }: Context): Promise<Submitted> {
  const run = openRun(attempt);
  return outcomeOfLostRequest(run, attempt, repeated) ?? run.submit({ signal });
}

export function submitForJob(address: RunAddress, { signal }: Context): Promise<string> {
  return openRun(address).submitForJob({ signal });
}

export async function finish(
  attempt: Attempt & { start: Start },
  { signal, hangup, repeated, emit }: Context<Progress>,
): Promise<RunStatus> {
  const run = openRun(attempt);
  // The merge that a lost connection began is no reason to refuse this one.
  const stillRunning = repeated && Submission.latest(run.folder)?.live;
  if (!stillRunning && !outcomeOfLostRequest(run, attempt, repeated)) {
    await run.start(attempt.start, { signal, onProgress: emit });
  }
  // Without a scheduler, this process is what runs the tasks.
  const runsTasks = run.folder.plan.cluster.scheduler === 'local';
  const stop = runsTasks ? signal : AbortSignal.any([signal, hangup]);
  return run.wait({ signal: stop, onProgress: emit });
}
