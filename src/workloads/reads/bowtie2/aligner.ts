import { statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { bash, fillBash } from '../../../bash-template.js';
import { commandLine } from '../../../shell.js';
import type { Word } from '../../files.js';
import {
  type Aligner,
  type Alignment,
  type Call,
  type Index,
  type IndexRecipe,
  type Invocation,
  readCosts,
  type ReadFiles,
} from '../aligner.js';
import { type Argument, Arguments, wordsOf } from '../arguments.js';
import { bytesAt, indexOfFiles } from '../index-files.js';
import { repeatSlowdown } from '../repeat-costs.js';
import { BOWTIE2 } from './program.js';
import * as options from './options.js';
import { SUMMARY_LINES } from './summary.js';

export const BOWTIE2_SLOWDOWN = repeatSlowdown(4.3, 6);

const { READ_FLAGS, READ_FILE_FLAGS, LOG_FLAGS } = options;
const ALL_READ_FLAGS = Object.values(READ_FLAGS).flat();
const SIDE_FLAGS = [...READ_FILE_FLAGS, ...LOG_FLAGS];
/** A task gives its own. */
const REPLACED_FLAGS = '-x --index -S --output -p --threads --reorder --mm --bam'.split(' ');
const PRESET_FLAG = /^--((very-)?(fast|sensitive)(-local)?|local)$/;
const INDEX_PARTS = ['1', '2', '3', '4', 'rev.1', 'rev.2'];
const GZIP_MAGIC = '1f8b';

/** The reference's length is in the first file, from its fifth byte. */
function indexOfKind(prefix: string, kind: 'bt2' | 'bt2l'): Index | undefined {
  const endings = INDEX_PARTS.map(part => `.${part}.${kind}`);
  return indexOfFiles(prefix, endings, () => {
    const length = bytesAt(`${prefix}.1.${kind}`, 4, 8);
    return kind === 'bt2' ? length.readUInt32LE() : Number(length.readBigUInt64LE());
  });
}

function findBowtie2Index(prefix: string, large: boolean): Index | undefined {
  const small = large ? undefined : indexOfKind(prefix, 'bt2');
  return small ?? indexOfKind(prefix, 'bt2l');
}

/**
 * Bash that builds an index in $part. `source` is bash too. It may use `link`, which is then made a
 * name in $part for $fasta.
 */
export function buildBowtie2Index(
  call: Call,
  executable: string,
  threads: number,
  source: string,
  link?: string,
): string {
  return fillBash('bowtie2/index.sh', {
    link,
    bowtie2Build: bash(call(`${executable}-build`)),
    threads,
    source: bash(source),
  });
}

export const BOWTIE2_INDEX = {
  threaded: true,
  secondsPerLetter: 1.2e-6,
  memoryBytesPerLetter: 3,
  bytesPerLetter: 1.4,
};

function indexRecipe(executable: string, fasta: string, large: boolean): IndexRecipe {
  // bowtie2-build tells gzip by the name, and splits names at commas.
  const isGzip = bytesAt(fasta, 0, 2).toString('hex') === GZIP_MAGIC;
  const link = isGzip ? 'reference.fa.gz' : 'reference.fa';
  const source = large ? `--large-index ${link}` : link;
  return {
    kind: large ? 'bowtie2-large' : 'bowtie2',
    prefix: 'bowtie2/index',
    parts: {
      bowtie2: (call, threads) => buildBowtie2Index(call, executable, threads, source, link),
    },
    ...BOWTIE2_INDEX,
  };
}

function filesNamedBy(given: Arguments, flags: string[]): string[] {
  const names = given.values(...flags).flatMap(list => list.split(','));
  return names.filter(name => name !== '');
}

function readsOf(given: Arguments): ReadFiles[] {
  const first = filesNamedBy(given, READ_FLAGS.first);
  const second = filesNamedBy(given, READ_FLAGS.second);
  const single = filesNamedBy(given, READ_FLAGS.single);
  const interleaved = filesNamedBy(given, READ_FLAGS.interleaved);
  if (first.length !== second.length) {
    given.refuse(
      `-1 names ${first.length} files and -2 names ${second.length}; give each file its mate`,
    );
  }
  if (interleaved.length > 0 && first.length + single.length > 0) {
    given.refuse('--interleaved would make bowtie2 ignore the other reads; give one kind');
  }
  const reads: ReadFiles[] = [
    ...interleaved.map((name): ReadFiles => ({ layout: 'interleaved', names: [name] })),
    ...first.map((name, at): ReadFiles => ({ layout: 'paired', names: [name, second[at]!] })),
    ...single.map((name): ReadFiles => ({ layout: 'single', names: [name] })),
  ];
  if (reads.length === 0) given.refuse('no reads; name them with -U, -1 and -2, or --interleaved');
  return reads;
}

/** As bowtie2 names the two files of --un-conc. */
function matePaths(path: string): string[] {
  const name = basename(path);
  const folder = path.slice(0, -name.length);
  return ['1', '2'].map(mate => {
    if (name.includes('%')) return folder + name.replaceAll('%', mate);
    return folder + name.replace(/(\.[^.]*)?$/, `.${mate}$1`);
  });
}

/** Bare words are the index, the reads and the output, as far as no option names those. */
function nameOperands(given: Arguments): void {
  const places = [
    ['-x', '--index'],
    ['-U', ...ALL_READ_FLAGS],
    ['-S', '--output'],
  ];
  for (const flags of places) {
    const value = given.has(...flags) ? undefined : given.operands.shift();
    if (value !== undefined) given.options.push({ flag: flags[0]!, value });
  }
  if (given.operands.length > 0) {
    given.refuse(
      `"${given.operands[0]}" belongs to no option; ` +
        'name the index with -x, the reads with -U or -1 and -2, and the output with -S',
    );
  }
}

interface SideFile {
  flag: string;
  path: string;
  /** In a task's scratch folder. */
  name: string;
  ofPairs: boolean;
}

/** Of two options for the same reads the last counts. A folder gets a file of a fixed name. */
function sideFilesOf(given: Arguments): SideFile[] {
  const kindOf = (flag: string): string => flag.slice(2).replace(/-(gz|bz2|lz4|zst)$/, '');
  const named = given.options.filter(({ flag }) => SIDE_FLAGS.includes(flag));
  const last = new Map(named.map(option => [kindOf(option.flag), option]));
  return [...last].flatMap(([kind, { flag, value = '' }], at) => {
    if (value === '/dev/null') return [];
    const ofPairs = /conc|mates/.test(kind);
    const stats = statSync(value, { throwIfNoEntry: false });
    const isFolder = READ_FILE_FLAGS.includes(flag) && stats?.isDirectory();
    const nameInFolder = ofPairs ? `${kind}-mate` : `${kind}-seqs`;
    const path = isFolder ? join(value, nameInFolder) : value;
    return { flag, path, name: `side${at}`, ofPairs };
  });
}

/** For pairs, bowtie2 writes a file for each mate. */
function writtenFiles({ name, path, ofPairs }: SideFile): { name: string; path: string }[] {
  if (!ofPairs) return [{ name, path }];
  return matePaths(path).map((matePath, at) => ({ name: `${name}-${at + 1}`, path: matePath }));
}

function reasonNotToSplit(given: Arguments, reads: ReadFiles[]): string | undefined {
  const among = (flags: string[]): string | undefined => flags.find(flag => given.has(flag));
  const counting = among(options.COUNTING_FLAGS);
  if (counting && reads.length > 1) {
    given.refuse(`${counting} counts within each file; give one file of reads, or one pair`);
  }
  if (counting) return `${counting} counts them from the start of the file`;
  const log = among(LOG_FLAGS);
  if (log && hasBothKinds(reads)) {
    given.refuse(`${log} describes one process; give either pairs or single reads`);
  }
  if (log) return `${log} describes one process`;
  const verbose = among(options.VERBOSE_FLAGS);
  return verbose && `${verbose} writes other text among the records`;
}

function hasBothKinds(reads: ReadFiles[]): boolean {
  return new Set(reads.map(({ layout }) => layout)).size > 1;
}

function keptReads(given: Arguments): Alignment['kept'] {
  // A whole title may hold a tab, which moves the columns.
  if (given.has(...options.VERBOSE_FLAGS, '--sam-no-qname-trunc')) return undefined;
  const omitsReads = given.has(...options.COUNTING_FLAGS, '--no-unal', '--sample');
  return omitsReads ? 'some-reads' : 'every-read';
}

function markFiles({ flag, value }: Argument): Word[] {
  if (ALL_READ_FLAGS.includes(flag)) return value!.split(',').flatMap(input => [flag, { input }]);
  const isSideFile = SIDE_FLAGS.includes(flag) && value !== '/dev/null';
  const isOutput = flag === '-S' || flag === '--output' || isSideFile;
  return isOutput ? [flag, { output: value! }] : wordsOf({ flag, value });
}

/** Words of bash that name the reads. */
function inputWords({ layout, mateFiles }: Invocation): string[] {
  if (mateFiles) return ['-1', mateFiles[0], '-2', mateFiles[1]];
  return [layout === 'single' ? '-U' : '--interleaved', '-'];
}

function alignCommand(
  executable: string,
  given: Arguments,
  sides: SideFile[],
  invocation: Invocation,
): string {
  const { call, index, threads, continues } = invocation;
  const plainWords = given.without(...ALL_READ_FLAGS, ...SIDE_FLAGS, ...REPLACED_FLAGS);
  if (continues) plainWords.push('--no-head');
  plainWords.push('--mm', '--reorder', '-p', String(threads));

  const words = [call(executable), commandLine(plainWords)];
  for (const { flag, name, ofPairs } of sides) {
    const pattern = ofPairs ? `${name}-%` : name;
    words.push(flag, `"$scratch/${pattern}"`);
  }
  words.push('-x', index, ...inputWords(invocation));
  return words.join(' ');
}

export const bowtie2: Aligner = ([executable = '', ...words], takesValue) => {
  const given = new Arguments(words, options.SYNTAX, takesValue);
  nameOperands(given);
  const reference =
    given.value('-x', '--index') ?? given.refuse('no index; name it, or a FASTA file, with -x');
  const reads = readsOf(given);
  const sides = sideFilesOf(given);
  const large = given.has('--large-index');
  const presets = given.options.flatMap(({ flag }) => PRESET_FLAG.exec(flag)?.[1] ?? []);

  return {
    program: { ...BOWTIE2, executable },
    reference,
    reads,
    output: given.value('-S', '--output'),
    format: 'sam',
    words: [executable, ...given.options.flatMap(markFiles)],
    costs: readCosts({
      tool: ['bowtie2', ...presets].join(' '),
      secondsPerQueryLetter: 1.2e-6,
      secondsPerDbLetter: 5e-10,
      privateBytes: () => 2 ** 29,
      mapsDatabase: true,
    }),
    slowdown: BOWTIE2_SLOWDOWN,
    findIndex(path, { BOWTIE2_INDEXES }) {
      const index = findBowtie2Index(path, large);
      if (index || !BOWTIE2_INDEXES) return index;
      return findBowtie2Index(resolve(join(BOWTIE2_INDEXES, reference)), large);
    },
    recipe: fasta => indexRecipe(executable, fasta, large),
    align(invocation) {
      // Pairs and single reads take a run each, and the second would empty the files of the first.
      const alignsPairs = invocation.layout !== 'single';
      const own = hasBothKinds(reads) ? sides.filter(side => side.ofPairs === alignsPairs) : sides;
      return alignCommand(executable, given, own, invocation);
    },
    threads: given.wholeNumber('-p') || given.wholeNumber('--threads') || undefined,
    onlyFormat: given.has('-f') ? 'fasta' : 'fastq',
    looseNames: true,
    otherNames: 'paired',
    sideFiles: sides.flatMap(writtenFiles),
    unsplittable: reasonNotToSplit(given, reads),
    headless: options.HEADLESS_FLAGS.find(flag => given.has(flag)),
    writesBam: given.has('--bam'),
    kept: keptReads(given),
    // Release 2.5.0 crashes on interleaved FASTA.
    needsMateFiles: given.has('-f'),
    numbersReads: true,
    irreproducible: options.RANDOM_FLAGS.find(flag => given.has(flag)),
    unknownOptions: given.unknown,
    summaryLines: SUMMARY_LINES,
  };
};
