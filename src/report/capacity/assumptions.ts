import { uncertaintyOf } from '../../model/predict.js';
import type { Problem } from '../../model/problem.js';
import { counted, describeBytes } from '../../words.js';
import { describeAmount, withUnit } from '../quantities.js';
import type { Capacity } from './analyse.js';
import { describeUntimed } from './phrases.js';
import type { Question } from './question.js';

function nodeAssumption({ cluster }: Capacity): string {
  const cores = counted(cluster.coresPerNode, 'core');
  const memory = describeBytes(cluster.memoryPerNodeBytes);
  return `Each node has ${cores} and ${memory} of memory, and runs nothing else.`;
}

function storageAssumption({ cluster }: Question): string {
  const { parallelBlocks, bytesPerSecond, blockBytes } = cluster.storage;
  return (
    `Shared storage serves up to ${counted(parallelBlocks, 'reader')} at once, ` +
    `each at ${describeBytes(bytesPerSecond)}/s, in blocks of ${describeBytes(blockBytes)}.`
  );
}

function speedAssumption(problem: Problem): string {
  const { tool, calibrated, secondsPerPair, secondsPerQueryLetter } = problem.costs;
  const speed =
    secondsPerPair > 0
      ? `${secondsPerPair.toExponential(2)} s to compare one query letter with one database letter`
      : `${secondsPerQueryLetter.toExponential(2)} s per base`;
  const source = calibrated
    ? 'This was measured by calibration'
    : 'This is a default, or a value that was typed into the profile';
  const factor = describeAmount(1 + uncertaintyOf(problem));
  return (
    `${tool} takes ${speed}. ${source}. ` +
    `A real run is expected to be at most ${factor} times as fast or as slow.`
  );
}

function coreHoursAssumption({ price }: Question): string {
  const meaning = 'Core-hours are the cores that a plan uses, multiplied by the whole run time.';
  if (!price) return meaning;
  return `${meaning} One core-hour costs ${withUnit(String(price.perCoreHour), price.unit)}.`;
}

export function assumptionsOf(question: Question, capacity: Capacity): string[] {
  const { wording, assumptions, problem } = question;
  return [
    wording.sizes,
    ...assumptions,
    nodeAssumption(capacity),
    storageAssumption(question),
    speedAssumption(problem),
    'Time is computing + I/O + merging, as in the model of Youssef and Feng ("SparkLeBLAST"). ' +
      'hpcgen adds costs for starting tasks, for repeated work and for slow tasks.',
    `The time does not include ${describeUntimed(wording)}.`,
    coreHoursAssumption(question),
  ];
}
