// Why a task failed, from its record, its log and the scheduler's own log. It needs no accounting.
import {
  EXIT_BLOCKED,
  EXIT_REFUSED,
  readRecord,
  type StageRecords,
  type TaskRecord,
} from '../../run-folder/records.js';
import type { RunFolder } from '../../run-folder/run-folder.js';
import type { Stage } from '../../run-folder/plan-schema.js';
import { describeBytes, describeSeconds } from '../../words.js';
import { partsOf } from '../../run-folder/stage-parts.js';
import type { KillPatterns } from '../batch-system.js';
import { lastLinesOf } from '../watch/logs.js';
import { schedulerOf } from '../registry.js';
import { type QueuedJob, Submission } from '../submit/submission.js';
import type { FailedTask } from './retry-state.js';

/** A shell reports a signal as 128 plus its number, but BLAST's own 255 is no signal. */
const SIGNAL_BASE = 128;
const MAX_SIGNAL = 64;
/** HUP, INT, KILL and TERM come from outside. The others are a program's own crash. */
const OUTSIDE_SIGNALS = [1, 2, 9, 15];
const SIGKILL = 9;
const SIGTERM = 15;
/** A task that was killed after this share of its walltime is taken to have run out of it. */
const OVERDUE_SHARE = 0.98;
/** Of the time of a job with several tasks, the share that makes one of them too long. */
const OVERLONG_SHARE = 0.5;
const MAX_SIGNATURE_CHARACTERS = 200;
const OUT_OF_MEMORY =
  /bad_alloc|out of memory|Cannot allocate memory|Failed to allocate sufficient memory/i;
const DISK_FULL = /No space left|quota exceeded|the disk is full|quota is used up/i;
const OWN_LINE = /^hpcgen: \S+ task \d+ (started on|ended with status) /;

export interface Diagnosis extends FailedTask {
  cause: string;
  log: string;
  lastLines: string[];
  /** Whether it ran out of the longest time that a job may have. */
  overlong: boolean;
  /** The job that it ran in, if the signs are that someone cancelled that. */
  cancelledJob?: string;
}

interface Evidence {
  /** Undefined if the task could not write one. */
  record: TaskRecord | undefined;
  ended: boolean;
  lines: string[];
  schedulerText: string;
  killPatterns: KillPatterns | undefined;
  job: QueuedJob | undefined;
}

type Finding = Pick<Diagnosis, 'kind' | 'cause' | 'signature'>;

/** 0 if the status is not that of a signal. */
function signalOf(exitCode: number): number {
  const signal = exitCode - SIGNAL_BASE;
  return signal > 0 && signal <= MAX_SIGNAL ? signal : 0;
}

function timeFinding(record: TaskRecord, job: QueuedJob | undefined): Finding {
  const seconds = job?.request?.walltimeSeconds;
  const after = seconds === undefined ? '' : ` after ${describeSeconds(seconds)}`;
  // A packed job's time went on other tasks too, so this one has not failed in the same way.
  const signature = job?.packed ? `time in ${record.job}` : `time ${seconds}`;
  return { kind: 'time', cause: `ran out of time${after}`, signature };
}

function memoryFinding(
  record: TaskRecord,
  job: QueuedJob | undefined,
  isCertain: boolean,
): Finding {
  const bytes = job?.inside ? undefined : job?.request?.memoryBytes;
  const withBytes = bytes === undefined ? '' : ` with ${describeBytes(bytes)}`;
  if (isCertain) {
    // Within one job, a task gets more memory by running beside fewer others.
    const signature = job?.inside ? `memory at ${record.endSeconds}` : `memory ${bytes}`;
    return { kind: 'memory', cause: `ran out of memory${withBytes}`, signature };
  }
  return {
    kind: 'memory',
    cause: `was ended by signal 9, probably for lack of memory${withBytes}`,
    signature: `killed at ${record.endSeconds}`,
  };
}

function errorFinding({ exitCode, host }: TaskRecord, lines: string[]): Finding {
  const signal = signalOf(exitCode);
  const lastLine = messagesAmong(lines).at(-1) ?? '';
  // Without what differs between attempts: the scratch folder, the host, process IDs and times.
  const message = lastLine
    .replaceAll(host, '')
    .replace(/hpcgen\.\w{8}|\d+/g, '')
    .slice(0, MAX_SIGNATURE_CHARACTERS);
  return {
    kind: 'error',
    cause: signal ? `was ended by signal ${signal}` : `exited with status ${exitCode}`,
    signature: `${exitCode} ${message}`,
  };
}

export function findingOf(evidence: Evidence): Finding {
  const { record, ended, lines, schedulerText, killPatterns, job } = evidence;
  if (record?.exitCode === EXIT_REFUSED) {
    return { kind: 'refused', cause: 'stopped the run', signature: 'refused' };
  }
  const text = lines.join('\n');
  if (!record || DISK_FULL.test(text)) {
    const cause = record
      ? 'failed because a disk is full'
      : 'could not write its record; a disk may be full';
    return { kind: 'storage', cause, signature: 'storage' };
  }

  const signal = signalOf(record.exitCode);
  const wasKilled = !ended || OUTSIDE_SIGNALS.includes(signal);
  const walltimeSeconds = job?.request?.walltimeSeconds ?? Infinity;
  const isOverdue = record.endSeconds - record.startSeconds >= OVERDUE_SHARE * walltimeSeconds;
  if (
    wasKilled &&
    (killPatterns?.time.test(schedulerText) || isOverdue || job?.timedOutAtSeconds)
  ) {
    return timeFinding(record, job);
  }

  const wasKilledForMemory = wasKilled && killPatterns?.memory.test(schedulerText);
  const ranOutOfMemory = wasKilledForMemory || OUT_OF_MEMORY.test(text);
  // The kernel kills the largest process and says nothing, so only the task's record shows it.
  if (ranOutOfMemory || signal === SIGKILL) return memoryFinding(record, job, ranOutOfMemory);

  if (!wasKilled) return errorFinding(record, lines);
  const cause = ended ? `was ended by signal ${signal}` : 'was killed, or its node was lost';
  return { kind: 'lost', cause, signature: 'lost' };
}

function looksCancelled({ record, ended, schedulerText, killPatterns }: Evidence): boolean {
  if (!record || !killPatterns || killPatterns.otherCause?.test(schedulerText)) return false;
  if (killPatterns.cancelled) return killPatterns.cancelled.test(schedulerText);
  return ended && signalOf(record.exitCode) === SIGTERM;
}

function hadLongestTime(run: RunFolder, stage: Stage, task: number, evidence: Evidence): boolean {
  const { record, job } = evidence;
  const part = partsOf(run.plan, stage).find(({ holds }) => holds(task));
  const { maxWalltimeSeconds = Infinity } = part!.plan.cluster;
  if (!record || !job?.request || job.request.walltimeSeconds < maxWalltimeSeconds) return false;
  const endSeconds = job.timedOutAtSeconds ?? record.endSeconds;
  const ownSeconds = endSeconds - record.startSeconds;
  return !job.packed || ownSeconds >= OVERLONG_SHARE * maxWalltimeSeconds;
}

/** Of a log's lines, those that do not merely mark the start and the end of the task. */
export function messagesAmong(lines: string[]): string[] {
  return lines.filter(line => !OWN_LINE.test(line));
}

/** The end of a task's log, without the lines of earlier attempts. */
function lastAttemptLines(log: string): string[] {
  const lines = lastLinesOf(log);
  const start = lines.findLastIndex(line => OWN_LINE.exec(line)?.[1] === 'started on');
  return lines.slice(Math.max(0, start));
}

/** Tasks that failed by themselves, not those that were kept from starting by another's failure. */
export function failedTasks(
  run: RunFolder,
  stage: Stage,
  records: StageRecords,
  runIsActive: boolean,
): number[] {
  const failed = [...records.failed].filter(
    task => readRecord(run, stage, task, 'failed')?.exitCode !== EXIT_BLOCKED,
  );
  const lost = runIsActive ? [] : records.running;
  return [...failed, ...lost].sort((a, b) => a - b);
}

/**
 * Returns a function that diagnoses this run's failed tasks. It reads the submissions once, when
 * first used.
 */
export function diagnoser(run: RunFolder): (stage: Stage, task: number) => Diagnosis {
  let jobs: Map<string, QueuedJob> | undefined;
  return (stage, task) => {
    jobs ??= Submission.allJobs(run);
    const unended = readRecord(run, stage, task, 'running');
    const record = unended ?? readRecord(run, stage, task, 'failed');
    const [id = '', index = ''] = record?.job.split('_') ?? [];
    const job = jobs.get(id);
    const { batch } = schedulerOf(run.plan);
    const schedulerLog = job?.folder && batch?.logOf(job.folder, id, index);
    const schedulerLines = schedulerLog ? lastLinesOf(schedulerLog) : [];
    const log = run.log(stage, task);
    const lines = lastAttemptLines(log);
    const evidence = {
      record,
      ended: !unended,
      lines,
      schedulerText: schedulerLines.join('\n'),
      killPatterns: batch?.killPatterns,
      job,
    };
    const finding = findingOf(evidence);
    const overlong = finding.kind === 'time' && hadLongestTime(run, stage, task, evidence);
    if (overlong) finding.signature = `time ${job?.request?.walltimeSeconds}`;
    return {
      stage: stage.name,
      task,
      ...finding,
      cause: record ? `${finding.cause} (on ${record.host})` : finding.cause,
      log,
      lastLines: [...lines, ...schedulerLines],
      overlong,
      cancelledJob: finding.kind === 'lost' && looksCancelled(evidence) ? job?.id : undefined,
    };
  };
}
