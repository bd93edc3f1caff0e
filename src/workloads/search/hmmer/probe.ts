// Asks the program for its help, with the user's options, which it checks before it prints that.
import { availableParallelism } from 'node:os';
import { InputError } from '../../../errors.js';
import { runTool } from '../../run-tool.js';
import { compareVersions } from '../../tested-versions.js';
import type { PlanRequest } from '../../workload.js';
import type { HmmerCommand } from './command.js';
import { headerLine } from './user-lines.js';

export const TESTED_HMMER = { title: 'HMMER', newestTested: '3.4' };

export interface Probe {
  /** As in "3.3.2". */
  version: string;
  /** The whole line that states it. */
  versionLine: string;
  /** The worker threads of the unsplit command. Undefined if this HMMER has no --cpu. */
  unsplitThreads?: number;
  threadsLine?: string;
}

/** Only nhmmer names its threads if they are the default, and it names those that it got. */
function threadsLineOf(
  { program }: HmmerCommand,
  version: string,
  threads: number,
  isDefault: boolean,
): string | undefined {
  const label = 'number of worker threads';
  if (program === 'nhmmer') return headerLine(label, Math.min(threads, availableParallelism()));
  if (isDefault) return undefined;
  const hasOwnLabel = program === 'hmmscan' && compareVersions(version, '3.4') >= 0;
  if (!hasOwnLabel) return headerLine(label, threads);
  return headerLine('multithread parallelization', threads === 0 ? 'off' : `${threads} workers`);
}

export async function probe(command: HmmerCommand, request: PlanRequest): Promise<Probe> {
  const { executable, program } = command;
  const args = ['-h', ...request.command.slice(1)];
  const { failed, stdout, stderr } = await runTool(executable, args, request);
  const [versionLine, version] = /^# HMMER (\d\S*).*/m.exec(stdout) ?? [];
  if (failed || !versionLine || !version) {
    const [message] = `${stderr}\n${stdout}`.trim().split('\n');
    throw new InputError(`${program} refuses this command: ${message}\nSee "${program} -h".`);
  }
  const defaultThreads = /^ +--cpu .*\[(\d+)\]/m.exec(stdout)?.[1];
  if (defaultThreads === undefined) return { version, versionLine };
  const threads = command.value('--cpu') ?? request.environment.HMMER_NCPU ?? defaultThreads;
  const unsplitThreads = Number(threads);
  const threadsLine = threadsLineOf(command, version, unsplitThreads, threads === defaultThreads);
  return { version, versionLine, unsplitThreads, threadsLine };
}
