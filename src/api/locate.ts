// Chooses between this machine and a cluster behind SSH. Nothing of SSH is loaded unless it is
// needed.
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { CalibrationOptions } from '../calibrate/calibrate.js';
import type { Measurements } from '../calibrate/measurements.js';
import { InputError } from '../errors.js';
import { RunFolder } from '../run-folder/run-folder.js';
import { type Delivery, type PlanOptions, planRun } from '../planner/plan-run.js';
import { DirectRun } from '../runs/direct-run.js';
import type { Planned, Run, RunControl } from '../runs/run.js';
import { withSort } from '../workloads/registry.js';
import { POINTER } from '../remote/layout.js';
import type { RemoteProfile } from '../remote/remote-profile.js';

export async function remoteProfileOf({
  cluster,
  scheduler,
}: Pick<PlanOptions, 'cluster' | 'scheduler'>): Promise<RemoteProfile | undefined> {
  // A profile from a pipe can be read only once, and the planner must be the one to read it.
  if (!cluster || !existsSync(cluster) || !statSync(cluster).isFile()) return undefined;
  const { readRemoteProfile } = await import('../remote/remote-profile.js');
  const profile = await readRemoteProfile(cluster);
  // Overriding a cluster's scheduler with "local" asks for this machine, not for the login node.
  return scheduler === 'local' && profile?.scheduler !== 'local' ? undefined : profile;
}

/** The caller closes the run. */
export async function planAnywhere(
  { sort, ...given }: PlanOptions,
  { deliversStreams = false }: Delivery = {},
): Promise<Planned> {
  const options = sort ? { ...given, command: withSort(given.command) } : given;
  const profile = await remoteProfileOf(options);
  if (profile) {
    const { planRemotely } = await import('../remote/plan-remotely.js');
    return planRemotely(options, profile, deliversStreams);
  }
  if (existsSync(join(options.dir, POINTER))) {
    throw new InputError(`${options.dir}: belongs to a run over SSH; choose another --dir`);
  }
  const { run, resumed } = await planRun(options, { deliversStreams });
  return { run: new DirectRun(run), resumed };
}

/** A local run has no queue, so its tasks run only while the process that submits them waits. */
export function mustWaitFor(run: Run): boolean {
  return run.folder.plan.cluster.scheduler === 'local';
}

/** The caller closes the run. */
export async function openRun(dir: string): Promise<Run> {
  if (!existsSync(join(dir, POINTER))) return new DirectRun(RunFolder.open(dir));
  const { RemoteRun } = await import('../remote/remote-run.js');
  return RemoteRun.open(dir);
}

export async function withRun<T>(dir: string, use: (run: Run) => Promise<T>): Promise<T> {
  const run = await openRun(dir);
  try {
    return await use(run);
  } finally {
    run.close?.();
  }
}

export async function calibrateAnywhere(
  options: CalibrationOptions,
  { signal }: RunControl,
): Promise<Measurements> {
  const profile = await remoteProfileOf(options);
  if (profile) {
    const { calibrateRemotely } = await import('../remote/calibrate-remotely.js');
    return calibrateRemotely(options, profile, { signal });
  }
  const { calibrate } = await import('../calibrate/calibrate.js');
  return calibrate(options, { signal });
}
