import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { listFolder, listRecords } from '../../run-folder/records.js';
import type { RunFolder } from '../../run-folder/run-folder.js';
import { readWarnings, type RunWarnings } from '../../run-folder/warnings.js';
import { diagnoser, failedTasks } from '../retry/diagnose.js';
import { timeLeftOf } from './eta.js';
import { type Failure, withNextStep } from '../retry/failures.js';
import { lastLinesOf, SUBMIT_LOG } from './logs.js';
import { jobName, RESULT, WHOLE_RUN } from '../job-names.js';
import { noticeCancellation } from '../retry/cancellation.js';
import { type JobWait, ROOM_WAIT, waitsAmong } from './waits.js';
import { schedulerOf } from '../registry.js';
import { Submission } from '../submit/submission.js';

const MAX_FAILURES_DESCRIBED = 20;
const QUICK_TIMEOUT_SECONDS = 3;

export type RunState = 'planned' | 'running' | 'done' | 'failed' | 'cancelled';

export interface TaskCounts {
  total: number;
  done: number;
  running: number;
  failed: number;
}

export interface RunStatus extends RunWarnings {
  state: RunState;
  tasks: TaskCounts;
  stages: ({ name: string } & TaskCounts)[];
  /** The time left, while the run is going. */
  etaSeconds?: number;
  /** True if tasks have run for much longer than expected, which makes that time a guess. */
  overrunning?: boolean;
  /** Why jobs have not started, while the run is going. */
  waiting?: JobWait[];
  /** The first few failed tasks. */
  failures: Failure[];
  /** Why the last submission failed, if it did. */
  error?: string;
  output: string;
  /** What the run has to say about how it was submitted and, once finished, about its result. */
  notes: string[];
}

export function isFinished(run: RunFolder): boolean {
  return listRecords(run, run.lastStage).done.size === run.lastStage.tasks;
}

/** Undefined if the run is not going. */
async function currentWaits(
  run: RunFolder,
  submission: Submission | undefined,
): Promise<JobWait[] | undefined> {
  const awaitsRoom = submission?.state.awaitsRoom && !submission.cancelled;
  if (submission?.live) return awaitsRoom ? [ROOM_WAIT] : [];
  const scheduler = schedulerOf(run.plan);
  // A run that was never submitted can be looked at anywhere, with or without its scheduler.
  const activity = submission
    ? await scheduler.activity(run, { knownIds: awaitsRoom ? [] : submission.jobIds })
    : await scheduler
        .activity(run, { timeoutSeconds: QUICK_TIMEOUT_SECONDS })
        .catch(() => undefined);
  if (awaitsRoom && activity?.anySubmitter && !activity.tasks) return [ROOM_WAIT];
  if (activity?.tasks || activity?.submitter) {
    return waitsAmong(activity.jobs.filter(({ name }) => name !== jobName(run.plan, RESULT)));
  }
  // The queue was read at one moment; a submission may have begun since the folder was.
  return Submission.latest(run)?.number === submission?.number ? undefined : [];
}

function notesOf(run: RunFolder): string[] {
  const path = run.output(run.lastStage, 0, 'notes');
  const notes = existsSync(path) ? readFileSync(path, 'utf8').split('\n').filter(Boolean) : [];
  if (!existsSync(run.plan.output.path)) {
    notes.push('The output has since been moved or deleted. To recreate it, submit the run again.');
  }
  return notes;
}

/**
 * submit.sh can fail before it records a submission, as on a node without Node.js. Its log is then
 * the only trace.
 */
function submissionError(run: RunFolder, submission: Submission | undefined): string | undefined {
  const { error, awaitsRoom, jobs = [] } = submission?.state ?? {};
  if (error) return error;
  if (awaitsRoom && jobs.length === 0) {
    return (
      'it waits for room in the queue, but no job is left to submit it. ' +
      'Submit it again, or cancel it; otherwise the jobs of your next run will submit it'
    );
  }
  const unbegun = jobs.find(({ stage, inside }) => stage === WHOLE_RUN && !inside);
  if (submission && !unbegun) return undefined;
  const logs = [run.file(SUBMIT_LOG)];
  if (unbegun) {
    const folder = join(submission!.path, unbegun.folder!);
    logs.push(...listFolder(folder).map(name => join(folder, name)));
  }
  const written = logs.filter(log => lastLinesOf(log).length > 0);
  return written.flatMap(log => [...lastLinesOf(log), `Log: ${log}`]).join('\n') || undefined;
}

export async function statusOf(run: RunFolder): Promise<RunStatus> {
  const submission = Submission.latest(run);
  // Ask the scheduler first: records read after it says "no jobs" are final.
  const waiting = isFinished(run) ? undefined : await currentWaits(run, submission);
  const active = waiting !== undefined;
  run.reload();
  const finished = isFinished(run);
  const hasStopped = !active && !finished;
  const cancelCause = hasStopped && submission && (await noticeCancellation(run, submission));
  const cancelled = hasStopped && Boolean(cancelCause || submission?.cancelled);
  const error = hasStopped && !cancelled ? submissionError(run, submission) : undefined;
  const notes = [...(submission?.state.notes ?? [])];
  if (cancelCause) notes.push(cancelCause);
  if (finished) notes.push(...notesOf(run));

  const failures: Failure[] = [];
  const diagnose = diagnoser(run);
  const allRecords = run.plan.stages.map(stage => listRecords(run, stage));
  const stages = run.plan.stages.map((stage, at) => {
    const records = allRecords[at]!;
    const failed = cancelled || finished ? [] : failedTasks(run, stage, records, active);
    for (const task of failed.slice(0, MAX_FAILURES_DESCRIBED - failures.length)) {
      failures.push(withNextStep(run, diagnose(stage, task), submission, active));
    }
    return {
      name: stage.name,
      total: stage.tasks,
      done: records.done.size,
      running: active ? records.running.size : 0,
      failed: failed.length,
    };
  });
  const sum = (key: keyof TaskCounts): number =>
    stages.reduce((total, stage) => total + stage[key], 0);

  let state: RunState = 'planned';
  if (finished) state = 'done';
  else if (active) state = 'running';
  else if (cancelled) state = 'cancelled';
  else if (submission || error) state = 'failed';

  return {
    state,
    tasks: {
      total: sum('total'),
      done: sum('done'),
      running: sum('running'),
      failed: sum('failed'),
    },
    stages,
    ...(active && !finished ? timeLeftOf(run, allRecords) : { etaSeconds: undefined }),
    waiting: finished ? undefined : waiting,
    failures,
    error,
    output: run.plan.output.path,
    notes,
    ...(finished ? readWarnings(run) : { warnings: [] }),
  };
}
