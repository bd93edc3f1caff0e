// bwa takes "<COMMAND" in place of a file of reads, and reads what that command prints.
import { execa } from 'execa';
import { toolWords } from '../run-tool.js';
import type { PlanRequest } from '../workload.js';

export function commandIn(fileName: string): string | undefined {
  return /^\s*<(.*)$/s.exec(fileName)?.[1];
}

/** bwa goes on if the command fails, and so aligns only some of the reads. This throws. */
export async function saveCommandOutput(
  command: string,
  path: string,
  { workingDirectory, environment, cluster }: PlanRequest,
): Promise<void> {
  const [shell, ...words] = toolWords('sh', cluster);
  const { failed, exitCode, signal } = await execa(shell!, [...words, '-c', command], {
    cwd: workingDirectory,
    env: environment,
    extendEnv: false,
    stdin: 'inherit',
    stdout: { file: path },
    stderr: 'inherit',
    buffer: false,
    reject: false,
  });
  if (failed) throw new Error(`the command ended with ${signal ?? `status ${exitCode}`}`);
}
