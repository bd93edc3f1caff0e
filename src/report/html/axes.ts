import type { XAXisComponentOption } from 'echarts';
import { largest } from '../../numbers.js';
import { grouped } from '../../words.js';
import type { Axis } from '../description.js';
import { DAY, describeAmount, describeRoundTime, HOUR, MINUTE } from '../quantities.js';

/** Powers of ten of seconds make poor ticks: nobody thinks of 100,000 s. */
const TIME_TICKS = [
  0.1,
  1,
  10,
  MINUTE,
  10 * MINUTE,
  HOUR,
  6 * HOUR,
  DAY,
  7 * DAY,
  30 * DAY,
  ...[1, 10, 100, 1000].map(years => years * 365 * DAY),
];
const TIME_STEPS = [
  0.1,
  0.2,
  0.5,
  1,
  2,
  5,
  10,
  15,
  30,
  ...[1, 2, 5, 10, 15, 30].map(count => count * MINUTE),
  ...[1, 2, 3, 6, 12].map(count => count * HOUR),
];
/** From 1e-8 to 1e15. */
const POWERS_OF_TEN = Array.from({ length: 24 }, (_, power) => Number(`1e${power - 8}`));
const MAX_TICKS = 7;
/** An axis with ticks at the values reaches this factor beyond them. */
const END_MARGIN = 1.2;

interface Scale {
  min: number;
  max: number;
  ticks: number[];
}

function countLabel(value: number): string {
  return Number.isInteger(value) ? grouped(value) : describeAmount(value);
}

function thinned(ticks: number[]): number[] {
  const stride = Math.ceil(ticks.length / MAX_TICKS);
  return ticks.filter((_, at) => at % stride === 0);
}

/** The ticks from the last one below the values to the first one above them. */
function scaleAround(values: number[], ticks: number[]): Scale {
  const minValue = Math.min(...values);
  const maxValue = Math.max(...values);
  const min = ticks.findLast(tick => tick < minValue) ?? minValue;
  const max = ticks.find(tick => tick > maxValue) ?? maxValue;
  return { min, max, ticks: thinned(ticks.filter(tick => tick >= min && tick <= max)) };
}

/** Ticks at those values that are doublings of the smallest. */
function scaleAt(values: number[]): Scale {
  const distinct = [...new Set(values)].sort((a, b) => a - b);
  const minValue = distinct[0]!;
  const maxValue = distinct.at(-1)!;
  const doublings = distinct.filter(value => Number.isInteger(Math.log2(value / minValue)));
  return { min: minValue / END_MARGIN, max: maxValue * END_MARGIN, ticks: thinned(doublings) };
}

function tickIntervalSeconds(maxSeconds: number): number {
  const step = TIME_STEPS.find(seconds => maxSeconds / seconds <= MAX_TICKS);
  return step ?? DAY * Math.ceil(maxSeconds / DAY / MAX_TICKS);
}

/** With `atValues`, a logarithmic axis has its ticks at the values, as suits counts of cores. */
export function axisOption(
  { name, unit, logarithmic }: Axis,
  values: number[],
  atValues = false,
): XAXisComponentOption {
  const formatter = unit === 'seconds' ? describeRoundTime : countLabel;
  const common = {
    name,
    nameLocation: 'middle',
    nameGap: 28,
    splitLine: { lineStyle: { color: '#e6e9ee' } },
    axisLine: { onZero: false },
  } as const;
  if (logarithmic) {
    const roundTicks = unit === 'seconds' ? TIME_TICKS : POWERS_OF_TEN;
    const { min, max, ticks } = atValues ? scaleAt(values) : scaleAround(values, roundTicks);
    return {
      ...common,
      type: 'log',
      min,
      max,
      splitLine: { show: false },
      axisLine: { show: true, onZero: false },
      axisLabel: { formatter, customValues: ticks },
      axisTick: { show: true, customValues: ticks },
    };
  }
  if (unit === 'count') {
    return { ...common, type: 'value', minInterval: 1, axisLabel: { formatter } };
  }
  const maxSeconds = Math.max(TIME_STEPS[0]!, largest(values));
  const interval = tickIntervalSeconds(maxSeconds);
  return {
    ...common,
    type: 'value',
    min: 0,
    max: interval * Math.ceil(maxSeconds / interval),
    interval,
    axisLabel: { formatter },
  };
}
