import { retriesOf } from '../../profile/cluster.js';
import type { RunFolder } from '../../run-folder/run-folder.js';
import { schedulerOf } from '../registry.js';
import type { Diagnosis } from './diagnose.js';
import { type FailureKind, INITIAL_RETRY_STATE, reasonToStop } from './retry-state.js';
import type { Submission } from '../submit/submission.js';

export interface Failure extends Omit<Diagnosis, 'signature' | 'overlong' | 'cancelledJob'> {
  /** Whether hpcgen will try it again by itself. */
  retrying: boolean;
  next: string;
}

const BOOST_TEXTS: Partial<Record<FailureKind, string>> = {
  memory: ' with more memory',
  time: ' with more time',
};
const FIXES: Record<FailureKind, string> = {
  memory:
    'Submit again to request twice the memory, up to a whole node. ' +
    'If that is not enough, plan with more segments or larger nodes.',
  time: 'Submit again to request twice the time, up to maxWalltime.',
  storage: 'Free space in the run folder, in the output folder and in scratch, then submit again.',
  lost: 'Submit again. If tasks keep failing on one node, exclude that node.',
  error: 'Fix the error in the log, then submit again.',
  refused: 'Follow the message above, then repeat your "hpcgen plan" or "hpcgen run" command.',
};
const OVERLONG_RETRY = 'It will be tried again, in smaller parts if it can be split.';
const OVERLONG_FIX =
  'It had the longest time that maxWalltime allows. Plan for a queue with more time, or with ' +
  'more --db-segments or --threads, or without a slow query. If you submit again, a search of ' +
  'several queries is split into smaller parts where possible.';
/** What task.sh prints when the profile's setup lines fail, or do not provide the planned tool. */
const SETUP_MESSAGE =
  /^hpcgen: (a setup line of the cluster profile failed|cannot run .* setup lines|this run was planned with)/;
const SETUP_FIX =
  'Correct "setup" in the cluster profile, then repeat your "hpcgen plan" or "hpcgen run" ' +
  'command: a planned run keeps its old setup lines.';

/** Whether the fix is likely to be in the profile, which submitting does not read again. */
export function needsNewPlan({ kind, lastLines }: Pick<Failure, 'kind' | 'lastLines'>): boolean {
  return kind === 'error' && lastLines.some(line => SETUP_MESSAGE.test(line));
}

function fixFor(diagnosis: Diagnosis): string {
  if (diagnosis.overlong) return OVERLONG_FIX;
  return needsNewPlan(diagnosis) ? SETUP_FIX : FIXES[diagnosis.kind];
}

/** A diagnosis with what happens next, or what the user should do. */
export function withNextStep(
  run: RunFolder,
  diagnosis: Diagnosis,
  submission: Submission | undefined,
  runIsActive: boolean,
): Failure {
  const { stage, task, kind, cause, log, lastLines, overlong } = diagnosis;
  const { cluster } = run.plan;
  const retryState = submission?.retryState ?? INITIAL_RETRY_STATE;
  const stopReason = reasonToStop(retryState, diagnosis, retriesOf(cluster));
  const hasReview = (submission?.reviewed ?? false) && (cluster.submitFromNodes ?? true);
  const retrying = !stopReason && runIsActive && hasReview;
  let next = fixFor(diagnosis);
  if (stopReason) next = `${stopReason} ${next}`;
  if (retrying) {
    // Only a queue sets limits that can be raised.
    const boostText = schedulerOf(run.plan).batch ? BOOST_TEXTS[kind] : undefined;
    next = overlong ? OVERLONG_RETRY : `It will be tried again${boostText ?? ''}.`;
  }
  return { stage, task, kind, cause, log, lastLines, retrying, next };
}
