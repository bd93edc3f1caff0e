// The tools' warnings, as a finished run keeps them: one to a line, in the last task's outputs.
import { existsSync } from 'node:fs';
import { readStart } from '../small-file.js';
import type { RunFolder } from './run-folder.js';

/** The name of a task's output that holds them. templates/task.sh agrees. */
export const WARNINGS = 'warnings';

const MAX_LISTED = 1000;
const MAX_LISTED_BYTES = 2 ** 20;

export interface RunWarnings {
  /** What the tools warned of, without repeats. Only the first 1,000 are listed. */
  warnings: string[];
  /** The file that holds them all, if there are more than those listed. */
  warningsFile?: string;
}

/** A warning may quote a title, whose control characters must not reach a terminal. */
const printable = (line: string): string => line.replace(/\p{Cc}/gu, ' ').trim();

export function readWarnings(run: RunFolder): RunWarnings {
  const path = run.output(run.lastStage, 0, WARNINGS);
  if (!existsSync(path)) return { warnings: [] };
  const start = readStart(path, MAX_LISTED_BYTES);
  const lines = start.toString('utf8').split('\n').map(printable).filter(Boolean);
  const distinct = [...new Set(lines)];
  const warnings = distinct.slice(0, MAX_LISTED);
  const hasMore = distinct.length > MAX_LISTED || start.length === MAX_LISTED_BYTES;
  return hasMore ? { warnings, warningsFile: path } : { warnings };
}
