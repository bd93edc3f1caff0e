import { randomBytes } from 'node:crypto';
import { existsSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError, RunError } from '../errors.js';
import { schedulerOf } from '../launch/registry.js';
import type { Control } from '../launch/scheduler.js';
import { keepLog } from '../launch/watch/logs.js';
import { type PlanOptions, planRun } from '../planner/plan-run.js';
import { toolFor } from '../workloads/registry.js';
import { QUERY_COPY } from '../workloads/search/queries.js';
import { measureInJob } from './in-job.js';
import { type Budget, measureHere } from './measure-here.js';
import type { Measurements } from './measurements.js';
import { trialCluster, TrialError } from './trial.js';

export interface CalibrationOptions
  extends Budget, Pick<PlanOptions, 'command' | 'cluster' | 'scheduler' | 'cores'> {}

function withKeptLog({ message, log }: TrialError): RunError {
  const kept = keepLog(log);
  const logLine = kept ? `Log: ${kept}\n` : '';
  return new RunError(
    `${message}\n${logLine}Nothing was saved. Fix this, ` +
      `then repeat the "hpcgen calibrate" command.`,
  );
}

/** Measures a command's constants on samples of its own queries and database. */
export async function calibrate(
  { seconds, onRound, ...options }: CalibrationOptions,
  control: Control = {},
): Promise<Measurements> {
  // In the working folder, which the nodes must see anyway.
  const dir = resolve(`hpcgen-calibration-${randomBytes(3).toString('hex')}`);
  try {
    const { run: whole } = await planRun({ ...options, dir: join(dir, 'whole') });
    const { aligner, calibratesOnFirstRecords } = toolFor(options.command);
    if (!aligner && !calibratesOnFirstRecords && !existsSync(whole.file(QUERY_COPY))) {
      throw new InputError(
        'this command must read its own files whole, so it cannot be calibrated on a sample; ' +
          'run it in full, then use "hpcgen calibrate --from-run DIR"',
      );
    }
    const budget = { seconds, onRound };
    if (schedulerOf(whole.plan).batch) return await measureInJob(whole, budget, control);
    return await measureHere(whole, trialCluster(whole.plan.cluster), budget, control);
  } catch (error) {
    throw error instanceof TrialError ? withKeptLog(error) : error;
  } finally {
    // The scheduler may still be copying a log in.
    rmSync(dir, { recursive: true, force: true, maxRetries: 5 });
  }
}
