// What a run remembers of its failures from one submission to the next, and what follows from them.
import * as z from 'zod';
import type { Stage } from '../../run-folder/plan-schema.js';
import { counted } from '../../words.js';

/** Submissions in a row in which nothing finished and nothing failed, as when no job can start. */
const MAX_IDLE_SUBMISSIONS = 2;
const BOOST_FACTOR = 2;

const boostSchema = z.object({ memory: z.number(), time: z.number() });
/**
 * How many times its planned memory and time a stage asks for. Where one task ran short, the others
 * are likely to.
 */
export type Boost = z.infer<typeof boostSchema>;

export const retryStateSchema = z.object({
  boosts: z.record(z.string(), boostSchema),
  /** By "STAGE/TASK": the signature of each failure that was retried. */
  failures: z.record(z.string(), z.array(z.string())),
  /** Tasks that were left to do. */
  pending: z.number(),
  idleSubmissions: z.number(),
});
export type RetryState = z.infer<typeof retryStateSchema>;

export const INITIAL_RETRY_STATE: RetryState = {
  boosts: {},
  failures: {},
  pending: Number.MAX_SAFE_INTEGER,
  idleSubmissions: 0,
};

export type FailureKind = 'memory' | 'time' | 'storage' | 'lost' | 'error' | 'refused';

export interface FailedTask {
  stage: string;
  task: number;
  kind: FailureKind;
  /** Equal for two failures that happened in the same way. */
  signature: string;
}

export function taskKey({ stage, task }: Pick<FailedTask, 'stage' | 'task'>): string {
  return `${stage}/${task}`;
}

export function boostOf({ boosts }: RetryState, { name }: Pick<Stage, 'name'>): Boost {
  return boosts[name] ?? { memory: 1, time: 1 };
}

/**
 * Why a failed task is not tried again by itself; undefined if it is. A lost node is not the task's
 * fault, so only their number stops it.
 */
export function reasonToStop(
  { failures }: RetryState,
  failure: FailedTask,
  retries: number,
): string | undefined {
  if (failure.kind === 'refused') return 'Another attempt would end in the same way.';
  const earlier = failures[taskKey(failure)] ?? [];
  if (failure.kind !== 'lost' && earlier.includes(failure.signature)) {
    return 'It failed in the same way twice.';
  }
  if (earlier.length < retries) return undefined;
  if (retries === 0) return 'The profile allows no retries.';
  return `It failed ${counted(earlier.length + 1, 'time')}.`;
}

function boostsAfter(retryState: RetryState, retried: FailedTask[]): RetryState['boosts'] {
  const boosts = { ...retryState.boosts };
  for (const name of new Set(retried.map(({ stage }) => stage))) {
    const factor = (wanted: FailureKind): number =>
      retried.some(({ stage, kind }) => stage === name && kind === wanted) ? BOOST_FACTOR : 1;
    const { memory, time } = boostOf(retryState, { name });
    boosts[name] = { memory: memory * factor('memory'), time: time * factor('time') };
  }
  return boosts;
}

/**
 * For a submission that a person asked for. Everything is tried again, and only a repeat of its
 * last failure stops a task at once.
 */
export function afterRequest(
  retryState: RetryState,
  failed: FailedTask[],
  pending: number,
): RetryState {
  return {
    boosts: boostsAfter(retryState, failed),
    failures: Object.fromEntries(failed.map(failure => [taskKey(failure), [failure.signature]])),
    pending,
    idleSubmissions: 0,
  };
}

/** For one that hpcgen makes by itself. Undefined if the run is getting nowhere. */
export function afterRetry(
  retryState: RetryState,
  retried: FailedTask[],
  pending: number,
): RetryState | undefined {
  const hasProgressed = pending < retryState.pending || retried.length > 0;
  const idleSubmissions = hasProgressed ? 0 : retryState.idleSubmissions + 1;
  if (idleSubmissions > MAX_IDLE_SUBMISSIONS) return undefined;
  const failures = { ...retryState.failures };
  for (const failure of retried) {
    const key = taskKey(failure);
    failures[key] = [...(failures[key] ?? []), failure.signature];
  }
  return { boosts: boostsAfter(retryState, retried), failures, pending, idleSubmissions };
}

/** Tasks have other numbers after a cut, and there are more of them. */
export function afterCut({ boosts }: RetryState): RetryState {
  return { ...INITIAL_RETRY_STATE, boosts };
}
