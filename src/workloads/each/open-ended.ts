// The check's list of the outputs that end without a line feed on the sample. Such an end is then
// no sign of a part that was cut short. templates/tasks/each/command.sh reads the list too.
import { readFileSync, statSync } from 'node:fs';
import { readRange } from '../../formats/read-range.js';
import type { RunFolder } from '../../run-folder/run-folder.js';
import { finishedOutputs } from '../output.js';
import { CHECK_STAGE } from './settings.js';

export const OPEN_ENDED = 'open-ended';

export function lacksFinalLineFeed(path: string): boolean {
  const { size } = statSync(path);
  return size > 0 && readRange(path, size - 1, 1).data.toString() !== '\n';
}

/** The part's name, and what goes between two parts. */
export function openEndedRow(part: string, addsLineFeeds: boolean): string {
  return `${part} ${addsLineFeeds ? 'line-feed' : 'nothing'}\n`;
}

export function needsLineFeeds(run: RunFolder, part: string): boolean {
  const check = run.plan.stages.find(({ name }) => name === CHECK_STAGE);
  if (!check) return false;
  const [list] = finishedOutputs(run, check, [0], OPEN_ENDED);
  return readFileSync(list!, 'utf8').includes(openEndedRow(part, true));
}
