import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { bash, fillBash } from '../../../bash-template.js';
import { InputError } from '../../../errors.js';
import { LineReader } from '../../../formats/line-reader.js';
import { commandLine } from '../../../shell.js';
import type { Word } from '../../files.js';
import type { ToolCosts } from '../../search/costs.js';
import { compareVersions } from '../../tested-versions.js';
import {
  type Aligner,
  type Alignment,
  type Index,
  type IndexRecipe,
  type Invocation,
  readCosts,
  type ReadFiles,
} from '../aligner.js';
import { type Argument, Arguments, wordsOf } from '../arguments.js';
import { bytesAt, indexOfFiles, isFile } from '../index-files.js';
import { repeatSlowdown } from '../repeat-costs.js';
import { MINIMAP2 } from './program.js';

const ALIGNS_NOTHING = 'aligns nothing; run that command without hpcgen';

/** Of releases 2.24 to 2.30. */
const SYNTAX = {
  name: 'minimap2',
  valuedLetters: 'wkKtrfvgGIdTsxpMnzABOEmNuRFCoeUJbj',
  flagLetters: '2aSDVXHcQhLyYP',
  valuedNames: `bucket-bits mb-size seed max-chain-skip max-chain-iter min-dp-len max-intron-len
    frag secondary end-bonus splice-flank cost-non-gt-ag heap-sort dual max-clip-ratio min-occ-floor
    lj-min-ratio score-N split-prefix cap-sw-mem max-qlen junc-bed junc-bonus chain-gap-scale alt
    alt-drop mask-len mask-level cap-kalloc q-occ-frac chain-skip-scale end-seed-pen min-count
    min-chain-score min-dp-score rmq-inner spsc junc-pen pairing jump-min-match pass1 spsc-scale
    spsc0`,
  flagNames: `splice cs sr rmq no-kalloc print-qname no-self print-seeds print-aln-seq no-long-join
    no-pairing idx-no-seq for-only rev-only all-chain MD eqx paf-no-hit no-end-flt hard-mask-level
    sam-hit-only qstrand print-chains no-hash-name secondary-seq ds write-junc dbg-seed-occ sam help
    version`,
  refused: {
    '-d': 'writes an index; run that command without hpcgen, or leave it out and hpcgen keeps one',
    '-h': ALIGNS_NOTHING,
    '--help': ALIGNS_NOTHING,
    '-V': ALIGNS_NOTHING,
    '--version': ALIGNS_NOTHING,
  },
};
const INDEX_FLAGS = ['-x', '-k', '-w', '-H', '-I', '--bucket-bits'];
const FILE_FLAGS = ['--junc-bed', '--alt', '--spsc', '-j', '--pass1'];
/** With each of these, a read may have no primary record. */
const OMITTING_FLAGS = ['--sam-hit-only', '-P', '--all-chain', '-X'];
const SHORT_PRESET = /^(sr|short|splice:sr)$/;
const INDEX_MAGIC = 'MMI\x02';
/** The flag of an index that does not hold the bases. */
const NO_SEQUENCE = 2;
const IN_PARTS =
  'minimap2 then aligns all the reads to one part after another, which chunks cannot reproduce';

/**
 * Walks the first part of a .mmi file: a header, the sequences' names and lengths, two lists for
 * each bucket, and the bases.
 */
function lettersOfIndex(path: string, mergesParts: boolean): number {
  const reader = new LineReader(path);
  const fileBytes = statSync(path).size;
  const cutShort = (): InputError =>
    new InputError(`${path}: this index is truncated; build it again`);
  let position = 0;
  /** Moves past some bytes, and returns where they begin in the reader's buffer. */
  function take(bytes: number): number {
    if (!reader.ensure(bytes)) throw cutShort();
    const { start } = reader;
    reader.start += bytes;
    position += bytes;
    return start;
  }
  function readUInt32(): number {
    const at = take(4);
    return reader.buffer.readUInt32LE(at);
  }

  // The magic number, the window's length and the k-mer's.
  take(12);
  const bucketBits = readUInt32();
  const sequences = readUInt32();
  const flags = readUInt32();
  let letters = 0;
  for (let sequence = 0; sequence < sequences; sequence++) {
    const nameLengthAt = take(1);
    take(reader.buffer[nameLengthAt]!);
    letters += readUInt32();
  }
  for (let list = 0; list < 2 * 2 ** bucketBits; list++) {
    const entries = bytesAt(path, position, 4).readUInt32LE();
    const entryBytes = list % 2 === 0 ? 8 : 16;
    position += 4 + entries * entryBytes;
  }
  // Eight bases fill four bytes.
  if (!(flags & NO_SEQUENCE)) position += 4 * Math.ceil(letters / 8);

  if (position > fileBytes) throw cutShort();
  if (position < fileBytes && !mergesParts) {
    throw new InputError(
      `${path}: this index has several parts. ${IN_PARTS}; ` +
        'build it with a larger -I, or add --split-prefix',
    );
  }
  return Math.round((letters * fileBytes) / position);
}

function findIndex(path: string, mergesParts: boolean): Index | undefined {
  if (!isFile(path) || bytesAt(path, 0, 4).toString('latin1') !== INDEX_MAGIC) return undefined;
  return indexOfFiles(path, [''], () => lettersOfIndex(path, mergesParts));
}

/** A number that may end in K, M or G. */
function parseAmount(text: string): number {
  const suffix = /[kmg]/.exec(text.toLowerCase())?.[0];
  const power = suffix ? 'kmg'.indexOf(suffix) + 1 : 0;
  return parseFloat(text) * 1000 ** power;
}

/** The most bases in one part of an index: the value of -I, or its default. */
function maxPartLetters(given: Arguments, version = ''): number {
  if (given.has('-I')) return parseAmount(given.value('-I')!);
  return compareVersions(version, '2.25') < 0 ? 4e9 : 8e9;
}

/** With this option it aligns to each part of the index, then reads the reads again to merge. */
function mergesIndexParts(given: Arguments): boolean {
  return given.has('--split-prefix');
}

function indexRecipe(executable: string, given: Arguments, reference: string): IndexRecipe {
  const mergesParts = mergesIndexParts(given);
  const options = given.options.filter(({ flag }) => INDEX_FLAGS.includes(flag)).flatMap(wordsOf);
  const key = JSON.stringify(mergesParts ? [...options, 'in parts'] : options);
  const digest = createHash('sha256').update(key).digest('hex');
  return {
    kind: `minimap2-${digest.slice(0, 8)}`,
    parts: {
      minimap2: (call, threads) =>
        fillBash('minimap2/index.sh', {
          minimap2: bash(call(executable)),
          options: [...options, '-t', String(threads)],
          mergesParts,
        }),
    },
    prefix: 'minimap2/index.mmi',
    secondsPerLetter: 5e-8,
    memoryBytesPerLetter: 5,
    bytesPerLetter: 2.5,
    checkSize(letters, version) {
      // The size is an estimate, so both the refusal and the advice leave a margin.
      if (!mergesParts && letters > 1.05 * maxPartLetters(given, version)) {
        const gigabases = Math.ceil((1.1 * letters) / 1e9);
        throw new InputError(
          `${reference}: too large for an index in one part. ${IN_PARTS}; give -I ${gigabases}G`,
        );
      }
    },
  };
}

function keptReads(given: Arguments, format: Alignment['format']): Alignment['kept'] {
  // Its lines are BED, and begin with the reference's names.
  if (given.has('--write-junc')) return undefined;
  const overlaps = given.values('-x').some(preset => preset.startsWith('ava'));
  return format === 'paf' || overlaps || given.has(...OMITTING_FLAGS) ? 'some-reads' : 'every-read';
}

function hasShortPreset(given: Arguments): boolean {
  return given.values('-x').some(preset => SHORT_PRESET.test(preset));
}

function readsOf(given: Arguments, names: string[]): ReadFiles[] {
  const pairsReads = given.has('--frag')
    ? given.value('--frag')!.startsWith('y')
    : hasShortPreset(given);
  if (pairsReads) {
    if (names.length > 2) given.refuse('paired reads come in one file or two');
    return [{ layout: names.length === 2 ? 'paired' : 'mixed', names }];
  }
  if (mergesIndexParts(given) && names.length > 1) {
    given.refuse('--split-prefix would make minimap2 take these files for mates; give one file');
  }
  return names.map(name => ({ layout: 'single', names: [name] }));
}

function markFiles({ flag, value }: Argument): Word[] {
  if (flag === '-o') return [flag, { output: value! }];
  if (FILE_FLAGS.includes(flag)) return [flag, { input: value! }];
  return wordsOf({ flag, value });
}

function costsOf(given: Arguments, format: Alignment['format']): ToolCosts {
  const shortReads = hasShortPreset(given) || given.has('--sr');
  const alignsBases = format === 'sam' || given.has('-c');
  const defaultBatch = shortReads ? '50M' : '500M';
  const batchLetters = parseAmount(given.value('-K', '--mb-size') ?? defaultBatch);
  const longReadSecondsPerLetter = alignsBases ? 6e-7 : 1e-7;
  const name = ['minimap2', ...given.values('-x').slice(-1)];
  if (!alignsBases) name.push('paf');
  return readCosts({
    tool: name.join(' '),
    secondsPerQueryLetter: shortReads ? 2.2e-7 : longReadSecondsPerLetter,
    secondsPerDbLetter: 4e-9,
    serialFraction: 0.05,
    privateBytes: (queryLetters, dbLetters) =>
      2 ** 30 + 3 * dbLetters + 10 * Math.min(queryLetters, batchLetters),
  });
}

function alignCommand(executable: string, given: Arguments, invocation: Invocation): string {
  const { call, index, threads, batchLetters } = invocation;
  const options = [...given.without('-o', '-t', '--split-prefix'), '-t', String(threads)];
  const words = [call(executable), commandLine(options)];
  if (batchLetters) words.push('-K', batchLetters);
  // Opening /dev/stdin again starts the chunk's file from its beginning.
  if (mergesIndexParts(given)) words.push('--split-prefix', '"$scratch/part"', index, '/dev/stdin');
  else words.push(index, '-');
  return words.join(' ');
}

export const minimap2: Aligner = ([executable = '', ...words], takesValue) => {
  const given = new Arguments(words, SYNTAX, takesValue);
  const [reference, ...names] = given.operands;
  if (reference === undefined || names.length === 0) {
    return given.refuse('expected a reference and a file of reads');
  }
  const reads = readsOf(given, names);
  const marked = given.options.flatMap(markFiles);
  const format = given.has('-a', '--sam') ? 'sam' : 'paf';
  const mergesParts = mergesIndexParts(given);

  return {
    program: { ...MINIMAP2, executable },
    reference,
    takesFastqReference: true,
    reads,
    output: given.value('-o'),
    format,
    words: [executable, ...marked, reference, ...names.map(input => ({ input }))],
    costs: costsOf(given, format),
    slowdown: repeatSlowdown(1.6, 2),
    threads: given.wholeNumber('-t') || undefined,
    findIndex: path => findIndex(path, mergesParts),
    recipe: () => indexRecipe(executable, given, reference),
    align: invocation => alignCommand(executable, given, invocation),
    otherNames: 'single',
    joinsSameNames: reads[0]!.layout === 'paired',
    kept: keptReads(given, format),
    rereads: mergesParts ? '--split-prefix' : undefined,
    headless: given.has('--write-junc') ? '--write-junc' : undefined,
    unknownOptions: given.unknown,
  };
};
