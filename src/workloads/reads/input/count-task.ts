// The stage "count". A task takes a range of a file or, if that must be inflated from its start,
// the whole file.
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../../errors.js';
import { checkedRange, findRecord } from '../../../formats/read-files.js';
import { NotSeekable, START } from '../../../formats/text-blocks.js';
import { countReads } from '../../../partition/count-reads.js';
import { refuseChangedInputs } from '../../../run-folder/fingerprint.js';
import type { TaskContext } from '../../workload.js';
import type { Settings } from '../settings.js';
import {
  copyAndCount,
  countingOf,
  COUNTS,
  type InputFile,
  inputFiles,
  isCopied,
  LENGTHS,
  type RangeCount,
} from './files.js';

/** Its start is a guess, so a fault here may be none. The stage "split" then reads it again. */
export async function countRange(
  file: InputFile,
  range: number,
  lengthsPath: string,
): Promise<RangeCount['counted']> {
  const { size } = statSync(file.path);
  writeFileSync(lengthsPath, '');
  try {
    const from = findRecord(file, Math.ceil((size * range) / file.tasks));
    const to = findRecord(file, Math.ceil((size * (range + 1)) / file.tasks));
    if ((from.offset - to.offset || from.skip - to.skip) > 0) return undefined;
    const count = await countReads(checkedRange(file, from, to), countingOf(file, lengthsPath));
    return { from, to, count };
  } catch (error) {
    if (error instanceof InputError || error instanceof NotSeekable) return undefined;
    throw error;
  }
}

export async function countTask(context: TaskContext, settings: Settings): Promise<void> {
  const { run, task, scratch } = context;
  const file = inputFiles(settings).find(({ firstTask, tasks }) => task < firstTask + tasks)!;
  const lengthsPath = join(scratch, LENGTHS);
  const counted = isCopied(file)
    ? { from: START, to: START, count: await copyAndCount(run, file, lengthsPath) }
    : await countRange(file, task - file.firstTask, lengthsPath);
  refuseChangedInputs(run.plan.inputs);
  const result: RangeCount = { formatVersion: 1, counted };
  writeFileSync(join(scratch, COUNTS), JSON.stringify(result));
}
