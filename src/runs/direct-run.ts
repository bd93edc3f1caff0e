import type { Measurements } from '../calibrate/measurements.js';
import { RunError } from '../errors.js';
import { schedulerOf } from '../launch/registry.js';
import { cancelTasks } from '../launch/submit/cancel.js';
import { isSubmitterJob, newHandOver } from '../launch/submit/hand-over.js';
import {
  awaitTurnForResult,
  releaseResultJob,
  RESULT_PLACES,
  resultJobOf,
} from '../launch/submit/result-job.js';
import { serveWaitingRuns } from '../launch/watch/review.js';
import { waitForRun } from '../launch/watch/finish.js';
import type { Control } from '../launch/scheduler.js';
import { type RunStatus, statusOf } from '../launch/watch/status.js';
import { mergeHere, submitPending, type Submitted } from '../launch/submit/submit.js';
import { removeIntermediates } from '../launch/watch/clean-up.js';
import { watchRun } from '../launch/watch/watch.js';
import type { Profile } from '../profile/profile-schema.js';
import type { RunFolder } from '../run-folder/run-folder.js';
import { removeRun } from '../planner/draft.js';
import type { Report } from '../report/description.js';
import { toolNamed } from '../workloads/registry.js';
import { withCuts } from './job-commands.js';
import type { Run, Start } from './run.js';

/** A command that stays until the run ends waits for room itself, unless it is interrupted. */
function whileAttended(control: Control): Control {
  const handOver = newHandOver();
  return {
    ...withCuts(control),
    handOver: async (run, submission) =>
      Boolean(control.signal?.aborted) && handOver(run, submission),
  };
}

/** A run whose folder and scheduler this machine reaches itself. */
export class DirectRun implements Run {
  constructor(readonly folder: RunFolder) {
    // This refuses a plan with an unknown scheduler.
    schedulerOf(folder.plan);
  }

  async status(): Promise<RunStatus> {
    return this.#settled(await statusOf(this.folder));
  }

  async watch(control: Control): Promise<RunStatus> {
    return this.#settled(await watchRun(this.folder, control));
  }

  async submit(given: Control): Promise<Submitted> {
    const control = withCuts(given);
    try {
      const submitted = await submitPending(this.folder, { ...control, handOver: newHandOver() });
      if (submitted.outcome === 'already-done') removeIntermediates(this.folder);
      return submitted;
    } finally {
      if (await isSubmitterJob(this.folder)) await serveWaitingRuns(this.folder, control, true);
    }
  }

  async submitForJob(control: Control): Promise<string> {
    await awaitTurnForResult(this.folder, control);
    const sparing = { ...withCuts(control), sparePlaces: RESULT_PLACES };
    const { outcome, jobs } = await submitPending(this.folder, sparing);
    if (outcome === 'started' && this.folder.plan.cluster.oneJob && jobs[0]) return jobs[0];
    return resultJobOf(this.folder, control);
  }

  async start(start: Start, control: Control): Promise<void> {
    const startTasks = start === 'merge' ? mergeHere : submitPending;
    const { outcome } = await startTasks(this.folder, whileAttended(control));
    if (start === 'merge' && outcome === 'already-running') {
      throw new RunError(
        'cannot merge while the run is in progress; it merges automatically at the end',
      );
    }
  }

  /** For a run that has been started. */
  async wait(control: Control): Promise<RunStatus> {
    return this.#withSlowTasks(await waitForRun(this.folder, whileAttended(control)));
  }

  async finish(start: Start, control: Control): Promise<RunStatus> {
    await this.start(start, control);
    return this.wait(control);
  }

  async cancel(): Promise<RunStatus> {
    const status = await cancelTasks(this.folder);
    // Its review may have been the job that other runs were waiting for.
    await serveWaitingRuns(this.folder, withCuts({}), false).catch(() => undefined);
    return status;
  }

  /** A run that has lost its review has nobody else to release its result job. */
  async #settled(status: RunStatus): Promise<RunStatus> {
    if (status.state !== 'running') await releaseResultJob(this.folder);
    return this.#withSlowTasks(status);
  }

  /** Says what the tasks that ran out of time were working on. */
  async #withSlowTasks(status: RunStatus): Promise<RunStatus> {
    if (!status.failures.some(({ kind }) => kind === 'time')) return status;
    const { describeTask } = await toolNamed(this.folder.plan.workload).load();
    const failures = status.failures.map(failure => {
      const work =
        failure.kind === 'time' && describeTask?.(this.folder, failure.stage, failure.task);
      return work ? { ...failure, next: `${work} ${failure.next}` } : failure;
    });
    return { ...status, failures };
  }

  async report(directory: string): Promise<Report> {
    const [{ readHistory }, { describeRun }] = await Promise.all([
      import('../report/run/history.js'),
      import('../report/run/describe.js'),
    ]);
    // The records can be read where the scheduler cannot be asked, as in a copy on a laptop.
    const state = await this.status().then(
      status => status.state,
      () => 'unfinished' as const,
    );
    const { plan } = this.folder;
    const workload = await toolNamed(plan.workload).load();
    const results = await workload.describeResults?.(this.folder);
    return describeRun(plan, readHistory(this.folder, state), directory, results);
  }

  async measure(model: Profile['model']): Promise<Measurements> {
    const { calibrateFromRun } = await import('../calibrate/from-run.js');
    return calibrateFromRun(this.folder, model);
  }

  removeLocal(): void {
    removeRun(this.folder.path);
  }
}
