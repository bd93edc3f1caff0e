import { largest } from '../../numbers.js';
import type { LineChart, Span, Timeline } from '../description.js';
import { byHost, hasFailed, type RunAnalysis, type StageUse, type TaskRun } from './analyse.js';
import { intoSlots } from './slots.js';
import { mainStageName } from './wording.js';

// A page cannot show more than this, and the limits keep its size the same for any number of tasks.
const MAX_ROWS = 48;
const MAX_LANES = 192;
const MAX_SEPARATE_TASKS = 2000;
const TIME_STEPS = 300;

/** In the order of the model's terms: search, I/O and communication. */
const ROLES = ['compute', 'prepare', 'merge'];

// The fields of a Span.
const START = 0;
const END = 1;
const TOP = 2;

interface Row {
  label: string;
  tasks: TaskRun[];
}

/** How many nodes share a row of the chart. */
export const nodesPerRow = (nodes: number): number => Math.ceil(nodes / MAX_ROWS);

/** One row for each node, or for each run of neighbouring nodes if there are too many. */
function rowsOf(tasks: TaskRun[]): Row[] {
  const hosts = byHost(tasks);
  const size = nodesPerRow(hosts.length);
  return Array.from({ length: Math.ceil(hosts.length / size) }, (_, row) => {
    const group = hosts.slice(row * size, (row + 1) * size);
    const [firstHost] = group[0]!;
    const others = group.length - 1;
    return {
      label: others > 0 ? `${firstHost} +${others}` : firstHost,
      tasks: group.flatMap(([, own]) => own),
    };
  });
}

/** Joins the spans of a lane that overlap, or are too close to tell apart. */
function joined(spans: Span[], gapSeconds: number): Span[] {
  const result: Span[] = [];
  const byLaneAndStart = spans.toSorted((a, b) => a[TOP] - b[TOP] || a[START] - b[START]);
  for (const span of byLaneAndStart) {
    const last = result.at(-1);
    if (last?.[TOP] === span[TOP] && span[START] - last[END] <= gapSeconds) {
      last[END] = Math.max(last[END], span[END]);
    } else {
      result.push([...span]);
    }
  }
  return result;
}

function searchStageNames(stages: StageUse[]): string[] {
  return stages.filter(({ role }) => role === 'compute').map(({ name }) => name);
}

/** The spans of each stage's tasks. Those that failed are under "failed". */
function spansBySeries(rows: Row[], stages: StageUse[]): Map<string, Span[]> {
  const names = [...stages.map(({ name }) => name), 'failed'];
  const spans = new Map(names.map((name): [string, Span[]] => [name, []]));
  for (const [row, { tasks }] of rows.entries()) {
    const slots = intoSlots(tasks);
    const lanes = Math.min(slots.length, Math.floor(MAX_LANES / rows.length));
    for (const [at, slot] of slots.entries()) {
      const lane = Math.floor((at * lanes) / slots.length);
      const top = row + lane / lanes;
      const bottom = row + (lane + 1) / lanes;
      for (const task of slot) {
        const name = hasFailed(task) ? 'failed' : task.stage;
        spans.get(name)!.push([task.startSeconds, task.endSeconds, top, bottom]);
      }
    }
  }
  return spans;
}

/**
 * The first stage of each role has the colour of its part in the chart of predicted and actual
 * time. Other stages take the colours after those.
 */
function colourOf(name: string, stages: StageUse[]): number {
  const firstOfRoles = ROLES.map(wanted => stages.find(({ role }) => role === wanted)?.name);
  const others = stages.map(stage => stage.name).filter(other => !firstOfRoles.includes(other));
  return [...firstOfRoles, ...others, 'failed'].indexOf(name);
}

export function tasksByNode({ timeline, stages, actualSeconds }: RunAnalysis): Timeline {
  const rows = rowsOf(timeline);
  const spans = spansBySeries(rows, stages);
  const crowded = timeline.length > MAX_SEPARATE_TASKS;
  const series = [...spans]
    .filter(([, own]) => own.length > 0)
    .map(([name, own]) => ({
      name,
      colour: colourOf(name, stages),
      spans: crowded ? joined(own, actualSeconds.total / TIME_STEPS) : own,
    }));
  return {
    kind: 'timeline',
    title: crowded ? 'Tasks by node (tasks that are close together share a bar)' : 'Tasks by node',
    rows: rows.map(({ label }) => label),
    series,
  };
}

/** The mean number of searches running in each step of time. */
export function searchesRunning({ timeline, stages }: RunAnalysis): LineChart {
  const searching = new Set(searchStageNames(stages));
  const lastEndSeconds = largest(timeline.map(({ endSeconds }) => endSeconds));
  const stepSeconds = (lastEndSeconds || 1) / TIME_STEPS;
  const running = new Array<number>(TIME_STEPS + 1).fill(0);
  for (const task of timeline.filter(({ stage }) => searching.has(stage))) {
    const start = task.startSeconds / stepSeconds;
    const end = Math.min(TIME_STEPS, task.endSeconds / stepSeconds);
    for (let step = Math.floor(start); step < end; step++) {
      running[step]! += Math.min(end, step + 1) - Math.max(start, step);
    }
  }
  const points = running.map((count, step): [number, number] => [
    step * stepSeconds,
    Number(count.toFixed(2)),
  ]);
  return {
    kind: 'lines',
    title: `Number of ${mainStageName({ stages })} tasks running`,
    x: { name: 'Run time', unit: 'seconds' },
    y: { name: '', unit: 'count' },
    stepped: true,
    series: [{ name: mainStageName({ stages }), points }],
  };
}
