import { join } from 'node:path';
import type { FilesOf } from '../files.js';
import type { Tool } from '../tool.js';
import { illuminaCommand } from './command.js';

/**
 * The run folder and the output stay on the cluster. Only the sample sheet and other small files
 * that options name go there, and the statistics come back.
 */
export function illuminaFiles(aligners: Tool[]): FilesOf {
  return (command, { runFolder }) => ({
    words: illuminaCommand(command, aligners).words,
    output: { path: join(runFolder, 'Stats.json'), stdout: false },
  });
}
