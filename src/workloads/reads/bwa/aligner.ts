import { bash, fillBash } from '../../../bash-template.js';
import { InputError } from '../../../errors.js';
import { commandLine } from '../../../shell.js';
import { grouped } from '../../../words.js';
import type { Word } from '../../files.js';
import {
  type Aligner,
  type Alignment,
  type Index,
  type IndexRecipe,
  type Invocation,
  readCosts,
  type ReadFiles,
} from '../aligner.js';
import { type Argument, Arguments, type TakesValue, wordsOf } from '../arguments.js';
import { bytesAt, indexOfFiles, isFile } from '../index-files.js';
import { repeatSlowdown } from '../repeat-costs.js';
import { withAltContigs } from './alt-contigs.js';
import { type Flavour, MEM2, ORIGINAL } from './flavours.js';

/** From this level of -v, bwa writes its reasoning among the records. */
const DEBUGGING_LEVEL = 4;
/** Without -K, a batch has this many bases for each thread. */
const LETTERS_PER_THREAD = 1e7;
const MAX_BATCH_LETTERS = 2 ** 31 - 1;
/** A task gives its own. */
const REPLACED_FLAGS = ['-t', '-K', '-o', '-f', '-p'];

function findIndex({ indexEndings, prefers64 }: Flavour, path: string): Index | undefined {
  const prefix = prefers64 && isFile(`${path}.64.bwt`) ? `${path}.64` : path;
  const lettersOf = (): number => parseInt(bytesAt(`${prefix}.ann`, 0, 32).toString());
  const index = indexOfFiles(prefix, indexEndings, lettersOf, ['.alt']);
  const preferred = prefers64 && prefix === path ? [`${path}.64.bwt`] : [];
  return index && { ...index, optionalFiles: [`${prefix}.alt`, ...preferred] };
}

function indexRecipe(flavour: Flavour, executable: string, fasta: string): IndexRecipe {
  const altPath = `${fasta}.alt`;
  const kind = flavour.program.executable;
  return {
    kind,
    earlierKind: isFile(altPath) ? `${kind}-alt` : undefined,
    withOptionalFiles: index => withAltContigs(index, flavour.indexEndings, altPath),
    parts: { bwa: call => fillBash('bwa/index.sh', { bwa: bash(call(executable)) }) },
    prefix: 'bwa/index',
    ...flavour.indexCosts,
  };
}

function readsOf(given: Arguments, names: string[], notes: string[]): ReadFiles {
  if (!given.has('-p')) return { layout: names.length === 2 ? 'paired' : 'single', names };
  if (names.length > 1) notes.push(`With -p, bwa ignores the second file of reads, ${names[1]}.`);
  return { layout: 'mixed', names: names.slice(0, 1) };
}

/** bwa reads a number up to its first other character, so "10M" is 10. */
function numberOf(given: Arguments, flag: string): number | undefined {
  const number = parseInt(given.value(flag) ?? '', 10);
  return number > 0 ? number : undefined;
}

function batchLettersOf(given: Arguments): number {
  const letters = numberOf(given, '-K') ?? LETTERS_PER_THREAD * (numberOf(given, '-t') ?? 1);
  if (given.has('-K') && letters > MAX_BATCH_LETTERS) {
    given.refuse(`-K: bwa takes at most ${MAX_BATCH_LETTERS}, got "${given.value('-K')}"`);
  }
  return letters;
}

function batchNotes(given: Arguments): string[] {
  const typed = given.value('-K') ?? '0';
  if (/^\d+$/.test(typed)) return [];
  const letters = grouped(batchLettersOf(given));
  return [
    `bwa reads -K ${typed} as batches of ${letters} bases. If you meant more, use digits only.`,
  ];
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

function costsOf(flavour: Flavour, given: Arguments): Alignment['costs'] {
  const { program, baseBytes, bytesPerDbLetter, bytesPerBatchLetter } = flavour;
  const batchLetters = batchLettersOf(given);
  return readCosts({
    tool: [program.executable, 'mem', ...given.values('-x').slice(-1)].join(' '),
    secondsPerQueryLetter: flavour.secondsPerQueryLetter,
    secondsPerDbLetter: flavour.secondsPerDbLetter,
    privateBytes(queryLetters, dbLetters) {
      const batchBytes = bytesPerBatchLetter * Math.min(queryLetters, batchLetters);
      return baseBytes + bytesPerDbLetter * dbLetters + batchBytes;
    },
  });
}

function parse(flavour: Flavour, command: string[], takesValue?: TakesValue): Alignment {
  const [executable = '', mode = '', ...words] = command;
  const { program, valuedLetters, flagLetters } = flavour;
  const name = `${program.executable} mem`;
  if (mode !== 'mem') {
    const typed = `${program.executable} ${mode}`.trim();
    throw new InputError(
      `hpcgen splits "${name}", not "${typed}"; run that command without hpcgen`,
    );
  }
  const given = new Arguments(words, { name, valuedLetters, flagLetters }, takesValue);
  const [reference, ...names] = given.operands;
  if (reference === undefined || names.length < 1 || names.length > 2) {
    return given.refuse('expected a reference and one or two files of reads');
  }
  const notes = batchNotes(given);
  const reads = readsOf(given, names, notes);
  const { layout } = reads;
  const marked = given.options.flatMap(markFiles);
  const debugs = parseInt(given.value('-v') ?? '') >= DEBUGGING_LEVEL;

  return {
    program: { ...program, executable },
    reference,
    reads: [reads],
    readsCommands: true,
    output: given.value('-o', '-f'),
    format: 'sam',
    words: [executable, mode, ...marked, reference, ...reads.names.map(input => ({ input }))],
    costs: costsOf(flavour, given),
    slowdown: repeatSlowdown(1.6, 2.5),
    threads: numberOf(given, '-t'),
    findIndex: path => findIndex(flavour, path),
    recipe: fasta => indexRecipe(flavour, executable, fasta),
    align: invocation => alignCommand(executable, given, invocation),
    // Each batch of pairs gets its own estimate of the insert size, unless -I gives one.
    batch: {
      letters: batchLettersOf(given),
      whole: layout === 'mixed' || (layout === 'paired' && !given.has('-I')),
      paddingSecondsPerRead: flavour.paddingSecondsPerRead,
      longestPadding: flavour.longestPadding,
    },
    kept: debugs ? undefined : 'every-read',
    unsplittable: debugs ? 'this level of -v writes other text among the records' : undefined,
    unknownOptions: given.unknown,
    notes,
  };
}

export const bwa: Aligner = (command, takesValue) => parse(ORIGINAL, command, takesValue);
export const bwaMem2: Aligner = (command, takesValue) => parse(MEM2, command, takesValue);
