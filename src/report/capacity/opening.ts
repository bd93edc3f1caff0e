// The top of a capacity report: the answer, how far to trust it, and its figures.
import { counted, describeBytes, grouped } from '../../words.js';
import type { Report } from '../description.js';
import { describeAmount, describeCost, describeRoundTime, describeTime } from '../quantities.js';
import type { Capacity } from './analyse.js';
import { describeRange, describeSize } from './phrases.js';
import type { Question } from './question.js';
import { totalOf } from './scaling.js';
import type { Storage } from './storage.js';

export function answerSentence({ answer, deadline, cluster, plan }: Capacity): string {
  const size = describeSize(answer);
  const time = describeTime(totalOf(answer));
  const limit = describeRoundTime(deadline?.seconds ?? 0);
  switch (answer.basis) {
    case 'deadline':
      return `To finish in ${limit}, request ${size}.`;
    case 'needs-larger-cluster':
      return (
        `This cluster, with ${describeSize(cluster)}, cannot meet the deadline of ${limit}. ` +
        `It would take ${size}, and the figures below are for that size.`
      );
    case 'deadline-unreachable':
      return (
        `No number of nodes meets the deadline of ${limit}. ` +
        `This cluster needs about ${time}, on ${size}.`
      );
    case 'scaling-limit':
      return `Request ${size}, to finish in about ${time}. More cores would help little.`;
    case 'whole-cluster':
      return `On the whole cluster, ${size}, the run takes about ${time}.`;
    case 'no-plan-fits':
      return `No plan fits this cluster. With the fastest one, ${plan.rejected}.`;
  }
}

export function caveatOf({ tool, calibrated, answer }: Capacity, question: Question): string {
  const range = describeRange(answer.rangeSeconds, describeTime);
  const expected = `Expect ${range}, plus any wait in the queue.`;
  if (calibrated) return `These figures are predictions, calibrated for ${tool}. ${expected}`;
  const how = question.hasQueries
    ? 'run "hpcgen calibrate"'
    : 'run "hpcgen calibrate --from-run" on a finished run';
  return `These figures are uncalibrated predictions. ${expected} To narrow this range, ${how}.`;
}

function storageFigure({ sharedBytes, outputBytes }: Storage): Report['figures'][number] {
  if (sharedBytes === null) return { label: 'Storage', value: 'not estimated' };
  const label = outputBytes === null ? 'Storage, without output' : 'Storage';
  return { label, value: describeBytes(sharedBytes) };
}

export function figuresOf({ answer, costUnit }: Capacity): Report['figures'] {
  const figures = [
    { label: 'Nodes', value: `${grouped(answer.nodes)} (${counted(answer.cores, 'core')})` },
    { label: 'Time', value: describeTime(totalOf(answer)) },
    { label: 'Core-hours', value: describeAmount(answer.coreHours) },
  ];
  if (answer.cost !== null) {
    figures.push({ label: 'Cost', value: describeCost(answer.cost, costUnit) });
  }
  figures.push(storageFigure(answer.storage));
  return figures;
}
