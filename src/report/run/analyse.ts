import { largest, median, sum, sumOf } from '../../numbers.js';
import type { Plan, Stage, Terms } from '../../run-folder/plan-schema.js';
import { actualTerms, isSearch, runClock } from './clock.js';
import type { Attempt, History, RunState } from './history.js';
import { imbalanceOf, intoSlots, lengthOf } from './slots.js';

// These types are the JSON of "hpcgen report", so their keys are a promise. What was not measured
// is null.

export interface StageUse {
  name: string;
  role: Stage['role'];
  tasks: number;
  done: number;
  failed: number;
  retries: number;
  requested: Pick<Stage, 'cores' | 'memoryBytes' | 'walltimeSeconds'>;
  medianSeconds: number | null;
  longestSeconds: number | null;
  peakMemoryBytes: number | null;
  cpuEfficiency: number | null;
  memoryEfficiency: number | null;
}

export interface NodeUse {
  host: string;
  tasks: number;
  failed: number;
  busySeconds: number;
  medianSearchSeconds: number | null;
}

export type TaskRun = Omit<Attempt, 'stage' | 'exitCode'> & {
  stage: string;
  exitCode: number | null;
};

export interface RunAnalysis extends Pick<
  Plan,
  'command' | 'strategy' | 'querySegments' | 'dbSegments' | 'threads' | 'predictedSeconds'
> {
  report: 'run';
  state: RunState;
  calibrated: boolean;
  rangeSeconds: [low: number, high: number];
  actualSeconds: Terms;
  /** (predicted − actual) / actual, for a finished run. */
  predictionError: number | null;
  imbalance: number | null;
  notSearchingFraction: number | null;
  /** The most searches that ran at once, and how many the plan's cores allowed. */
  slots: number;
  plannedSlots: number;
  coreHours: number;
  cpuEfficiency: number | null;
  memoryEfficiency: number | null;
  submissions: number;
  retries: number;
  queuedSeconds: number;
  pausedSeconds: number;
  stages: StageUse[];
  nodes: NodeUse[];
  timeline: TaskRun[];
}

export const hasFailed = ({ outcome }: Pick<Attempt, 'outcome'>): boolean =>
  outcome === 'failed' || outcome === 'unended';
export const hasStarted = (run: RunAnalysis): boolean => run.timeline.length > 0;
const isDone = ({ outcome }: Attempt): boolean => outcome === 'done';
const coreSeconds = (attempts: Attempt[]): number =>
  sumOf(attempts, attempt => attempt.stage.cores * lengthOf(attempt));
const medianLength = (attempts: Attempt[]): number | null => median(attempts.map(lengthOf)) ?? null;

function cpuEfficiencyOf(attempts: Attempt[]): number | null {
  const heldSeconds = coreSeconds(attempts);
  return heldSeconds > 0 ? sumOf(attempts, ({ cpuSeconds }) => cpuSeconds) / heldSeconds : null;
}

function stageUse(stage: Stage, allAttempts: Attempt[]): StageUse {
  const { name, role, tasks, cores, memoryBytes, walltimeSeconds } = stage;
  const attempts = allAttempts.filter(attempt => attempt.stage.name === name);
  const done = attempts.filter(isDone);
  // A task that ended before it could be sampled records no memory, and its CPU time means nothing.
  const measured = done.filter(({ peakMemoryBytes }) => peakMemoryBytes > 0);
  const peakMemoryBytes =
    measured.length > 0 ? largest(attempts.map(attempt => attempt.peakMemoryBytes)) : null;
  return {
    name,
    role,
    tasks,
    done: done.length,
    failed: attempts.filter(hasFailed).length,
    retries: sumOf(attempts, ({ retries }) => retries),
    requested: { cores, memoryBytes, walltimeSeconds },
    medianSeconds: medianLength(done),
    longestSeconds: done.length > 0 ? largest(done.map(lengthOf)) : null,
    peakMemoryBytes,
    cpuEfficiency: cpuEfficiencyOf(measured),
    memoryEfficiency: peakMemoryBytes === null ? null : peakMemoryBytes / memoryBytes,
  };
}

export function byHost<T extends { host: string }>(tasks: T[]): [host: string, tasks: T[]][] {
  const hosts = new Map(tasks.map(({ host }): [string, T[]] => [host, []]));
  for (const task of tasks) hosts.get(task.host)!.push(task);
  const { compare } = new Intl.Collator('en', { numeric: true });
  return [...hosts].sort(([a], [b]) => compare(a, b));
}

function nodeUse([host, attempts]: [string, Attempt[]]): NodeUse {
  const medianSearchSeconds = medianLength(attempts.filter(isSearch).filter(isDone));
  return {
    host,
    tasks: attempts.length,
    failed: attempts.filter(hasFailed).length,
    busySeconds: sumOf(attempts, lengthOf),
    medianSearchSeconds,
  };
}

/** For each slot, its time in searches. */
function busySecondsBySlot(attempts: Attempt[]): number[] {
  const searches = attempts.filter(attempt => isSearch(attempt) && lengthOf(attempt) > 0);
  return intoSlots(searches).map(slot => sumOf(slot, lengthOf));
}

function notSearchingFractionOf(busySeconds: number[], runSeconds: number): number {
  return Math.max(0, 1 - sum(busySeconds) / (busySeconds.length * runSeconds));
}

function plannedSlotsOf({ nodeTypes, cluster, querySegments, dbSegments, threads }: Plan): number {
  const cores = nodeTypes ? sumOf(nodeTypes, type => type.cores) : cluster.cores;
  return Math.max(1, Math.min(querySegments * dbSegments, Math.floor(cores / threads)));
}

function taskRunOf(attempt: Attempt): TaskRun {
  const hasExited = attempt.outcome === 'done' || attempt.outcome === 'failed';
  return { ...attempt, stage: attempt.stage.name, exitCode: hasExited ? attempt.exitCode : null };
}

export function analyseRun(plan: Plan, history: History): RunAnalysis {
  const { command, strategy, querySegments, dbSegments, threads, predictedSeconds, basis } = plan;
  const clock = runClock(history);
  const attempts = clock.submissions.flat();
  const actualSeconds = actualTerms(clock, plan);
  const isTimed = history.state === 'done' && actualSeconds.total > 0;
  const busySeconds = busySecondsBySlot(attempts);
  const slots = busySeconds.length;
  const stages = plan.stages.map(stage => stageUse(stage, attempts));
  const search = stages.find(({ role }) => role === 'compute');
  return {
    report: 'run',
    state: history.state,
    command,
    strategy,
    querySegments,
    dbSegments,
    threads,
    calibrated: basis.calibrated,
    predictedSeconds,
    rangeSeconds: basis.rangeSeconds,
    actualSeconds,
    predictionError: isTimed ? predictedSeconds.total / actualSeconds.total - 1 : null,
    imbalance: slots > 0 ? imbalanceOf(busySeconds) : null,
    notSearchingFraction:
      slots > 0 ? notSearchingFractionOf(busySeconds, actualSeconds.total) : null,
    slots,
    plannedSlots: plannedSlotsOf(plan),
    coreHours: coreSeconds(attempts) / 3600,
    cpuEfficiency: search?.cpuEfficiency ?? null,
    memoryEfficiency: search?.memoryEfficiency ?? null,
    submissions: history.submittedSeconds.length,
    retries: sumOf(stages, ({ retries }) => retries),
    queuedSeconds: clock.queuedSeconds,
    pausedSeconds: clock.pausedSeconds,
    stages,
    nodes: byHost(attempts).map(nodeUse),
    timeline: attempts.map(taskRunOf),
  };
}
