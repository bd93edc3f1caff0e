import { sumOf } from '../../numbers.js';
import type { Plan } from '../../run-folder/plan-schema.js';
import { commandLine } from '../../shell.js';
import { counted, describeBytes, describeSeconds, grouped } from '../../words.js';
import type { Report, Section, ToolResults } from '../description.js';
import { ABSENT, describeAmount, describeShare, describeSplit } from '../quantities.js';
import { type Advice, adviseOn } from './advice.js';
import { analyseRun, hasFailed, hasStarted, type RunAnalysis, type TaskRun } from './analyse.js';
import type { History, RunState } from './history.js';
import { methodSection } from './method.js';
import { timeSection } from './time-section.js';
import { nodesPerRow, searchesRunning, tasksByNode } from './timeline.js';
import { mainStageName, searchesDatabase } from './wording.js';

const MAX_LISTED = 20;
const TASK_COLUMNS = [
  'stage',
  'task',
  'host',
  'outcome',
  'exitCode',
  'retries',
  'startSeconds',
  'endSeconds',
  'cpuSeconds',
  'peakMemoryBytes',
] as const;

const STATES: Record<RunState, string> = {
  planned: 'The run has not started, so there is only the prediction.',
  running: 'The run is in progress. The actual figures cover the time until now.',
  done: 'The run finished.',
  failed: 'The run failed. The actual figures cover only the tasks that ran.',
  cancelled: 'The run was cancelled. The actual figures cover only the tasks that ran.',
  unfinished:
    'The run has not finished, and hpcgen could not reach its scheduler. ' +
    'The actual figures cover only tasks that ended.',
};

function orAbsent(value: number | null, describe: (value: number) => string): string {
  return value === null ? ABSENT : describe(value);
}

function describeCluster({ cluster, nodeTypes }: Plan): string {
  const { scheduler, queue } = cluster;
  if (nodeTypes) {
    const names = nodeTypes.map(({ name }) => name).join(' + ');
    return `${scheduler}, on ${names}`;
  }
  return queue ? `${scheduler}, queue ${queue}` : scheduler;
}

function planFinding(run: RunAnalysis, plan: Plan): string {
  const tasks = counted(run.querySegments, `${mainStageName(plan)} task`);
  const split = searchesDatabase(plan)
    ? `${run.strategy} segmentation (query segments x database segments: ${describeSplit(run)})`
    : `${tasks} with ${counted(run.threads, 'thread')} each`;
  const cores = counted(plan.cluster.cores, 'core');
  return `The plan: ${split}, on up to ${cores} (${describeCluster(plan)}).`;
}

function progressFinding({ stages, nodes, slots, coreHours }: RunAnalysis): string {
  const done = sumOf(stages, stage => stage.done);
  const tasks = sumOf(stages, stage => stage.tasks);
  return (
    `${grouped(done)} of ${counted(tasks, 'task')} done on ${counted(nodes.length, 'node')}, ` +
    `with up to ${counted(slots, `${mainStageName({ stages })} task`)} at once, ` +
    `in ${describeAmount(coreHours)} core-hours.`
  );
}

function predictionFinding({ rangeSeconds, actualSeconds }: RunAnalysis, error: number): string {
  const [low, high] = rangeSeconds;
  const share = describeShare(Math.abs(error));
  const direction = error > 0 ? 'long' : 'short';
  const where = actualSeconds.total >= low && actualSeconds.total <= high ? 'within' : 'outside';
  return (
    `The prediction was ${share} too ${direction}. ` +
    `The run time was ${where} the predicted range.`
  );
}

function submissionFinding(run: RunAnalysis): string {
  const submissions = counted(run.submissions, 'submission');
  const retries = counted(run.retries, 'retry', 'retries');
  let waits = `${describeSeconds(run.queuedSeconds)} waiting to start`;
  if (run.pausedSeconds > 0) {
    waits += `, and ${describeSeconds(run.pausedSeconds)} between submissions`;
  }
  return `${submissions} and ${retries}. Not counted as run time: ${waits}.`;
}

function findingsOf(run: RunAnalysis, plan: Plan): string[] {
  if (!hasStarted(run)) return [planFinding(run, plan), 'No task has started.'];
  const findings = [planFinding(run, plan), progressFinding(run)];
  if (run.predictionError !== null) findings.push(predictionFinding(run, run.predictionError));
  findings.push(submissionFinding(run));
  return findings;
}

function nodeSection(run: RunAnalysis): Section {
  const busiest = run.nodes.toSorted((a, b) => b.busySeconds - a.busySeconds).slice(0, MAX_LISTED);
  const rows = busiest.map(node => [
    node.host,
    grouped(node.tasks),
    grouped(node.failed),
    describeSeconds(node.busySeconds),
    orAbsent(node.medianSearchSeconds, describeSeconds),
  ]);
  const paragraphs: string[] = [];
  const others = nodesPerRow(run.nodes.length) - 1;
  if (others > 0) {
    paragraphs.push(
      `In the first chart, "+${others}" after the name of a node means that ` +
        `the row also shows the next ${counted(others, 'node')}.`,
    );
  }
  if (run.nodes.length > MAX_LISTED) {
    const nodes = counted(run.nodes.length, 'node');
    paragraphs.push(`The table lists the busiest ${MAX_LISTED} of ${nodes}.`);
  }
  return {
    title: 'Timeline and nodes',
    detail: true,
    paragraphs,
    charts: [tasksByNode(run), searchesRunning(run)],
    table: {
      headings: ['Node', 'Tasks', 'Failed', 'Time in tasks', `Median ${mainStageName(run)} task`],
      rows,
      wordColumns: [0],
    },
  };
}

function stageSection({ stages }: RunAnalysis): Section {
  const rows = stages.map(stage => [
    stage.name,
    `${grouped(stage.done)}/${grouped(stage.tasks)}`,
    orAbsent(stage.medianSeconds, describeSeconds),
    orAbsent(stage.longestSeconds, describeSeconds),
    describeSeconds(stage.requested.walltimeSeconds),
    grouped(stage.requested.cores),
    describeShare(stage.cpuEfficiency),
    orAbsent(stage.peakMemoryBytes, describeBytes),
    describeBytes(stage.requested.memoryBytes),
    describeShare(stage.memoryEfficiency),
  ]);
  const headings = [
    'Stage',
    'Done',
    'Median',
    'Longest',
    'Time limit',
    'Cores',
    'CPU use',
    'Peak memory',
    'Requested',
    'Memory use',
  ];
  return { title: 'Resources requested and used', table: { headings, rows, wordColumns: [0] } };
}

function describeEnding({ outcome, exitCode }: TaskRun): string {
  if (outcome === 'failed') return `exit status ${exitCode}`;
  if (outcome === 'unended') return 'started, but no end was recorded';
  return outcome;
}

function failureSections({ timeline }: RunAnalysis): Section[] {
  const failed = timeline.filter(hasFailed);
  const retried = timeline.filter(task => task.retries > 0 && !hasFailed(task));
  const tasks = [...failed, ...retried];
  if (tasks.length === 0) return [];

  const listed = tasks.slice(0, MAX_LISTED);
  const rows = listed.map(task => [
    `${task.stage} ${task.task}`,
    task.host,
    describeEnding(task),
    grouped(task.retries),
  ]);
  const paragraphs: string[] = [];
  if (tasks.length > MAX_LISTED) {
    const total = counted(tasks.length, 'task');
    paragraphs.push(
      `These are the first ${MAX_LISTED} of ${total}. The CSV and the JSON list all.`,
    );
  }
  const headings = ['Task', 'Node', 'Latest attempt', 'Retries'];
  const table = { headings, rows, wordColumns: [0, 1, 2] };
  return [{ title: 'Failures and retries', paragraphs, table }];
}

function warningSections({ warnings = [], warningsFile }: History): Section[] {
  if (warnings.length === 0) return [];
  const paragraphs: string[] = [];
  if (warnings.length > MAX_LISTED) {
    paragraphs.push(`These are the first ${MAX_LISTED}. "hpcgen status" lists more.`);
  }
  if (warningsFile) paragraphs.push(`All are in ${warningsFile}.`);
  return [{ title: 'Warnings from the tool', paragraphs, points: warnings.slice(0, MAX_LISTED) }];
}

function adviceSection({ state }: RunAnalysis, advice: Advice[]): Section {
  const points = advice.map(({ text }) => text);
  if (points.length === 0) {
    points.push(state === 'done' ? 'No change is needed. Keep this plan.' : 'Nothing so far.');
  }
  return { title: 'What to change next time', points };
}

function caveatOf({ state, calibrated, rangeSeconds }: RunAnalysis): string {
  const kind = calibrated ? 'calibrated' : 'uncalibrated';
  const range = rangeSeconds.map(describeSeconds).join(' to ');
  return `${STATES[state]} The prediction is ${kind}, with a range of ${range}.`;
}

function figuresOf(run: RunAnalysis): Report['figures'] {
  return [
    {
      label: run.state === 'done' ? 'Run time' : 'Run time so far',
      value: hasStarted(run) ? describeSeconds(run.actualSeconds.total) : ABSENT,
    },
    { label: 'Predicted', value: describeSeconds(run.predictedSeconds.total) },
    { label: 'Imbalance', value: describeShare(run.imbalance) },
    {
      label: `Outside ${mainStageName(run)} tasks`,
      value: describeShare(run.notSearchingFraction),
    },
    { label: 'CPU efficiency', value: describeShare(run.cpuEfficiency) },
    { label: 'Memory efficiency', value: describeShare(run.memoryEfficiency) },
  ];
}

/** `directory` is the run folder as the advice should spell it. */
export function describeRun(
  plan: Plan,
  history: History,
  directory: string,
  results?: ToolResults,
): Report {
  const run = analyseRun(plan, history);
  const advice = adviseOn(run, plan, directory);
  const sections = warningSections(history);
  if (results) sections.push(...results.sections);
  sections.push(timeSection(run, plan));
  if (hasStarted(run)) sections.push(nodeSection(run));
  sections.push(stageSection(run), ...failureSections(run), adviceSection(run, advice));
  sections.push(methodSection(plan));

  const { timeline, ...summary } = run;
  return {
    title: 'Run report',
    subject: commandLine(plan.command),
    caveat: caveatOf(run),
    figures: figuresOf(run),
    findings: findingsOf(run, plan),
    sections,
    dataset: {
      columns: [...TASK_COLUMNS],
      rows: timeline.map(task => TASK_COLUMNS.map(column => task[column])),
    },
    data: {
      ...summary,
      ...results?.data,
      warnings: history.warnings ?? [],
      advice,
      timeline,
    },
  };
}
