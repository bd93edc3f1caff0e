import { STRATEGIES } from '../../run-folder/plan-schema.js';
import { counted } from '../../words.js';
import type { BarChart, LineChart } from '../description.js';
import { mergingName } from '../merging.js';
import type { Capacity } from './analyse.js';
import type { Estimate, Part } from './estimate.js';
import { isSearch, type Question } from './question.js';

function partNames(hasSecondPass: boolean): Record<Part, string> {
  return {
    useful: 'Useful work',
    io: 'I/O',
    communication: mergingName(hasSecondPass),
    repeated: 'Repeated work',
    overhead: 'Starting tasks',
    idle: 'Idle cores',
  };
}

function curves(
  { scaling }: Capacity,
  question: Question,
  valueOf: (estimate: Estimate) => number,
): LineChart['series'] {
  const pointsOf = (name: string): [number, number][] =>
    scaling
      .filter(({ strategy }) => strategy === name)
      .map(estimate => [estimate.cores, valueOf(estimate)]);
  const series = STRATEGIES.map(strategy => ({
    name: isSearch(question) ? strategy : 'predicted',
    points: pointsOf(strategy),
  }));
  return series.filter(({ points }) => points.length > 0);
}

export function scalingCharts(capacity: Capacity, question: Question): LineChart[] {
  const { answer, cluster, deadline, scaling } = capacity;
  const x = { name: 'Cores', unit: 'count', logarithmic: true } as const;
  const clusterGuide = { axis: 'x', value: cluster.cores, label: 'this cluster' } as const;
  const timeGuides: LineChart['guides'] = [clusterGuide];
  if (deadline) timeGuides.push({ axis: 'y', value: deadline.seconds, label: 'deadline' });
  const ends = [scaling[0]!, scaling.at(-1)!];
  const perfect = ends.map((end): [number, number] => [end.cores, end.partSeconds.useful]);
  return [
    {
      kind: 'lines',
      title: 'Predicted time',
      x,
      y: { name: '', unit: 'seconds', logarithmic: true },
      series: [
        ...curves(capacity, question, ({ predictedSeconds }) => predictedSeconds.total),
        { name: 'ideal', points: perfect, dashed: true },
      ],
      highlight: { name: 'answer', point: [answer.cores, answer.predictedSeconds.total] },
      guides: timeGuides,
    },
    {
      kind: 'lines',
      title: 'Predicted core-hours',
      x,
      y: { name: '', unit: 'count', logarithmic: true },
      series: curves(capacity, question, ({ coreHours }) => coreHours),
      highlight: { name: 'answer', point: [answer.cores, answer.coreHours] },
      guides: [clusterGuide],
    },
  ];
}

function shareOf(part: Part, { partSeconds, predictedSeconds }: Estimate): number {
  return Math.max(0, partSeconds[part]) / predictedSeconds.total;
}

export function partsChart(fastest: Estimate[], hasSecondPass: boolean): BarChart {
  const names = partNames(hasSecondPass);
  const series = (Object.keys(names) as Part[]).map(part => ({
    name: names[part],
    values: fastest.map(estimate => shareOf(part, estimate)),
  }));
  return {
    kind: 'bars',
    title: 'How the fastest plan spends its time',
    unit: 'share',
    categories: fastest.map(({ cores }) => counted(cores, 'core')),
    series,
  };
}
