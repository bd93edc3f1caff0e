import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { EXIT_BLOCKED, listFolder, readRecord, type StageRecords } from '../plan/records.js';
import type { RunFolder } from '../plan/run-folder.js';
import type { Stage } from '../plan/schema.js';
import type { Submission } from './submission.js';

const TAIL_BYTES = 4096;
const TAIL_LINES = 8;
/** A shell reports a signal as 128 plus its number, but BLAST's own 255 is no signal. */
const HIGHEST_SIGNAL = 64;
/** Where submit.sh writes when it runs as a job. */
export const SUBMIT_LOG = 'logs/submit.log';

export interface Failure {
  stage: string;
  task: number;
  cause: string;
  log: string;
  lastLines: string[];
}

export function lastLinesOf(path: string): string[] {
  try {
    const descriptor = openSync(path, 'r');
    const buffer = Buffer.alloc(TAIL_BYTES);
    const length = readSync(descriptor, buffer, 0, TAIL_BYTES, Math.max(0, fstatSync(descriptor).size - TAIL_BYTES));
    closeSync(descriptor);
    return buffer.toString('utf8', 0, length).split('\n').filter(line => line.trim()).slice(-TAIL_LINES);
  } catch {
    return [];
  }
}

/** Tasks that failed by themselves, not those that were kept from starting by another's failure. */
export function failedTasks(run: RunFolder, stage: Stage, records: StageRecords, runIsActive: boolean): number[] {
  const failed = [...records.failed].filter(task => readRecord(run, stage, task, 'failed')?.exitCode !== EXIT_BLOCKED);
  return [...failed, ...(runIsActive ? [] : records.running)].sort((a, b) => a - b);
}

/** The scheduler's own log of a job tells of time limits and memory kills. */
function schedulerLines(submission: Submission | undefined, job: string | undefined): string[] {
  if (!submission || !job) return [];
  return listFolder(submission.path).flatMap(folder => lastLinesOf(join(submission.path, folder, `slurm-${job}.out`)));
}

export function describeFailure(run: RunFolder, stage: Stage, task: number, submission: Submission | undefined): Failure {
  const unended = readRecord(run, stage, task, 'running');
  const record = unended ?? readRecord(run, stage, task, 'failed');
  const code = record?.exitCode ?? 0;
  const ending = unended ? 'was killed, or its node was lost' : code > 128 && code <= 128 + HIGHEST_SIGNAL ? `was ended by signal ${code - 128}` : `exited with status ${code}`;
  const log = run.log(stage, task);
  return {
    stage: stage.name,
    task,
    cause: record ? `${ending} (on ${record.host})` : 'failed',
    log,
    lastLines: [...lastLinesOf(log), ...schedulerLines(submission, record?.job)],
  };
}
