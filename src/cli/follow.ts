import { constants } from 'node:os';
import cliProgress from 'cli-progress';
import type { Progress } from '../launch/scheduler.js';
import type { RunStatus } from '../launch/watch/status.js';
import type { RunFolder } from '../run-folder/run-folder.js';
import type { Run, RunControl, Start } from '../runs/run.js';
import { commandOn, describeOutcome } from './describe-status.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** Between progress lines when standard error is a log rather than a terminal. */
const LOG_INTERVAL_MS = 30_000;

export interface Followed<T> {
  result: T;
  /** The exit status for the signal that interrupted it, if one did. */
  interruption?: number;
}

/** Does some work under a progress bar, and turns Ctrl-C into an abort that the work can act on. */
export async function withProgress<T>(
  work: (control: RunControl) => Promise<T>,
): Promise<Followed<T>> {
  const bar = new cliProgress.SingleBar({
    format: '[{bar}] {value}/{total} tasks, {stage}, {duration_formatted}',
    barsize: 30,
    noTTYOutput: true,
    notTTYSchedule: LOG_INTERVAL_MS,
    gracefulExit: false,
  });
  const aborter = new AbortController();
  let interruption: number | undefined;
  const interrupt = (signal: NodeJS.Signals): void => {
    interruption ??= 128 + constants.signals[signal];
    aborter.abort();
  };
  const reported = new Set<string>();
  const onProgress = ({ stage, done, total, obstacles = [] }: Progress): void => {
    for (const obstacle of obstacles.filter(each => !reported.has(each))) {
      bar.stop();
      console.error(obstacle);
      reported.add(obstacle);
    }
    bar.setTotal(total);
    if (bar.isActive) bar.update(done, { stage });
    else bar.start(total, done, { stage });
  };
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    const result = await work({ signal: aborter.signal, onProgress, onPause: () => bar.stop() });
    return { result, interruption };
  } finally {
    bar.stop();
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
}

/** Starts what is not done, and waits for the end. */
export function startAndWatch(run: Run, start: Start = 'submit'): Promise<Followed<RunStatus>> {
  return withProgress(control => run.finish(start, control));
}

/** Says how the run ended, and returns the exit status. */
export function reportEnd(
  run: RunFolder,
  { result: status, interruption }: Followed<RunStatus>,
): number {
  console.error(describeOutcome(run, status));
  if (status.state === 'running') {
    console.error(
      `The jobs are still running. "${commandOn(run, 'status')}" shows it, ` +
        `and "${commandOn(run, 'cancel')}" stops it.`,
    );
  }
  return status.state === 'done' ? 0 : (interruption ?? 1);
}

/** Lets Ctrl-C end the process in the ordinary way, so that exit handlers clean up. */
export async function exitingOnSignals<T>(work: () => Promise<T>): Promise<T> {
  const exit = (signal: NodeJS.Signals): never => process.exit(128 + constants.signals[signal]);
  for (const signal of SIGNALS) process.on(signal, exit);
  try {
    return await work();
  } finally {
    for (const signal of SIGNALS) process.off(signal, exit);
  }
}
