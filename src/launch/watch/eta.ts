import { median, sumOf } from '../../numbers.js';
import { readRecord, type StageRecords } from '../../run-folder/records.js';
import type { RunFolder } from '../../run-folder/run-folder.js';
import type { Stage } from '../../run-folder/plan-schema.js';

/** Records that are opened for each stage, however many there are. */
const MAX_RECORDS_READ = 15;
/** A shorter delay is not worth a remark. */
const MIN_OVERRUN_SECONDS = 10;

function typicalSeconds(
  run: RunFolder,
  stage: Stage,
  tasks: Set<number>,
  kind: 'done' | 'running',
): number | undefined {
  // The latest tasks are the most like those to come.
  const latest = [...tasks].sort((a, b) => b - a).slice(0, MAX_RECORDS_READ);
  const records = latest.flatMap(task => readRecord(run, stage, task, kind) ?? []);
  const durations = records.map(record => {
    const endSeconds = kind === 'done' ? record.endSeconds : Date.now() / 1000;
    return endSeconds - record.startSeconds;
  });
  return median(durations);
}

export interface TimeLeft {
  etaSeconds: number;
  /** Whether tasks have been running for much longer than was expected of them. */
  overrunning?: boolean;
}

/** As its finished tasks took, or else as predicted. */
function expectedTaskSeconds(run: RunFolder, stage: Stage, done: Set<number>): number {
  const measuredSeconds = typicalSeconds(run, stage, done, 'done');
  if (measuredSeconds !== undefined) return measuredSeconds;
  const { search, io, communication } = run.plan.predictedSeconds;
  const mergeStages = run.plan.stages.filter(({ role }) => role === 'merge');
  let stageSeconds = stage.role === 'compute' ? search : io;
  if (stage.role === 'merge') stageSeconds = communication / mergeStages.length;
  return stageSeconds / Math.ceil(stage.tasks / plannedSlotsOf(run, stage));
}

function plannedSlotsOf({ plan }: RunFolder, stage: Stage): number {
  return Math.max(1, Math.floor(plan.cluster.cores / stage.cores));
}

function stageTimeLeft(run: RunFolder, stage: Stage, { done, running }: StageRecords): TimeLeft {
  const left = stage.tasks - done.size;
  if (left === 0) return { etaSeconds: 0 };
  const expectedSeconds = expectedTaskSeconds(run, stage, done);
  const elapsedSeconds = typicalSeconds(run, stage, running, 'running') ?? 0;
  const overrunSeconds = Math.max(0, elapsedSeconds - expectedSeconds);
  // A task that is late is taken to need as long again as it is late.
  const runningLeftSeconds = Math.abs(expectedSeconds - elapsedSeconds);
  // Until one has finished, the running tasks are the only guide to those that wait.
  const taskSeconds = done.size === 0 ? elapsedSeconds + runningLeftSeconds : expectedSeconds;
  const waiting = left - running.size;
  const workSeconds = waiting * taskSeconds + running.size * runningLeftSeconds;
  // While tasks wait, those that run show how many the scheduler grants.
  const slots = running.size || Math.min(left, plannedSlotsOf(run, stage));
  const minSeconds = waiting > 0 ? taskSeconds : 0;
  return {
    etaSeconds: Math.max(minSeconds, workSeconds / slots),
    overrunning: overrunSeconds > Math.max(MIN_OVERRUN_SECONDS, expectedSeconds),
  };
}

/** The time left at the present pace, without waits in the queue that are yet to come. */
export function timeLeftOf(run: RunFolder, records: StageRecords[]): TimeLeft {
  const stages = run.plan.stages.map((stage, at) => stageTimeLeft(run, stage, records[at]!));
  const etaSeconds = Math.ceil(sumOf(stages, stage => stage.etaSeconds));
  const overrunning = stages.some(stage => stage.overrunning);
  return overrunning ? { etaSeconds, overrunning } : { etaSeconds };
}
