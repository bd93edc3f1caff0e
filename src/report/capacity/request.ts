// The paragraph for an allocation request. Its readers have not seen the rest of the report.
import { counted, describeBytes } from '../../words.js';
import {
  describeAmount,
  describeCost,
  describeRoundTime,
  describeTime,
  listed,
  withUnit,
} from '../quantities.js';
import type { Capacity } from './analyse.js';
import { describeNextStep, describeRange, describeSize, describeUntimed } from './phrases.js';
import type { Question } from './question.js';
import { totalOf } from './scaling.js';

/** A plan that uses less than this share of its cores says so. */
const NEARLY_ALL = 0.99;

function sizeSentence({ answer, cluster }: Capacity): string {
  const cores = counted(cluster.coresPerNode, 'core');
  const memory = describeBytes(cluster.memoryPerNodeBytes);
  return `We request ${describeSize(answer)}, where a node has ${cores} and ${memory} of memory.`;
}

function unusedCoreSentences({ answer }: Capacity): string[] {
  if (answer.coresUsed >= NEARLY_ALL * answer.cores) return [];
  return [`This counts only the ${counted(answer.coresUsed, 'core')} that the run uses.`];
}

function usageSentence({ answer, pricePerCoreHour, costUnit }: Capacity): string {
  const time = describeTime(totalOf(answer));
  const coreHours = describeAmount(answer.coreHours);
  const usage = `The predicted run time is ${time}, which is ${coreHours} core-hours`;
  if (answer.cost === null) return `${usage}.`;
  const price = withUnit(String(pricePerCoreHour), costUnit);
  return `${usage}, or ${describeCost(answer.cost, costUnit)} at ${price} per core-hour.`;
}

/** Why this size, and not another. */
function justification({ answer, deadline, cluster, scalingLimit }: Capacity): string[] {
  const limit = describeRoundTime(deadline?.seconds ?? 0);
  const fewest = `This is the smallest number of nodes predicted to meet our deadline of ${limit}`;
  switch (answer.basis) {
    case 'deadline':
      return [`${fewest}.`];
    case 'needs-larger-cluster':
      return [`${fewest}, and more than the ${describeSize(cluster)} available now.`];
    case 'deadline-unreachable':
      return [`No number of nodes is predicted to meet our deadline of ${limit}.`];
    case 'scaling-limit':
      return [`We request no more, because ${describeNextStep(scalingLimit!)}.`];
    default:
      return [];
  }
}

function sourceSentences({ calibrated, tool }: Capacity, { wording }: Question): string[] {
  const source = calibrated
    ? `predictions from the cost model of hpcgen, calibrated with measured runs of ${tool}`
    : 'uncalibrated predictions from the cost model of hpcgen';
  return [`These figures are ${source}.`, `They do not include ${describeUntimed(wording)}.`];
}

function rangeSentences({ answer, deadline, costUnit }: Capacity): string[] {
  const times = describeRange(answer.rangeSeconds, describeTime);
  const maxCost = answer.rangeCost ? ` (${describeCost(answer.rangeCost[1], costUnit)})` : '';
  const maxCoreHours = describeAmount(answer.rangeCoreHours[1]);
  const sentences = [
    `The real run may take ${times}, and so may need up to ${maxCoreHours} core-hours${maxCost}.`,
  ];
  if (!deadline?.fewestNodes || answer.rangeSeconds[1] <= deadline.seconds) return sentences;
  const safe = deadline.fewestNodesWithMargin;
  const needed = safe
    ? `we would need ${describeSize(safe)} to meet the deadline`
    : 'no number of nodes would meet the deadline';
  return [...sentences, `If the run proves that slow, ${needed}.`];
}

function storageSentences({ answer }: Capacity, { wording, problem }: Question): string[] {
  const { storage } = answer;
  if (storage.sharedBytes === null) return ['Storage is not estimated.'];
  const shared = `We need about ${describeBytes(storage.sharedBytes)} of shared storage`;
  if (storage.outputBytes === null) {
    return [
      `${shared} for the ${wording.database}.`,
      'Storage for the input, the output and temporary files is not estimated.',
    ];
  }
  const parts = [
    `${describeBytes(storage.runFolderBytes!)} for temporary files`,
    `${describeBytes(storage.outputBytes)} for the output`,
  ];
  if (wording.database) {
    parts.unshift(`${describeBytes(storage.databaseBytes!)} for the ${wording.database}`);
  }
  const sentences = [
    `${shared} in addition to the input: ${listed(parts)}.`,
    `Each node needs about ${describeBytes(storage.nodeScratchBytes!)} of local scratch space.`,
  ];
  if (problem.costs.hits) {
    sentences.push('These sizes assume that every query has the maximum number of hits.');
  }
  return sentences;
}

/** Null if no plan fits the cluster, because there is then nothing to request. */
export function requestParagraph(capacity: Capacity, question: Question): string | null {
  if (capacity.answer.basis === 'no-plan-fits') return null;
  const sentences = [
    `We plan to ${question.wording.purpose}.`,
    sizeSentence(capacity),
    ...justification(capacity),
    usageSentence(capacity),
    ...unusedCoreSentences(capacity),
    ...sourceSentences(capacity, question),
    ...rangeSentences(capacity),
    ...storageSentences(capacity, question),
  ];
  return sentences.join(' ');
}
