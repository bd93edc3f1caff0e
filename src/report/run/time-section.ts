// The section of a run report that compares each part of the time with its prediction.
import type { Plan, Terms } from '../../run-folder/plan-schema.js';
import { describeSeconds } from '../../words.js';
import type { BarChart, Section } from '../description.js';
import { explainMerging, mergingName } from '../merging.js';
import { ABSENT } from '../quantities.js';
import { hasStarted, type RunAnalysis } from './analyse.js';
import { hasSecondPass, searchesDatabase } from './wording.js';

const TERMS = ['search', 'io', 'communication'] as const;
const IO_NOTE =
  'Actual I/O is an estimate: the time to prepare the input, ' +
  'and the time that tasks waited for storage or for a core.';

function termNames(plan: Plan): Record<keyof Terms, string> {
  return {
    search: searchesDatabase(plan) ? 'Search' : 'Computing',
    io: 'I/O',
    communication: mergingName(hasSecondPass(plan)),
    total: 'Total',
  };
}

function describeDifference(seconds: number): string {
  const sign = seconds < 0 ? '-' : '+';
  return sign + describeSeconds(Math.abs(seconds));
}

function timeChart(run: RunAnalysis, names: Record<keyof Terms, string>): BarChart {
  const bars = new Map([['Predicted', run.predictedSeconds]]);
  if (hasStarted(run)) {
    bars.set(run.state === 'done' ? 'Actual' : 'Actual so far', run.actualSeconds);
  }
  return {
    kind: 'bars',
    title: 'Parts of the run time',
    unit: 'seconds',
    categories: [...bars.keys()],
    series: TERMS.map(term => ({
      name: names[term],
      values: [...bars.values()].map(seconds => seconds[term]),
    })),
  };
}

export function timeSection(run: RunAnalysis, plan: Plan): Section {
  const { predictedSeconds: predicted, actualSeconds: actual } = run;
  const started = hasStarted(run);
  const isDone = run.state === 'done';
  const names = termNames(plan);
  const rows = [...TERMS, 'total' as const].map(term => [
    names[term],
    describeSeconds(predicted[term]),
    started ? describeSeconds(actual[term]) : ABSENT,
    started && isDone ? describeDifference(actual[term] - predicted[term]) : ABSENT,
  ]);
  const points = [explainMerging(hasSecondPass(plan))];
  if (started) points.unshift(IO_NOTE);
  return {
    title: 'Predicted and actual time',
    charts: [timeChart(run, names)],
    table: { headings: ['Part', 'Predicted', 'Actual', 'Difference'], rows, wordColumns: [0] },
    points,
  };
}
