// Which of a command's words name the user's own files. A run over SSH sends those that it reads,
// and fetches those that it writes.
import type { Plan } from '../run-folder/plan-schema.js';
import type { PlanRequest } from './workload.js';

export type Word =
  /** Reaches the cluster unchanged, as a database or a reference does. */
  | string
  /** As typed; "-" is standard input. */
  | { input: string; /** Goes before the path, in the same word. */ prefix?: string }
  /** A whole path. Whatever else the tool writes beside it belongs to it. */
  | { output: string; /** Goes before the path, in the same word. */ prefix?: string };

export interface CommandFiles {
  /** The same command, with standard input named wherever it is read. */
  words: Word[];
  output: Plan['output'];
}

export type Folders = Pick<PlanRequest, 'workingDirectory' | 'runFolder' | 'onStream'>;

/** Needs neither the tool nor its database. It refuses an output that cannot be written. */
export type FilesOf = (command: string[], folders: Folders) => CommandFiles;

/** The input files that the words name, each once. */
export function inputsAmong(words: Word[]): string[] {
  const inputs = new Set<string>();
  for (const word of words) {
    if (typeof word === 'object' && 'input' in word) inputs.add(word.input);
  }
  return [...inputs];
}
