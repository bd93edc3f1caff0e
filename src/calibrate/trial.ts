import { RunError } from '../errors.js';
import type { Control } from '../launch/scheduler.js';
import { settledPending } from '../launch/retry/next-round.js';
import { quoteLog } from '../launch/retry/quote-log.js';
import { Submission } from '../launch/submit/submission.js';
import { submitOnly } from '../launch/submit/submit.js';
import type { RunStatus } from '../launch/watch/status.js';
import { watchRun } from '../launch/watch/watch.js';
import { onReferenceType } from '../planner/run-cluster.js';
import { type Cluster, clusterOfType } from '../profile/cluster.js';
import { isTaskComplete, type PendingStage } from '../run-folder/records.js';
import type { RunFolder } from '../run-folder/run-folder.js';
import { timedTasks } from './observe.js';

/** Tasks run side by side, as they will in a real run, where they compete for memory and caches. */
const MAX_PARALLEL_TASKS = 4;

/** What every trial of a calibration is planned with. */
export interface TrialSetting {
  command: string[];
  /** Holds the trials' folders. */
  dir: string;
  cluster: Cluster;
}

/** How many trial tasks run at once: no more than fit on any one node. */
export function parallelTasksOn(cluster: Cluster): number {
  const nodeGroups = [cluster, ...(cluster.nodeTypes ?? [])];
  const limits = nodeGroups.map(({ cores, coresPerNode }) => Math.min(cores, coresPerNode));
  return Math.min(MAX_PARALLEL_TASKS, ...limits);
}

/**
 * This machine, as one node of the cluster. A node type keeps its speed, which scales the times.
 */
export function trialCluster(planned: Cluster, maxCores = Infinity): Cluster {
  const [type] = onReferenceType(planned).nodeTypes ?? [];
  const nodes = type ? clusterOfType(planned, type) : planned;
  const cores = Math.min(nodes.cores, nodes.coresPerNode, maxCores);
  const size = { cores, coresPerNode: cores };
  return {
    ...nodes,
    ...size,
    nodeTypes: type && [{ ...type, ...size }],
    scheduler: 'local',
    oneJob: undefined,
    spansJob: undefined,
    storage: { ...nodes.storage, scratchRequest: undefined, latencySeconds: 0 },
  };
}

/** A task of a calibration has failed. Its log goes when the calibration's folder does. */
export class TrialError extends RunError {
  constructor(
    message: string,
    readonly log: string,
  ) {
    super(message);
  }
}

function errorOf({ failures, error }: RunStatus): RunError {
  const [failure] = failures;
  if (!failure) {
    const cause = error ?? 'it was cancelled';
    return new RunError(`a calibration task did not finish: ${cause}`);
  }
  const { cause, lastLines, log } = failure;
  return new TrialError(`a calibration task ${cause}:\n${quoteLog(lastLines)}`, log);
}

/** Runs some of a plan's tasks through its scheduler. Returns the seconds until the first began. */
export async function runTrial(
  run: RunFolder,
  pending: PendingStage[],
  control: Control,
): Promise<number> {
  const submittedSeconds = Date.now() / 1000;
  await submitOnly(run, pending, control);
  const status = await watchRun(run, control);
  if (control.signal?.aborted) {
    throw new RunError('the calibration was interrupted, and nothing was saved');
  }
  const isDone = ({ stage, tasks }: PendingStage): boolean =>
    tasks.every(task => isTaskComplete(run, stage, task));
  // A record from another node may show late.
  if (!pending.every(isDone)) await settledPending(run, Submission.latest(run));
  if (!pending.every(isDone)) throw errorOf(status);

  const starts = timedTasks(run, pending[0]!.stage).map(({ startSeconds }) => startSeconds);
  return Math.max(0, Math.min(...starts) - submittedSeconds);
}
