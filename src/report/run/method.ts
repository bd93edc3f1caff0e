import type { Plan } from '../../run-folder/plan-schema.js';
import type { Section } from '../description.js';
import { mergingName } from '../merging.js';
import { hasSecondPass, mainStageName } from './wording.js';

export function methodSection(plan: Plan): Section {
  const task = `${mainStageName(plan)} task`;
  const points = [
    'Run time lasts from the start of the first task to the end of the last task, in each ' +
      'submission. It leaves out the wait for the first task, and pauses between submissions.',
    `Actual I/O is the time before the first ${task}, plus the time in which ${task}s used no ` +
      'CPU. The second part is an estimate, and can include waits for a busy core.',
    `${mergingName(hasSecondPass(plan))} is all the time after the last ${task}, ` +
      'including the waits for later tasks to start.',
    `A slot runs one ${task} at a time. The number of slots is the most that ran at once.`,
    'Imbalance is 0% if all slots were equally busy, and 100% if one did all the work. It is ' +
      '(t_max − t_avg) / t_max · n / (n − 1), where t is the busy time of each of the n slots.',
    `"Outside ${task}s" is the share of slots × run time in which no ${task} ran.`,
    `CPU efficiency is the CPU time of the ${task}s, divided by cores requested × task time.`,
    `Memory efficiency is the highest peak of a ${task}, divided by the memory requested. ` +
      'The peak includes database pages that are mapped into memory.',
    'Only the latest attempt of a task is timed. Earlier attempts are counted from its log.',
  ];
  return { title: 'How this was measured', points, detail: true };
}
