// Submits a probe, waits for it, and clears it from the queue.
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf, RunError } from '../../errors.js';
import { jobNames } from '../../launch/job-names.js';
import { describeWait } from '../../launch/watch/waits.js';
import type { Control } from '../../launch/scheduler.js';
import { keepLog, lastLinesOf } from '../../launch/watch/logs.js';
import { settledPending } from '../../launch/retry/next-round.js';
import { schedulerOf } from '../../launch/registry.js';
import { isFinished, type RunStatus, statusOf } from '../../launch/watch/status.js';
import { Submission } from '../../launch/submit/submission.js';
import { submitOnly } from '../../launch/submit/submit.js';
import { watchRun } from '../../launch/watch/watch.js';
import type { RunFolder } from '../../run-folder/run-folder.js';
import { describeSeconds } from '../../words.js';
import { type Check, failed, outputTail } from './check.js';
import { PROBE_SECONDS } from './probe-run.js';
import { type Findings, findingsOf } from './questions.js';

const CLEAR_TIMEOUT_MS = 60_000;
/** For each question to the scheduler, so that there is time for three. */
const ACTIVITY_TIMEOUT_SECONDS = 20;
const FIRST_PAUSE_MS = 200;
const PAUSE_GROWTH = 1.5;
/**
 * For a job whose task is done to leave the queue by itself. A site may mail the owner of a
 * cancelled one.
 */
const GRACE_MS = 3000;

function explainRefusal({ message }: RunError): Check {
  const match = /^([^]*)\n(Check .* in the cluster profile), and plan/.exec(message);
  const errorText = match?.[1] ?? message;
  const fix =
    match?.[2] ??
    'Check "queue", "account" and "directives" in the cluster profile against this error';
  return failed('job', outputTail(errorText), `${fix}.`);
}

function explainWaiting({ waiting = [] }: RunStatus, waitSeconds: number): Check {
  const late = `it did not start within ${describeSeconds(waitSeconds)}`;
  const detail = [late, ...waiting.map(wait => outputTail(describeWait(wait)))].join('. ');
  const fix =
    'If the queue is busy, give a longer --wait. ' +
    'Otherwise check "queue", "account" and "directives" in the profile.';
  return failed('job', detail, fix);
}

async function explainUnfinished(run: RunFolder): Promise<Check> {
  const status = await statusOf(run);
  const [failure] = status.failures;
  if (failure) {
    const kept = keepLog(failure.log);
    const logNote = kept ? `Log: ${kept}. ` : '';
    return failed(
      'job',
      `its task ${failure.cause}: ${outputTail(failure.lastLines.join('\n'))}`,
      `${logNote}Fix this, then repeat the "hpcgen doctor" command. ` +
        'The usual causes are a full disk, "storage.scratch" and the profile\'s own templates.',
    );
  }
  const [job] = Submission.allJobs(run).values();
  const { batch } = schedulerOf(run.plan);
  const log = job?.folder && batch ? batch.logOf(job.folder, job.id, '0') : '';
  const said = status.error ?? (existsSync(log) ? lastLinesOf(log).join('\n') : undefined);
  const fix = 'Use a folder that the nodes mount at the same path and can write to';
  if (said !== undefined) {
    return failed(
      'job',
      `it ended before its task began: ${outputTail(said)}`,
      `${fix}, and check the profile's own templates.`,
    );
  }
  return failed(
    'folder',
    `the job ended without writing anything in ${process.cwd()}`,
    `${fix}. If this folder is like that, ask the administrators what happened to job ${job?.id}.`,
  );
}

/** What the probe found, or why it found nothing. `waitSeconds` is for its job to start. */
export async function runProbe(
  run: RunFolder,
  waitSeconds: number,
  interrupt: AbortSignal,
): Promise<Findings | Check> {
  const stage = run.lastStage;
  async function withTimeout<T>(
    seconds: number,
    work: (control: Control) => Promise<T>,
  ): Promise<T> {
    const deadline = new AbortController();
    const timer = setTimeout(() => deadline.abort(), seconds * 1000);
    try {
      return await work({ signal: AbortSignal.any([interrupt, deadline.signal]) });
    } finally {
      clearTimeout(timer);
    }
  }
  const hung = failed(
    'job',
    `its task did not end within ${describeSeconds(PROBE_SECONDS)}`,
    'Remove any setup line that waits for input or hangs.',
  );
  try {
    await withTimeout(PROBE_SECONDS, control => submitOnly(run, [{ stage, tasks: [0] }], control));
    let status = await withTimeout(waitSeconds, control => watchRun(run, control));
    if (status.tasks.running > 0) {
      status = await withTimeout(PROBE_SECONDS, control => watchRun(run, control));
    }
    if (interrupt.aborted || status.tasks.running > 0 || status.state === 'cancelled') return hung;
    if (status.state === 'running') return explainWaiting(status, waitSeconds);
    const pending = await settledPending(run, Submission.latest(run));
    return pending.length === 0 ? findingsOf(run) : await explainUnfinished(run);
  } catch (error) {
    if (error instanceof RunError) return explainRefusal(error);
    throw error;
  }
}

/** Returns once the scheduler holds no job of the run, or with a failed check after a timeout. */
export async function clearQueue(run: RunFolder): Promise<Check[]> {
  const submission = Submission.latest(run);
  if (!submission) return [];
  const scheduler = schedulerOf(run.plan);
  const began = Date.now();
  let problem = 'they did not end when cancelled';
  let pauseMs = FIRST_PAUSE_MS;
  while (Date.now() < began + CLEAR_TIMEOUT_MS) {
    try {
      const timeoutSeconds = ACTIVITY_TIMEOUT_SECONDS;
      const { tasks, submitter } = await scheduler.activity(run, { timeoutSeconds });
      if (!tasks && !submitter) return [];
      if (submitter || !isFinished(run) || Date.now() > began + GRACE_MS) {
        await scheduler.cancel(run);
      }
    } catch (error) {
      problem = outputTail(causeOf(error));
    }
    await sleep(pauseMs);
    pauseMs *= PAUSE_GROWTH;
  }
  return [
    failed(
      'cleanup',
      `jobs may still be in the queue: ${problem}`,
      `Cancel any job named ${jobNames(run.plan).join(' or ')}.`,
    ),
  ];
}
