import { InputError } from '../../errors.js';
import type { FilesOf, Word } from '../files.js';
import { resolveOutput, resolveSideOutput } from '../output.js';
import type { Aligner, Alignment } from './aligner.js';
import { commandIn } from './piped-command.js';
import { SORT, withoutSort } from './workload.js';

function refuseCommands({ reads }: Alignment): void {
  const name = reads.flatMap(({ names }) => names).find(name => commandIn(name));
  if (name === undefined) return;
  throw new InputError(
    `${name}: over SSH, it is not clear where this command should run; ` +
      `to run it on this computer, write <(${commandIn(name)}) without quotes`,
  );
}

export function readsFiles(aligner: Aligner): FilesOf {
  return (command, folders) => {
    const alignment = aligner(withoutSort(command));
    const { words, output, format, sideFiles = [] } = alignment;
    if (alignment.readsCommands) refuseCommands(alignment);
    const marked = words.map((word): Word => {
      if (typeof word === 'string' || 'input' in word) return word;
      if (word.output !== output) {
        const side = sideFiles.find(({ path }) => path === word.output);
        if (side) return { output: resolveSideOutput(side.path, side.name, folders) };
        throw new InputError(
          `${word.output}: a pair of files cannot be fetched over SSH; ` +
            'run this command on the cluster',
        );
      }
      const { path, stdout } = resolveOutput(word.output, format, folders);
      return stdout ? word.output : { output: path };
    });
    if (command.includes(SORT)) marked.push(SORT);
    return { words: marked, output: resolveOutput(output, format, folders) };
  };
}
