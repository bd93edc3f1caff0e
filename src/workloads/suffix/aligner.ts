import { bash, fillBash } from '../../bash-template.js';
import { lettersOfIndex, MAGIC } from './mapper/index-file.js';
import type { MapOptions } from './mapper/map-records.js';
import { refuseClearlyTooLarge } from './build-index.js';
import { type Aligner, type IndexRecipe, readCosts } from '../reads/aligner.js';
import { bytesAt, indexOfFiles, isFile } from '../reads/index-files.js';
import {
  builtInWords,
  READ_OPTIONS,
  readFilesOf,
  readGroupOf,
  SORT_OPTION,
  stepCall,
} from '../reads/built-in-aligner.js';
import { parseBuiltInCommand, type Usage } from '../reads/built-in-command.js';
import { lookUpSecondsPerLetter, seedSlowdown, shortSeedLetters } from './seed-costs.js';

const MAX_ERRORS = 100;
const BYTES_PER_LETTER = 5.5;
/** A read from a simple repeat has millions of matches in a large genome, which are all held. */
const MATCH_BYTES_PER_LETTER = 1;

export const USAGE: Usage = {
  synopsis: 'map --index INDEX --reads READS --errors E [--all] -o OUT.sam [options]',
  summary: 'Finds every place, on both strands, where a whole read matches within E errors.',
  groups: {
    Input: [
      [
        '--index FILE',
        'An index made by "index", or a FASTA file, whose index is then built and cached. Required',
      ],
      ...READ_OPTIONS,
    ],
    Matching: [
      [
        '-e, --errors E',
        `The maximum number of substitutions, insertions and deletions, ` +
          `0 to ${MAX_ERRORS}. Required`,
      ],
      ['--mismatches-only', 'Allow only substitutions. Default: also insertions and deletions'],
      ['--all', 'Report every match. Default: only the best, with their number in the XP tag'],
    ],
    Output: [
      ['-o, --output FILE', 'SAM, BAM or CRAM. Default: SAM on standard output'],
      SORT_OPTION,
    ],
  },
  example: 'map --index ref.idx --reads guides.fa --errors 3 --all -o guides.sam',
};

function isIndexFile(path: string): boolean {
  return isFile(path) && bytesAt(path, 0, MAGIC.length).toString('latin1') === MAGIC;
}

function indexRecipe(name: string, reference: string): IndexRecipe {
  const indexStep = bash(stepCall(name, 'index', {}));
  return {
    kind: 'suffixes',
    parts: { suffixes: () => fillBash('suffix/build-index.sh', { indexStep }) },
    prefix: 'suffixes/index',
    secondsPerLetter: 2e-7,
    memoryBytesPerLetter: 1,
    bytesPerLetter: BYTES_PER_LETTER,
    checkSize: letters => refuseClearlyTooLarge(letters, reference),
  };
}

export const map: Aligner = ([name = '', ...words]) => {
  const given = parseBuiltInCommand(name, USAGE, words);
  const reference = given.value('--index') ?? given.refuse('name the index with --index');
  const errors =
    given.wholeNumber('--errors', 0, MAX_ERRORS) ??
    given.refuse('say how many errors a match may have, with --errors');
  const options = {
    errors,
    mismatchesOnly: given.has('--mismatches-only'),
    all: given.has('--all'),
    readGroup: readGroupOf(given),
  };
  const tool = options.mismatchesOnly ? `map ${errors} mismatches` : `map ${errors}`;
  return {
    builtIn: { settings: () => undefined, outputs: [], joinOutputs: [] },
    reference,
    reads: readFilesOf(given),
    output: given.value('--output'),
    format: 'sam',
    words: builtInWords(name, given),
    costs: readCosts({
      tool,
      secondsPerQueryLetter: lookUpSecondsPerLetter(options),
      secondsPerDbLetter: 7e-9,
      startSeconds: 0.4,
      serialFraction: 0.15,
      privateBytes: (_, dbLetters) =>
        2 ** 30 + (BYTES_PER_LETTER + MATCH_BYTES_PER_LETTER) * dbLetters,
    }),
    slowdown: (letters, lengths) => seedSlowdown(lengths, letters, options),
    nameFor(lengths) {
      const seedLetters = shortSeedLetters(lengths, options);
      return seedLetters === undefined ? undefined : `${tool} with seeds of ${seedLetters}`;
    },
    findIndex(path) {
      if (!isIndexFile(path)) return undefined;
      return indexOfFiles(path, [''], () => lettersOfIndex(path));
    },
    recipe: () => indexRecipe(name, reference),
    align({ index, layout, threads }) {
      const stepOptions: MapOptions = { ...options, paired: layout !== 'single' };
      return stepCall(name, 'align', stepOptions, index, String(threads));
    },
    looseNames: true,
  };
};
