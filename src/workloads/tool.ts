import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { InputError } from '../errors.js';
import type { PlanRequest } from './workload.js';

export interface ToolResult {
  failed: boolean;
  stdout: string;
  stderr: string;
}

export type Surroundings = Pick<PlanRequest, 'workingDirectory' | 'environment'>;

/** Runs a tool briefly at plan time, as a task would find it. */
export async function askTool(program: string, args: string[], { workingDirectory, environment }: Surroundings): Promise<ToolResult> {
  const result = await execa(program, args, { cwd: workingDirectory, env: environment, extendEnv: false, stdin: 'ignore', reject: false });
  if (result.code === 'ENOENT' || result.code === 'EACCES') {
    throw new InputError(`${program}: not found on PATH; install it, load its module, or add that to the profile's "setup"`);
  }
  return { failed: result.failed, stdout: result.stdout, stderr: result.stderr };
}

/** Lends a temporary folder whose path has none of the characters that BLAST trips over. */
export async function withTemporaryFolder<T>(use: (folder: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(/[\s:"]/.test(tmpdir()) ? '/tmp' : tmpdir(), 'hpcgen.')).catch(() => mkdtemp('/tmp/hpcgen.'));
  try {
    return await use(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
