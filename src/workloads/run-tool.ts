import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { InputError } from '../errors.js';
import type { Cluster } from '../profile/cluster.js';
import { commandLine } from '../shell.js';
import type { PlanRequest } from './workload.js';

export interface ToolResult {
  failed: boolean;
  stdout: string;
  stderr: string;
}

export type ToolEnvironment = Pick<PlanRequest, 'workingDirectory' | 'environment' | 'cluster'>;

/** What a shell, or env, exits with when it cannot find a program. */
const EXIT_NOT_FOUND = 127;
/** BLAST cannot use a path with one of these characters. */
const UNSAFE_FOR_BLAST = /[\s:"]/;

/**
 * The words that start a wrapped tool, or one of its companions. Every call of one goes through
 * here.
 */
export function toolWords(program: string, { commandPrefix = [] }: Cluster): string[] {
  return [...commandPrefix, program];
}

/** The same as bash, for a stage's body. */
export function toolCall(program: string, { cluster }: Pick<PlanRequest, 'cluster'>): string {
  return commandLine(toolWords(program, cluster));
}

/** Runs a tool briefly at plan time, as a task would find it. */
export async function runTool(
  program: string,
  args: string[],
  { workingDirectory, environment, cluster }: ToolEnvironment,
): Promise<ToolResult> {
  const [first, ...rest] = toolWords(program, cluster);
  const result = await execa(first!, [...rest, ...args], {
    cwd: workingDirectory,
    env: environment,
    extendEnv: false,
    stdin: 'ignore',
    reject: false,
  });
  if (result.code === 'ENOENT' || result.code === 'EACCES') {
    const role = cluster.commandPrefix ? ', which begins commandPrefix' : '';
    throw new InputError(
      `${first}${role}: not found on PATH; ` +
        `install it, load its module, or add that to the profile's "setup"`,
    );
  }
  if (cluster.commandPrefix && result.exitCode === EXIT_NOT_FOUND) {
    const call = toolCall(program, { cluster });
    throw new InputError(
      `${program}: not found when started with commandPrefix; ` +
        `make "${call}" work. Its message: ${result.stderr.trim()}`,
    );
  }
  return { failed: result.failed, stdout: result.stdout, stderr: result.stderr };
}

function makeTemporaryFolder(): string {
  try {
    const parent = UNSAFE_FOR_BLAST.test(tmpdir()) ? '/tmp' : tmpdir();
    return mkdtempSync(join(parent, 'hpcgen.'));
  } catch {
    return mkdtempSync('/tmp/hpcgen.');
  }
}

/** Calls `use` with a temporary folder whose path BLAST can read, and removes it afterwards. */
export async function withTemporaryFolder<T>(use: (folder: string) => Promise<T>): Promise<T> {
  const folder = makeTemporaryFolder();
  try {
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
