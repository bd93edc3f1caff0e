import { availableParallelism } from 'node:os';
import { RunError } from '../../errors.js';
import { quote } from '../../shell.js';
import type { PendingStage } from '../../run-folder/records.js';
import type { RunFolder } from '../../run-folder/run-folder.js';
import { counted } from '../../words.js';
import { runLocally } from './run-locally.js';
import { automaticRound, requestedRound } from '../retry/next-round.js';
import type { Control } from '../scheduler.js';
import { schedulerOf } from '../registry.js';
import { type Beginning, Submission } from './submission.js';
import { type SubmissionRules, submitRound, type Submitted } from './submit-round.js';

export type { Submitted };

/** A login node is shared, so a cluster's merge takes only a few of its cores. */
const MAX_LOGIN_NODE_CORES = 4;

/** The options that were typed for submit.sh, now or last time, and what they conflict with. */
export async function chosenOptions(run: RunFolder): Promise<Pick<Beginning, 'options' | 'notes'>> {
  const { batch } = schedulerOf(run.plan);
  const typed = await batch?.typedOptions?.(run);
  const options = typed ?? Submission.latest(run)?.state.options ?? {};
  const conflicts = batch?.conflicts?.(run.plan.cluster, options) ?? [];
  const notes = conflicts.filter(note => !run.plan.notes.includes(note));
  for (const note of notes) console.error(note);
  return { options, notes };
}

/** Starts whatever is not done. A local run's tasks have ended when this returns. */
export async function submitPending(run: RunFolder, control: Control = {}): Promise<Submitted> {
  return submitRound(run, control, {
    ...(await chosenOptions(run)),
    start: schedulerOf(run.plan).start,
    choose: (pending, previous) => requestedRound(run, pending, previous),
    reviewed: true,
  });
}

/** Starts what the last submission left undone, except tasks that have failed for good. */
export function retryPending(run: RunFolder, control: Control = {}): Promise<Submitted> {
  return submitRound(run, control, {
    start: schedulerOf(run.plan).start,
    choose: (pending, previous) => automaticRound(run, pending, previous),
    reviewed: true,
    isAutomatic: true,
  });
}

/** Starts these tasks and no others, so that the run stops short of its output. */
export function submitOnly(
  run: RunFolder,
  tasks: PendingStage[],
  control: Control = {},
): Promise<Submitted> {
  return submitRound(run, control, {
    start: schedulerOf(run.plan).start,
    choose: (_, previous) => requestedRound(run, tasks, previous),
    reviewed: false,
  });
}

/** Runs the merge stages on this machine, whatever the plan's scheduler. */
export function mergeHere(run: RunFolder, control: Control = {}): Promise<Submitted> {
  const { batch, localTaskVariables } = schedulerOf(run.plan);
  const cores = batch
    ? Math.min(MAX_LOGIN_NODE_CORES, availableParallelism())
    : Math.min(run.plan.cluster.cores, run.plan.cluster.coresPerNode);
  const options = { ...control, cores, localTaskVariables };
  const choose: SubmissionRules['choose'] = (pending, previous) => {
    const missing = pending.findLast(({ stage }) => stage.role !== 'merge');
    if (!missing) return requestedRound(run, pending, previous);
    const { stage, tasks } = missing;
    const others = tasks.length > 1 ? ` and ${counted(tasks.length - 1, 'other')} are` : ' is';
    throw new RunError(
      `cannot merge: ${stage.name} task ${tasks[0]}${others} not done. ` +
        `Run "hpcgen submit ${quote(run.path)}" to finish the run`,
    );
  };
  return submitRound(
    run,
    { ...control, draftCut: undefined },
    {
      start: (_, pending, submission) => runLocally(run, pending, submission, options),
      choose,
      reviewed: false,
    },
  );
}
