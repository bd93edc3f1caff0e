import { InputError } from '../../../errors.js';
import type { Plan } from '../../../run-folder/plan-schema.js';
import type { Folders } from '../../files.js';
import { resolveOutput, resolveSideOutput } from '../../output.js';
import type { HmmerCommand } from './command.js';
import { OUTPUT_FILES } from './options.js';
import type { Settings } from './settings.js';

export interface Outputs {
  output: Plan['output'];
  sideOutputs: Settings['sideOutputs'];
}

/** To HMMER, an output named "-" is an ordinary file. */
const fileName = (value: string): string => (value === '-' ? './-' : value);

export function outputsOf(command: HmmerCommand, folders: Folders): Outputs {
  const report = command.value('-o');
  const output = resolveOutput(report && fileName(report), 'txt', folders);
  const optionsByPath = new Map([[output.path, '-o']]);
  const sideOutputs = command.sideOutputs.map(({ name, value = '' }) => {
    const path = resolveSideOutput(fileName(value), OUTPUT_FILES[name]!, folders);
    const other = optionsByPath.get(path);
    if (other) {
      throw new InputError(`${value}: named by both ${other} and ${name}; give each its own file`);
    }
    optionsByPath.set(path, name);
    return { option: name, path };
  });
  return { output, sideOutputs };
}
