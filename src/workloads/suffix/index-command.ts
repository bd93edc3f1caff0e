import type { FilesOf } from '../files.js';
import { resolveOutput } from '../output.js';
import { parseBuiltInCommand, type Usage } from '../reads/built-in-command.js';

export const USAGE: Usage = {
  synopsis: 'index --reference REF.fa -o INDEX',
  summary: 'Builds the suffix array that "map" and "hpcgen stream" search.',
  groups: {
    Input: [
      ['--reference FILE', 'FASTA, plain or compressed, of up to 4.29 billion bases. Required'],
    ],
    Output: [['-o, --output FILE', 'The index, which takes about five bytes per base. Required']],
  },
  example: 'index --reference ref.fa -o ref.idx',
};

interface IndexCommand {
  reference: string;
  output: string;
}

export function indexCommand([name = '', ...words]: string[]): IndexCommand {
  const given = parseBuiltInCommand(name, USAGE, words);
  return {
    reference: given.value('--reference') ?? given.refuse('name the reference with --reference'),
    output: given.value('--output') ?? given.refuse('name the index with -o'),
  };
}

export const indexFiles: FilesOf = (command, folders) => {
  const { reference, output: name } = indexCommand(command);
  const output = resolveOutput(name, 'index', folders);
  const outputWord = output.stdout ? name : { output: output.path };
  return { words: [command[0]!, '--reference', { input: reference }, '-o', outputWord], output };
};
