import { mkdtempSync, rmSync } from 'node:fs';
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

function makeTemporaryFolder(): string {
  try {
    return mkdtempSync(join(/[\s:"]/.test(tmpdir()) ? '/tmp' : tmpdir(), 'hpcgen.'));
  } catch {
    return mkdtempSync('/tmp/hpcgen.');
  }
}

/** Lends a temporary folder whose path has none of the characters that BLAST trips over. */
export async function withTemporaryFolder<T>(use: (folder: string) => Promise<T>): Promise<T> {
  const folder = makeTemporaryFolder();
  try {
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
