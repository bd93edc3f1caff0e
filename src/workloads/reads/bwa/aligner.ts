import { bash, fillBash } from '../../../bash-template.js';
import { InputError } from '../../../errors.js';
import type { Layout } from '../../../formats/mates.js';
import { commandLine } from '../../../shell.js';
import type { Word } from '../../files.js';
import {
  type Aligner,
  type Index,
  type IndexRecipe,
  type Invocation,
  readCosts,
} from '../aligner.js';
import { type Argument, Arguments, wordsOf } from '../arguments.js';
import { bytesAt, indexOfFiles, isFile } from '../index-files.js';
import { BWA } from './program.js';
import { INDEX_ENDINGS, withAltContigs } from './alt-contigs.js';

/** Of releases 0.7.17 to 0.7.19. */
const SYNTAX = {
  name: 'bwa mem',
  valuedLetters: 'kcvsrtRABOEUwLdTQDmINofWxGhyKXHFz',
  flagLetters: '51qpaMCSPVYju',
};
/** From this level of -v, bwa writes its reasoning among the records. */
const DEBUGGING_LEVEL = 4;
/** Without -K, a batch has this many bases for each thread. */
const LETTERS_PER_THREAD = 1e7;
const MAX_BATCH_LETTERS = 2 ** 31 - 1;
/** A task gives its own. */
const REPLACED_FLAGS = ['-t', '-K', '-o', '-f', '-p'];

function findIndex(path: string): Index | undefined {
  const prefix = isFile(`${path}.64.bwt`) ? `${path}.64` : path;
  const lettersOf = (): number => parseInt(bytesAt(`${prefix}.ann`, 0, 32).toString());
  const index = indexOfFiles(prefix, INDEX_ENDINGS, lettersOf, ['.alt']);
  const preferred = prefix === path ? [`${path}.64.bwt`] : [];
  return index && { ...index, optionalFiles: [`${prefix}.alt`, ...preferred] };
}

function indexRecipe(executable: string, fasta: string): IndexRecipe {
  const altPath = `${fasta}.alt`;
  return {
    kind: 'bwa',
    earlierKind: isFile(altPath) ? 'bwa-alt' : undefined,
    withOptionalFiles: index => withAltContigs(index, altPath),
    parts: { bwa: call => fillBash('bwa/index.sh', { bwa: bash(call(executable)) }) },
    prefix: 'bwa/index',
    secondsPerLetter: 9e-7,
    memoryBytesPerLetter: 5.5,
    bytesPerLetter: 1.75,
  };
}

function layoutOf(given: Arguments, readNames: string[]): Layout {
  if (!given.has('-p')) return readNames.length === 2 ? 'paired' : 'single';
  if (readNames.length > 1) {
    given.refuse('-p would make bwa ignore the second file of reads; leave one of them out');
  }
  return 'mixed';
}

function batchLettersOf(given: Arguments): number {
  // bwa reads "10M" as 10, which is more likely a mistake than a wish.
  const letters = given.wholeNumber('-K', 0, MAX_BATCH_LETTERS);
  if (letters) return letters;
  const threads = given.wholeNumber('-t') || 1;
  return LETTERS_PER_THREAD * threads;
}

function markFiles({ flag, value }: Argument): Word[] {
  if (flag === '-o' || flag === '-f') return [flag, { output: value! }];
  if (flag === '-H' && !value!.startsWith('@')) return [flag, { input: value! }];
  return wordsOf({ flag, value });
}

function alignCommand(executable: string, given: Arguments, invocation: Invocation): string {
  const { call, index, layout, threads, batchLetters = batchLettersOf(given) } = invocation;
  const options = [...given.without(...REPLACED_FLAGS), '-t', String(threads)];
  if (layout !== 'single') options.push('-p');
  return `${call(executable)} mem ${commandLine(options)} -K ${batchLetters} ${index} -`;
}

export const bwa: Aligner = ([executable = '', mode = '', ...words], takesValue) => {
  if (mode !== 'mem') {
    const typed = `bwa ${mode}`.trim();
    throw new InputError(
      `hpcgen splits "bwa mem", not "${typed}"; run that command without hpcgen`,
    );
  }
  const given = new Arguments(words, SYNTAX, takesValue);
  const [reference, ...names] = given.operands;
  if (reference === undefined || names.length < 1 || names.length > 2) {
    return given.refuse('expected a reference and one or two files of reads');
  }
  const layout = layoutOf(given, names);
  const letters = batchLettersOf(given);
  const marked = given.options.flatMap(markFiles);
  const debugs = parseInt(given.value('-v') ?? '') >= DEBUGGING_LEVEL;

  return {
    program: { ...BWA, executable },
    reference,
    reads: [{ layout, names }],
    output: given.value('-o', '-f'),
    format: 'sam',
    words: [executable, mode, ...marked, reference, ...names.map(input => ({ input }))],
    costs: readCosts({
      tool: ['bwa mem', ...given.values('-x').slice(-1)].join(' '),
      secondsPerQueryLetter: 6e-7,
      secondsPerDbLetter: 2e-9,
      privateBytes: (queryLetters, dbLetters) =>
        2 ** 29 + 1.8 * dbLetters + 30 * Math.min(queryLetters, letters),
    }),
    threads: given.wholeNumber('-t') || undefined,
    findIndex,
    recipe: fasta => indexRecipe(executable, fasta),
    align: invocation => alignCommand(executable, given, invocation),
    // Each batch of pairs gets its own estimate of the insert size, unless -I gives one.
    batch: {
      letters,
      whole: layout === 'mixed' || (layout === 'paired' && !given.has('-I')),
      paddingSecondsPerRead: 1.5e-6,
    },
    kept: debugs ? undefined : 'every-read',
    unsplittable: debugs ? 'this level of -v writes other text among the records' : undefined,
    unknownOptions: given.unknown,
  };
};
