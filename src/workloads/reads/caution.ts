// What a plan does about an aligner's version, or an option, that hpcgen has not been tested with.
import { basename } from 'node:path';
import { execaSync } from 'execa';
import { InputError } from '../../errors.js';
import { untestedVersion } from '../tested-versions.js';
import { toolWords } from '../run-tool.js';
import type { PlanRequest } from '../workload.js';
import type { Alignment } from './aligner.js';
import { isNumber, type TakesValue } from './arguments.js';
import type { FoundProgram } from './find-program.js';

/** getopt says so when the last word of a command is an option that lacks its value. */
export function askToolAboutOptions(
  executable: string,
  mode: string | undefined,
  request: PlanRequest,
): TakesValue {
  const [first, ...rest] = toolWords(executable, request.cluster);
  if (mode) rest.push(mode);
  return (flag, next) => {
    if (isNumber(flag, next)) return true;
    const { all = '' } = execaSync(first!, [...rest, flag], {
      cwd: request.workingDirectory,
      env: request.environment,
      extendEnv: false,
      stdin: 'ignore',
      all: true,
      reject: false,
    });
    const error = /^.*(unknown|invalid|unrecognized) option.*/m.exec(all)?.[0];
    if (error) throw new InputError(`${executable} refuses this command:\n  ${error}`);
    return /requires an argument|missing option argument/.test(all);
  };
}

/** One note for each of the programs that is newer than the tested ones. */
export function versionNotes(programs: FoundProgram[]): string[] {
  const notes: string[] = [];
  for (const { executable, found, newestTested } of programs) {
    if (!newestTested) continue;
    const reason = untestedVersion({ title: basename(executable), newestTested }, found);
    if (reason) notes.push(`${reason}, so the plan uses the safest split of the reads.`);
  }
  return notes;
}

export function unknownOptionsClause({ unknownOptions = [] }: Alignment): string | undefined {
  if (unknownOptions.length === 0) return undefined;
  const options = unknownOptions.join(' or ');
  const risk = 'which may write a file or depend on all the reads';
  return `hpcgen does not know the option ${options}, ${risk}`;
}

/**
 * With an unknown option the reads stay in one chunk. A user who asks for chunks knows the option
 * better, but cannot then be promised the same output.
 */
export function reasonNotToSplit(
  alignment: Alignment,
  { split }: PlanRequest,
  notes: string[],
): string | undefined {
  if (alignment.unsplittable !== undefined) return alignment.unsplittable;
  const unknown = unknownOptionsClause(alignment);
  if (!unknown) return undefined;
  if (split.identical) return unknown;
  if ((split.querySegments ?? 1) === 1) return `${unknown}; --query-segments overrides this`;
  notes.push(`${unknown}. If so, the result will differ from the unsplit run's.`);
  return undefined;
}

/** Says that no two runs are alike, or refuses --identical for it. */
export function irreproducibleNotes(
  { irreproducible }: Alignment,
  { split }: PlanRequest,
): string[] {
  if (!irreproducible) return [];
  const why = `${irreproducible} makes the records differ from one run to the next`;
  if (split.identical) throw new InputError(`--identical: ${why}; leave one of the two out`);
  return [`${why}.`];
}
