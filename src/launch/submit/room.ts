// Room in the queue, under a limit on jobs that all of a user's runs share.
import { setTimeout as sleep } from 'node:timers/promises';
import { RunError } from '../../errors.js';
import { counted } from '../../words.js';
import type { BatchSystem, JobSettings } from '../batch-system.js';
import { QueueFull } from '../command-errors.js';
import { withRetries } from '../retry/backoff.js';
import type { Control } from '../scheduler.js';
import { commaList, currentOwner, type Queue, type Scope } from '../site.js';
import type { Sender } from './single-jobs.js';
import { queueViewOf } from './submission.js';

const FIRST_PAUSE_MS = 2000;
const MAX_PAUSE_MS = 30_000;
const PAUSE_GROWTH = 1.4;

/** The pauses differ at random, so that runs that began together do not keep colliding. */
export async function pauseForRoom(tries: number, signal?: AbortSignal): Promise<void> {
  const pauseMs = Math.min(MAX_PAUSE_MS, FIRST_PAUSE_MS * PAUSE_GROWTH ** tries);
  await sleep(pauseMs * (0.5 + Math.random()), undefined, { signal }).catch(() => undefined);
}

/** By scheduler and job settings. A job may try many runs, each many times. */
const surveyedQueues = new Map<string, Promise<Queue | undefined>>();

async function surveyQueue(system: BatchSystem, settings: JobSettings): Promise<Queue | undefined> {
  const { queue, ...names } = settings;
  const { queues } = await system.survey(await currentOwner(names), { withNodes: false });
  const [name] = commaList(queue);
  return queues.find(each => (name === undefined ? each.isDefault : each.name === name));
}

export class Room {
  #knownScope: Scope | undefined;

  constructor(private readonly sender: Sender) {}

  /** How many of the wanted jobs the profile's cap allows now. Throws QueueFull below `needed`. */
  async places(wanted: number, needed: number): Promise<number> {
    const cap = this.sender.run.plan.cluster.maxQueuedTasks;
    if (cap === undefined) return wanted;
    let queued = await this.#count(this.#knownScope);
    // The cap is taken to count the same jobs as the scheduler's own limit does.
    if (!this.#knownScope && queued > 0 && queued + wanted > cap) {
      this.#knownScope = await this.#scope();
      if (this.#knownScope) queued = await this.#count(this.#knownScope);
    }
    if (cap - queued >= needed) return Math.min(wanted, cap - queued);
    throw new QueueFull(
      `you have ${counted(queued, 'job')} in the queue, and maxQueuedTasks is ${cap}`,
    );
  }

  /** As `retry`, for the submission's own jobs. Another job may take over the waiting. */
  async waitFor(queue: () => Promise<unknown>, { handOver }: Control = {}): Promise<void> {
    const { run, submission } = this.sender;
    async function queueAndNote(): Promise<void> {
      await queue();
      if (submission.state.awaitsRoom) submission.update({ awaitsRoom: false });
    }
    await this.retry(queueAndNote, async () => {
      submission.update({ awaitsRoom: true });
      return (await handOver?.(run, submission)) ?? false;
    });
  }

  /**
   * Calls `queue` until it throws no QueueFull. Undefined if the submission is cancelled first, or
   * if `mayStop` says so.
   */
  async retry<T>(
    queue: () => Promise<T>,
    mayStop?: () => Promise<boolean>,
  ): Promise<T | undefined> {
    const { submission, signal } = this.sender;
    let wasHopeless = false;
    let hasExplained = false;
    for (let tries = 0; !submission.cancelled; tries++) {
      try {
        return await queue();
      } catch (error) {
        if (!(error instanceof QueueFull)) throw error;
        const obstacle = await this.#lastingObstacle(error);
        // The jobs that filled the queue may have ended a moment ago, so one more try is due.
        if (obstacle && wasHopeless) throw new RunError(obstacle);
        wasHopeless = obstacle !== undefined;
        if (wasHopeless) continue;
        if (await mayStop?.()) break;
        const [cause] = error.message.split('\n');
        if (!hasExplained) console.error(`Waiting for room in the queue: ${cause}`);
        hasExplained = true;
      }
      await pauseForRoom(tries, signal);
      if (!signal?.aborted) continue;
      if (await mayStop?.()) break;
      throw new RunError('interrupted while waiting for room in the queue');
    }
    return undefined;
  }

  /** The whole message, if waiting would not help. */
  async #lastingObstacle({ message }: QueueFull): Promise<string | undefined> {
    const { limits, account, defaultAccountObstacle } = (await this.#surveyedQueue()) ?? {};
    const [cause] = message.split('\nCheck "');
    if (defaultAccountObstacle) {
      return (
        `${cause}\nYour default account cannot be used: ${defaultAccountObstacle}. ` +
        `Set "account: ${account}" in the cluster profile, and plan the run again.`
      );
    }
    if (limits?.queuedJobs?.value === 0) {
      return (
        `${cause}\nNo job may be submitted: ${limits.queuedJobs.source} is 0. ` +
        'Check "account" and "queue" in the cluster profile, and plan the run again.'
      );
    }
    const ownJobs = this.sender.system.currentJobId?.() ? 1 : 0;
    if ((await this.#count(await this.#scope())) > ownJobs) return undefined;
    if ((limits?.groupQueuedJobs?.value ?? 0) > ownJobs + 1) return undefined;
    return (
      `${cause}\nNone of your other jobs counts against this limit. ` +
      'A run needs room for three jobs, or for one if it is planned with --one-job.'
    );
  }

  #count(scope?: Scope): Promise<number> {
    const { system, run, submission, signal } = this.sender;
    return withRetries(() => system.countQueued(queueViewOf(run, submission), scope), signal);
  }

  async #scope(): Promise<Scope | undefined> {
    const queue = await this.#surveyedQueue();
    return queue?.limits.queuedJobs?.scope;
  }

  /** Undefined if the scheduler does not show it. */
  #surveyedQueue(): Promise<Queue | undefined> {
    const { system, run, submission } = this.sender;
    const { cluster } = run.plan;
    const { queue, account } = cluster;
    const settings = system.jobSettingsOf?.(cluster, submission.state.options) ?? {
      queue,
      account,
    };
    const key = JSON.stringify([system.name, settings]);
    const surveyed =
      surveyedQueues.get(key) ?? surveyQueue(system, settings).catch(() => undefined);
    surveyedQueues.set(key, surveyed);
    return surveyed;
  }
}
