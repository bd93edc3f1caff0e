import type { Usage } from '../reads/built-in-command.js';

export const USAGE: Usage = {
  synopsis: 'each --input FILE --output FILE [options] -- COMMAND...',
  summary:
    'Runs any command that works record by record on chunks of a file, and joins its outputs in ' +
    'order. In the command, {input} is a chunk, {output} is the file to write, and {threads} is ' +
    'the number of cores. Without {input} or {output}, it uses standard input or standard output.',
  groups: {
    Input: [
      ['-i, --input FILE', 'FASTA, FASTQ or lines, plain or compressed. "-" is a pipe. Required'],
      ['--input-format FORMAT', 'fasta, fastq or lines. Default: detected from the content'],
      ['--input-name NAME', 'The name of a chunk in {input}. Default: the name of the input'],
      ['--depends-on FILE', 'Another file that must not change during the run. Can be repeated'],
    ],
    'Output (NAME= applies an option to one named output)': [
      [
        '-o, --output [NAME=]FILE',
        'The joined output, compressed if it ends in .gz. Repeat it with a NAME for each further ' +
          'output, which is {output:NAME} in the command. Default: standard output',
      ],
      ['--header-lines [NAME=]N', 'Each part begins with N header lines, which are written once'],
      ['--join [NAME=]METHOD', 'plain or gff3. Default: plain'],
      ['--collect [NAME=]PATH', 'The command writes the output to this relative path by itself'],
      ['--allow-missing-output', 'An output file that the command does not write counts as empty'],
      ['--allow-duplicate-ids', 'Only warn if two parts of a GFF3 output use the same ID'],
    ],
    Resources: [
      ['--memory SIZE', "For each task, as in 8G. Default: a core's share of a node, up to 2G"],
      ['--time TIME', 'The time limit of each task, as in 12h. Default: 4h until calibrated'],
    ],
    'Check of the split': [
      ['--sample-records N', 'The size of the sample. Default: 100, or fewer if they are long'],
      ['--ignore REGEX', 'Text that may differ, such as a time stamp. Can be repeated'],
      ['--no-check', 'Run even if splitting changes the result'],
    ],
  },
  example: 'each --input proteins.fa --output out.tsv -- mytool -i {input} -o {output}',
};
