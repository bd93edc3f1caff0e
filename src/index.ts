// The library API. Everything exported here is a promise to keep.
import { cancelTasks } from './launch/cancel.js';
import { seeThrough } from './launch/finish.js';
import { type RunStatus, statusOf } from './launch/status.js';
import { submitPending } from './launch/submit.js';
import { RunFolder } from './plan/run-folder.js';
import type { Plan } from './plan/schema.js';
import { type PlanOptions, planRun } from './planner/plan-run.js';

export { InputError, RunError } from './errors.js';
export type { PlanOptions, RunStatus };
export type PlanSummary = Pick<Plan, 'runFolder' | 'strategy' | 'querySegments' | 'dbSegments' | 'predictedSeconds' | 'reason' | 'notes'>;

/** Writes the run folder for a command, as `hpcgen plan` does. */
export async function plan(options: PlanOptions): Promise<PlanSummary> {
  const { runFolder, strategy, querySegments, dbSegments, predictedSeconds, reason, notes } = (await planRun(options)).run.plan;
  return { runFolder, strategy, querySegments, dbSegments, predictedSeconds, reason, notes };
}

/** Submits whatever is not done. With `wait`, and always for a local run, it resolves when the run has ended. */
export async function submit(dir: string, { wait = false, signal }: { wait?: boolean; signal?: AbortSignal } = {}): Promise<RunStatus> {
  const run = RunFolder.open(dir);
  await submitPending(run, { signal });
  return wait || run.plan.cluster.scheduler === 'local' ? seeThrough(run, { signal }) : statusOf(run);
}

export async function status(dir: string): Promise<RunStatus> {
  return statusOf(RunFolder.open(dir));
}

export async function cancel(dir: string): Promise<RunStatus> {
  return cancelTasks(RunFolder.open(dir));
}
