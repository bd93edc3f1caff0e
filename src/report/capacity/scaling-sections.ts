// The sections of a capacity report that compare numbers of cores.
import { STRATEGIES } from '../../run-folder/plan-schema.js';
import { grouped } from '../../words.js';
import type { Section } from '../description.js';
import { explainMerging } from '../merging.js';
import { ABSENT, capitalised, describeShare, describeSplit } from '../quantities.js';
import type { Capacity } from './analyse.js';
import { partsChart, scalingCharts } from './charts.js';
import { type Estimate, takesTwoPasses } from './estimate.js';
import { describeLimit } from './findings.js';
import { timeCell, usageCells, usageHeadings, withRejectionNote } from './phrases.js';
import { isSearch, type Question } from './question.js';
import { MIN_DOUBLING_SPEEDUP } from './scaling.js';
import { fastestOf } from './splits.js';

const STRATEGY_LEGEND =
  'The best time of each strategy. Query segmentation splits the queries, database segmentation ' +
  'splits the database, and hybrid splits both. A split is query segments x database segments.';
const EFFICIENCY_LEGEND = "Efficiency is the share of all the cores' time spent on useful work.";

/** The columns that describe the plans on one number of cores. */
interface PlanColumns {
  headings: string[];
  cellsOf: (plans: Estimate[]) => string[];
}

const TASK_COLUMNS: PlanColumns = {
  headings: ['Time', 'Tasks', 'Threads'],
  cellsOf(plans) {
    const best = fastestOf(plans);
    return [timeCell(best), grouped(best.querySegments), grouped(best.threads)];
  },
};

function strategyColumns({ scaling }: Capacity): PlanColumns {
  const strategies = STRATEGIES.filter(name => scaling.some(({ strategy }) => strategy === name));
  return {
    headings: [...strategies.map(capitalised), 'Fastest split'],
    cellsOf(plans) {
      const times = strategies.map(name => {
        const plan = plans.find(({ strategy }) => strategy === name);
        return plan ? timeCell(plan) : ABSENT;
      });
      return [...times, describeSplit(fastestOf(plans))];
    },
  };
}

function groupByCores({ scaling }: Capacity): Estimate[][] {
  const counts = [...new Set(scaling.map(({ cores }) => cores))];
  return counts.map(count => scaling.filter(({ cores }) => cores === count));
}

function scalingRow(plans: Estimate[], columns: PlanColumns, capacity: Capacity): string[] {
  const best = fastestOf(plans);
  const mark = best.cores > capacity.cluster.cores ? '+ ' : '';
  return [
    mark + grouped(best.cores),
    grouped(best.nodes),
    ...columns.cellsOf(plans),
    describeShare(best.efficiency),
    ...usageCells(best, capacity),
  ];
}

export function scalingSection(capacity: Capacity, question: Question): Section {
  const { scaling, cluster } = capacity;
  const columns = isSearch(question) ? strategyColumns(capacity) : TASK_COLUMNS;
  const rows = groupByCores(capacity).map(plans => scalingRow(plans, columns, capacity));
  const headings = [
    'Cores',
    'Nodes',
    ...columns.headings,
    'Efficiency',
    ...usageHeadings(capacity),
  ];

  let legend = withRejectionNote(EFFICIENCY_LEGEND, scaling);
  if (scaling.at(-1)!.cores > cluster.cores) {
    legend += ' "+" marks more cores than this cluster has.';
  }
  return {
    title: 'Time and core-hours by number of cores',
    paragraphs: isSearch(question) ? [STRATEGY_LEGEND, legend] : [legend],
    charts: scalingCharts(capacity, question),
    table: { headings, rows, wordColumns: [] },
  };
}

function strategyPoints(capacity: Capacity, question: Question): string[] {
  const strategies = STRATEGIES.filter(strategy => strategy in capacity.scalingLimitByStrategy);
  const limits = strategies.map(
    strategy => `With ${strategy} segmentation, ${describeLimit(capacity, question, strategy)}`,
  );
  return [...limits, `The choice on the whole cluster: ${capacity.reason}`];
}

export function limitSection(capacity: Capacity, question: Question): Section {
  const fastest = groupByCores(capacity).map(fastestOf);
  const hasSecondPass = fastest.some(plan => takesTwoPasses(plan, question));
  return {
    title: 'Where more cores stop helping',
    detail: true,
    paragraphs: [
      'More cores help as long as doubling them makes the run ' +
        `at least ${MIN_DOUBLING_SPEEDUP} times as fast.`,
      explainMerging(hasSecondPass),
    ],
    charts: [partsChart(fastest, hasSecondPass)],
    points: isSearch(question) ? strategyPoints(capacity, question) : [],
  };
}
