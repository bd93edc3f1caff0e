// A job that waited for room in the queue would itself hold a place there, and jobs that all wait
// would never get any. So a run without room goes on the waiting list, which every submit.sh and
// review works through before it ends. Such a job may end only if another one is sure to follow.
import { RunError } from '../../errors.js';
import { latencyOf } from '../../profile/cluster.js';
import type { RunFolder } from '../../run-folder/run-folder.js';
import type { ListedJob } from '../batch-system.js';
import { QueueFull } from '../command-errors.js';
import { isSubmitter } from '../job-names.js';
import { schedulerOf } from '../registry.js';
import { withRetries } from '../retry/backoff.js';
import { Room } from './room.js';
import { queueReview, type Sender } from './single-jobs.js';
import { queueViewOf, type Submission } from './submission.js';
import { addWaitingRun, waitingRuns } from './waiting-list.js';

/** A review that only looks for room starts later after every wait, up to the maximum. */
const DELAY_SECONDS_PER_WAIT = 5;
const MAX_DELAY_SECONDS = 300;
/** A job that had read the list for the last time has ended within this. */
const EXIT_SECONDS = 5;
/** A job that finds no other to follow it gives up its core after the first, or else fails. */
const REQUEUE_SECONDS = 60;
const GIVE_UP_SECONDS = 480;

function willStart({ wait }: ListedJob): boolean {
  return wait?.outlook === 'queued' || wait?.outlook === 'dependent';
}

async function tryDelayedReview(sender: Sender): Promise<boolean> {
  const delaySeconds = DELAY_SECONDS_PER_WAIT * (1 + sender.submission.state.earlierWaits);
  try {
    await new Room(sender).places(1, 1);
    return await queueReview(sender, Math.min(MAX_DELAY_SECONDS, delaySeconds));
  } catch (error) {
    if (error instanceof QueueFull) return false;
    throw error;
  }
}

/** Whether a job will read the waiting list after now. The run has been on it since `sinceMs`. */
export async function findSuccessor(
  run: RunFolder,
  submission: Submission,
  sinceMs: number,
): Promise<boolean> {
  const system = schedulerOf(run.plan).batch!;
  const view = queueViewOf(run, submission);
  const listed = await withRetries(() => system.listJobs(view));
  const submitters = listed.filter(isSubmitter);
  if (submitters.some(willStart)) return true;
  if (await tryDelayedReview({ system, run, submission })) return true;

  const ownId = system.currentJobId?.();
  const ownNumber = parseInt(ownId ?? '');
  if (!submitters.some(({ id }) => parseInt(id) === ownNumber)) return false;
  // Of the jobs that are waiting as this one is, the oldest stays.
  const waitedSeconds = (Date.now() - sinceMs) / 1000;
  const hasOlder = submitters.some(({ id, wait }) => !wait && parseInt(id) < ownNumber);
  if (hasOlder && waitedSeconds > EXIT_SECONDS + latencyOf(run.plan.cluster)) return true;
  if (waitedSeconds > GIVE_UP_SECONDS) {
    throw new RunError(
      'the queue stayed full, so even the job that retries later could not be submitted',
    );
  }
  if (waitedSeconds < REQUEUE_SECONDS || !system.requeue) return false;
  return system.requeue(view, ownId!).then(
    () => true,
    () => false,
  );
}

/** Whether this process is a submit.sh that waiting runs may be counting on. */
export async function isSubmitterJob(run: RunFolder): Promise<boolean> {
  const system = schedulerOf(run.plan).batch;
  const ownId = system?.currentJobId?.();
  if (!system || !ownId || waitingRuns().length === 0) return false;
  const listed = await withRetries(() => system.listJobs(queueViewOf(run)));
  return listed.some(job => isSubmitter(job) && parseInt(job.id) === parseInt(ownId));
}

/** Puts the run on the waiting list. Returns false if no other job could submit it from there. */
export async function joinWaitingList(run: RunFolder, submission: Submission): Promise<boolean> {
  const { siteName } = schedulerOf(run.plan).batch!;
  if (!siteName || run.plan.cluster.submitFromNodes === false) return false;
  const site = await withRetries(() => siteName(queueViewOf(run, submission)));
  return addWaitingRun(run, submission, site);
}

/** Returns a `handOver` for one process's Control. */
export function newHandOver(): (run: RunFolder, submission: Submission) => Promise<boolean> {
  let sinceMs: number | undefined;
  return async (run, submission) => {
    if (sinceMs === undefined && (await joinWaitingList(run, submission))) sinceMs = Date.now();
    return sinceMs !== undefined && findSuccessor(run, submission, sinceMs);
  };
}
