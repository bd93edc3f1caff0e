// The files that a search writes beside its report, such as psiblast's profiles. Such a search is
// one task, which writes them in scratch and moves them into place once BLAST has succeeded.
import { type Bash, bash, fillBash } from '../../../bash-template.js';
import { resolveSideOutput } from '../../output.js';
import type { PlanRequest } from '../../workload.js';
import type { BlastCommand } from './command.js';

export function sideOutputPaths(command: BlastCommand, request: PlanRequest): Map<string, string> {
  const options = command.options.filter(({ rule }) => rule.output);
  return new Map(
    options.map(({ name, value = '' }) => [name, resolveSideOutput(value, name, request)]),
  );
}

/** The values for search-whole.sh. A calibration's samples leave the user's files alone. */
export function sideOutputsOf(
  command: BlastCommand,
  request: PlanRequest,
): { sideOptions: Bash; publishSideOutputs: Bash } {
  const paths = [...sideOutputPaths(command, request)];
  const options = paths.map(([name]) => `-${name} "$scratch/${name}"`);
  const moves = paths.map(([name, path]) =>
    fillBash('blast/publish-side-output.sh', {
      name,
      path,
      isStream: path.startsWith(`${request.runFolder}/output-`),
    }),
  );
  return {
    sideOptions: bash(options.join(' ')),
    publishSideOutputs: request.sample ? bash() : bash(...moves),
  };
}
