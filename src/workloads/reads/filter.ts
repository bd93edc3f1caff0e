import { spawn } from 'node:child_process';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { fillBash } from '../../bash-template.js';
import { RunError } from '../../errors.js';
import type { Chunks } from '../../formats/chunks.js';
import { installedPath } from '../../installation.js';

/** What a shell exits with when its command was ended by SIGKILL. */
const EXIT_KILLED = 137;

/** The filter's program has failed, and has printed its own messages. */
export class FilterError extends RunError {}

let standIns: string | undefined;

/** Bash that defines as much of task.sh as an aligner's steps use outside a stage's script. */
export function taskStandIns(): string {
  standIns ??= fillBash('reads/stand-ins.sh', {
    hpcgen: [process.execPath, installedPath('bin/hpcgen.js')],
  });
  return standIns;
}

/** `status` is an exit status, the name of a signal, or the reason why bash did not start. */
function describeFailure(bash: string, status: number | string): string {
  const program = bash.startsWith('"${hpcgen') ? 'a step of hpcgen' : bash.split(' ')[0];
  if (status === 'SIGKILL' || status === EXIT_KILLED) {
    // The diagnosis of a task looks for these words.
    return `${program} was killed, most likely because it ran out of memory`;
  }
  if (typeof status === 'number') return `${program} failed with status ${status}`;
  return `${program} failed with ${status}`;
}

/**
 * Runs some bash as a filter. Its messages go to this process's own. It throws at the end if the
 * filter or its input failed.
 */
export async function* filterThrough(
  bash: string,
  input: Iterable<Buffer | string> | AsyncIterable<Buffer | string>,
  variables: Record<string, string> = {},
): Chunks {
  const child = spawn('bash', ['-o', 'pipefail', '-c', `${taskStandIns()}\n${bash}`], {
    env: { ...process.env, ...variables },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const ended = new Promise<number | string>(resolve => {
    child.on('error', ({ message }) => resolve(message));
    child.on('close', (code, signal) => resolve(code ?? signal!));
  });
  const source = Readable.from(input, { highWaterMark: 1 });
  const fed = pipeline(source, child.stdin).catch((error: Error) => error);
  // Left alone, it would go on to complain of the record at which its input broke off.
  const stop = (): void => void child.kill();
  process.once('exit', stop);
  try {
    yield* child.stdout as Chunks;
    const status = await ended;
    const inputError = await fed;
    if (inputError) {
      // A program that fails stops reading. The broken pipe is then not the cause.
      const isBrokenPipe = status !== 0 && 'code' in inputError;
      if (!isBrokenPipe) throw inputError;
    }
    if (status !== 0) throw new FilterError(describeFailure(bash, status));
  } finally {
    process.off('exit', stop);
    stop();
  }
}
