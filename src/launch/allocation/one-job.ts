// What the job of a whole run does: it runs every stage, and retries what fails.
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../errors.js';
import { sumOf } from '../../numbers.js';
import { type PendingStage, pendingTasks } from '../../run-folder/records.js';
import type { RunFolder } from '../../run-folder/run-folder.js';
import type { BatchSystem } from '../batch-system.js';
import { WHOLE_RUN } from '../job-names.js';
import { schedulerOf } from '../registry.js';
import { automaticRound, requestedRound, retriable, type Round } from '../retry/next-round.js';
import type { Control, Scheduler } from '../scheduler.js';
import { Submission } from '../submit/submission.js';
import { type SubmissionRules, submitRound } from '../submit/submit-round.js';
import { chosenOptions } from '../submit/submit.js';
import { removeIntermediates } from '../watch/clean-up.js';
import { type Allocation, nodesWithin } from './allocation.js';
import { runOnNodes, STEPS } from './run-on-nodes.js';

const BUSY_PAUSE_MS = 500;
/**
 * A job that is stopped this near to its limit has run out of time. Its clock began before ours.
 */
const MAX_EARLY_SECONDS = 60;
const MAX_EARLY_SHARE = 0.15;

function hasRunOut(walltimeSeconds: number | undefined): boolean {
  if (walltimeSeconds === undefined) return false;
  const earlySeconds = Math.min(MAX_EARLY_SECONDS, MAX_EARLY_SHARE * walltimeSeconds);
  return process.uptime() >= walltimeSeconds - earlySeconds;
}

function starterFor(
  system: BatchSystem,
  allocation: Allocation,
  walltimeSeconds: number | undefined,
): Scheduler['start'] {
  const { jobId: id } = allocation;
  const nodes = nodesWithin(allocation);
  const { cores, memoryBytes = 0 } = nodes[0]!;
  const logOf = (folder: string, index: string): string =>
    system.logOf(folder, String(parseInt(id)), index);
  return async (run, pending, submission, control) => {
    const job = {
      stage: WHOLE_RUN,
      id,
      tasks: sumOf(pending, ({ tasks }) => tasks.length),
      folder: STEPS,
      request: walltimeSeconds ? { cores, memoryBytes, walltimeSeconds } : undefined,
      packed: true,
      inside: true,
    };
    submission.addJob(job);
    // At once, since SIGKILL soon follows.
    function noteStop(): void {
      const timedOut = { timedOutAtSeconds: Date.now() / 1000 };
      const ending = hasRunOut(walltimeSeconds) ? timedOut : { wasStopped: true };
      submission.update({ jobs: [{ ...job, ...ending }] });
    }
    control.signal?.addEventListener('abort', noteStop);
    try {
      await runOnNodes(run, pending, submission, { ...control, allocation, nodes, logOf });
    } finally {
      control.signal?.removeEventListener('abort', noteStop);
    }
  };
}

/** Whether `hpcgen submit` queued this job, and so has counted the failures before it. */
function hasQueued(submission: Submission | undefined, jobId: string): submission is Submission {
  const jobs = submission?.state.jobs ?? [];
  return jobs.some(({ id, inside }) => !inside && parseInt(id) === parseInt(jobId));
}

/** Returns whether the output is there. */
export async function runInsideJob(run: RunFolder, control: Control): Promise<boolean> {
  const system = schedulerOf(run.plan).batch;
  const allocation = await system?.allocation?.();
  if (!system || !allocation) {
    throw new InputError(
      '"hpcgen allocation" is for job scripts, and this is not running in a job',
    );
  }
  const { jobId } = allocation;
  const startTasks = starterFor(system, allocation, await system.currentWalltime?.());

  // The process that queued this job may not have listed it yet.
  let latest = Submission.latest(run);
  while (latest?.live && latest.state.jobs.length === 0 && !control.signal?.aborted) {
    await sleep(BUSY_PAUSE_MS);
    latest = Submission.latest(run);
  }
  const wasQueued: boolean = hasQueued(latest, jobId);
  const firstRound = (pending: PendingStage[], previous: Submission | undefined): Round =>
    hasQueued(previous, jobId)
      ? { pending: retriable(run, pending, previous).pending, retryState: previous.retryState }
      : requestedRound(run, pending, previous);
  const laterRound: SubmissionRules['choose'] = (pending, previous) =>
    automaticRound(run, pending, previous);
  // These matter only to a later job, and finding them takes seconds for which nodes would be idle.
  const choosing = wasQueued ? undefined : chosenOptions(run);
  const start: Scheduler['start'] = (_, pending, submission, ownControl) => {
    choosing?.then(chosen => submission.update(chosen)).catch(() => undefined);
    return startTasks(run, pending, submission, ownControl);
  };
  const common = { start, insideJob: jobId, reviewed: !wasQueued || latest!.reviewed };
  let rules: SubmissionRules = { ...common, choose: firstRound };

  while (!control.signal?.aborted) {
    const { outcome } = await submitRound(run, control, rules);
    if (outcome === 'already-running') await sleep(BUSY_PAUSE_MS);
    else if (outcome !== 'started') break;
    else rules = { ...common, isAutomatic: true, choose: laterRound };
  }
  const isDone = pendingTasks(run).length === 0;
  if (isDone) removeIntermediates(run);
  return isDone;
}
