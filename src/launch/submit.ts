import { rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { causeOf, RunError } from '../errors.js';
import { refuseChangedInputs } from '../plan/fingerprint.js';
import { listRecords, type PendingStage, pendingTasks } from '../plan/records.js';
import type { RunFolder } from '../plan/run-folder.js';
import { counted } from '../words.js';
import { runLocally } from './local.js';
import type { Control, Scheduler } from './scheduler.js';
import { schedulerOf } from './schedulers.js';
import { Submission } from './submission.js';
import { makeTaskFolders } from './write-scripts.js';

export interface Submitted {
  outcome: 'started' | 'already-running' | 'already-done';
  tasks: number;
  /** The scheduler's IDs; none for a local run. */
  jobs: string[];
}

function forgetEarlierAttempts(run: RunFolder, pending: PendingStage[]): void {
  for (const { stage, tasks } of pending) {
    const records = listRecords(run, stage);
    for (const task of tasks.filter(number => records.done.has(number) || records.failed.has(number) || records.running.has(number))) {
      for (const kind of ['done', 'failed', 'running'] as const) rmSync(run.record(stage, task, kind), { force: true });
    }
  }
}

async function isGoing(run: RunFolder, submission: Submission): Promise<boolean> {
  if (submission.live) return true;
  // A process that never closed its submission may have queued jobs that it did not get to list.
  const { closed, jobs } = submission.state;
  return (!closed || jobs.length > 0) && (await schedulerOf(run.plan).activity(run)).tasks;
}

async function start(run: RunFolder, control: Control, starter: Scheduler['start'], select = (pending: PendingStage[]) => pending): Promise<Submitted> {
  const nothing = { tasks: 0, jobs: [] };
  run.refuseIfMoved();
  if (pendingTasks(run).length === 0) return { outcome: 'already-done', ...nothing };
  const previous = Submission.latest(run);
  if (previous && (await isGoing(run, previous))) return { outcome: 'already-running', ...nothing };
  // Only now that nothing runs is the list final.
  const pending = select(pendingTasks(run));
  if (pending.length === 0) return { outcome: 'already-done', ...nothing };

  const submission = Submission.begin(run, previous);
  if (!submission) return { outcome: 'already-running', ...nothing };
  try {
    refuseChangedInputs(run.plan.inputs);
    makeTaskFolders(run.plan, run.path);
    forgetEarlierAttempts(run, pending);
    await starter(run, pending, submission, control);
  } catch (error) {
    submission.close(causeOf(error));
    throw error;
  }
  submission.close();
  return { outcome: 'started', tasks: pending.reduce((sum, { tasks }) => sum + tasks.length, 0), jobs: submission.state.jobs.map(job => job.id) };
}

/** Starts whatever is not done. A local run has ended when this returns. */
export function submitPending(run: RunFolder, control: Control = {}): Promise<Submitted> {
  return start(run, control, schedulerOf(run.plan).start);
}

/** Starts these tasks and no others, so that the run stops short of its output. */
export function submitOnly(run: RunFolder, tasks: PendingStage[], control: Control = {}): Promise<Submitted> {
  return start(run, control, schedulerOf(run.plan).start, () => tasks);
}

/** Runs the merge stages on this machine, whatever the plan's scheduler. */
export function mergeHere(run: RunFolder, control: Control = {}): Promise<Submitted> {
  // A login node is shared, so a cluster's merge takes only a few of its cores.
  const cores = run.plan.cluster.scheduler === 'local' ? run.plan.cluster.cores : Math.min(4, availableParallelism());
  return start(run, control, (...args) => runLocally(...args, cores), pending => {
    const missing = pending.findLast(({ stage }) => stage.role !== 'merge');
    if (!missing) return pending;
    const { stage, tasks } = missing;
    throw new RunError(`cannot merge: ${counted(tasks.length, 'task')} of stage "${stage.name}" (first: ${tasks[0]}) not done; "hpcgen submit" runs what is missing`);
  });
}
