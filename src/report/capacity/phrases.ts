// Phrases and table cells that several parts of a capacity report use.
import { alternatives, counted, grouped } from '../../words.js';
import { describeAmount, describeCost, describeTime } from '../quantities.js';
import type { Capacity } from './analyse.js';
import type { Estimate } from './estimate.js';
import type { Wording } from './question.js';
import { MIN_NOTABLE_SPEEDUP, type ScalingLimit } from './scaling.js';

export function describeSize({ cores, nodes }: Pick<Estimate, 'cores' | 'nodes'>): string {
  return `${counted(nodes, 'node')} (${counted(cores, 'core')})`;
}

/** Completes "It takes". */
export function describeOutcome(plan: Estimate, { costUnit }: Capacity): string {
  const time = describeTime(plan.predictedSeconds.total);
  const outcome = `${time} and ${describeAmount(plan.coreHours)} core-hours`;
  return plan.cost === null
    ? outcome
    : `${outcome}, at a cost of ${describeCost(plan.cost, costUnit)}`;
}

export function describeNextStep({ nextCores, speedup }: ScalingLimit): string {
  const gain =
    speedup < MIN_NOTABLE_SPEEDUP ? 'no faster' : `only ${speedup.toFixed(2)} times as fast`;
  return `${grouped(nextCores)} cores would be ${gain}`;
}

export function describeUntimed({ untimed }: Wording): string {
  return alternatives([...untimed, 'waiting in the queue']);
}

export function describeRange(range: number[], describe: (value: number) => string): string {
  return range.map(describe).join(' to ');
}

export function timeCell({ predictedSeconds, rejected }: Estimate): string {
  const time = describeTime(predictedSeconds.total);
  return rejected ? `${time} !` : time;
}

/** Explains the mark of `timeCell`, if any of the plans shown has it. */
export function withRejectionNote(text: string, shown: Estimate[]): string {
  if (!shown.some(({ rejected }) => rejected)) return text;
  return `${text} "!" marks a plan that exceeds the memory of a node or the time limit.`;
}

export function usageHeadings({ pricePerCoreHour }: Capacity): string[] {
  return pricePerCoreHour === null ? ['Core-hours'] : ['Core-hours', 'Cost'];
}

export function usageCells({ coreHours, cost }: Estimate, { costUnit }: Capacity): string[] {
  const cells = [describeAmount(coreHours)];
  if (cost !== null) cells.push(describeCost(cost, costUnit));
  return cells;
}
