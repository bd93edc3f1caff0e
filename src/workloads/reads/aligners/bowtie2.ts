import { basename, join } from 'node:path';
import { commandLine } from '../../../plan/shell.js';
import type { Word } from '../../files.js';
import { type Aligner, type Call, type Index, readCosts, type ReadFiles } from '../aligner.js';
import { Arguments, wordsOf } from '../arguments.js';
import { bytesAt, indexOfFiles } from '../index-files.js';
import { BOWTIE2 } from '../programs.js';

const SIDE_FILE = /^--(un|al|un-conc|al-conc|un-mates)(-gz|-bz2|-lz4|-zst)?$/;
const OTHER_INPUT = 'reads a format that hpcgen does not cut; convert the reads to FASTQ';
const SYNTAX = {
  name: 'bowtie2',
  valuedLetters: 'FuvsP35wpkM12IXQNiLUxSgODRb',
  valuedNames: `interleaved index output threads skip upto qupto trim5 trim3 trim-to n-ceil dpad gbar ma mp np rdg rfg score-min min-score minins maxins
    khits seed seedlen seedmms seedival rg-id rg sam-rg-id sam-rg sam-RG offrate met met-file metrics metrics-file multiseed policy preset extends
    seed-rounds reads-per-batch cachesz tab5 tab6 12 sra-acc bam thread-ceiling thread-piddir sam-opt-config
    ${['un', 'al', 'un-conc', 'al-conc', 'un-mates'].flatMap(name => ['', '-gz', '-bz2', '-lz4', '-zst'].map(ending => name + ending)).join(' ')}`,
  flagNames: 'rf sam',
  refused: {
    ...Object.fromEntries(['-b', '--bam', '-c', '-r', '-F', '--tab5', '--tab6', '--12', '--qseq', '--sra-acc', '--int-quals', '--integer-quals'].map(flag => [flag, OTHER_INPUT])),
    ...Object.fromEntries(['--met-file', '--metrics-file'].map(flag => [flag, 'describes one process, and there will be many; --met-stderr writes to the logs'])),
    ...Object.fromEntries(['-h', '--help', '--version'].map(flag => [flag, 'aligns nothing; run that as it is'])),
  },
};
const READ_FLAGS = ['-1', '-2', '-U', '--interleaved'];
const COUNTING = ['-s', '--skip', '-u', '--upto', '--qupto'];

function findBowtie2Index(path: string): Index | undefined {
  const ofKind = (ending: string, lettersOf: (head: Buffer) => number): Index | undefined =>
    indexOfFiles(path, ['1', '2', '3', '4', 'rev.1', 'rev.2'].map(part => `.${part}.${ending}`), () => lettersOf(bytesAt(`${path}.1.${ending}`, 4, 8)));
  return ofKind('bt2', head => head.readUInt32LE()) ?? ofKind('bt2l', head => Number(head.readBigUInt64LE()));
}

/** Its script hands paths to a shell, so it runs where it needs none. */
export const buildBowtie2Index = (call: Call, executable: string, threads: number, fasta: string): string =>
  `(cd "$part" && measured ${call(`${executable}-build`)} --quiet --threads ${threads} ${fasta} index)`;

export const BOWTIE2_INDEX = { threaded: true, secondsPerLetter: 1.2e-6, memoryBytesPerLetter: 3, bytesPerLetter: 1.4 };

function readsOf(given: Arguments): ReadFiles[] {
  const [first, second, single, interleaved] = READ_FLAGS.map(flag => given.values(flag).flatMap(list => list.split(',')).filter(Boolean));
  if (first!.length !== second!.length) given.refuse(`-1 names ${first!.length} files and -2 names ${second!.length}; give each file its mate`);
  if (interleaved!.length > 0 && first!.length + single!.length > 0) given.refuse('--interleaved would make bowtie2 ignore the other reads; give one kind');
  const reads: ReadFiles[] = [
    ...interleaved!.map((name): ReadFiles => ({ layout: 'interleaved', names: [name] })),
    ...first!.map((name, at): ReadFiles => ({ layout: 'paired', names: [name, second![at]!] })),
    ...single!.map((name): ReadFiles => ({ layout: 'single', names: [name] })),
  ];
  return reads.length > 0 ? reads : given.refuse('no reads; name them with -U, -1 and -2, or --interleaved');
}

/** As bowtie2 names the two files of --un-conc. */
function matePaths(path: string): string[] {
  const name = basename(path);
  return ['1', '2'].map(mate => path.slice(0, -name.length) + (name.includes('%') ? name.replaceAll('%', mate) : name.replace(/(\.[^.]*)?$/, `.${mate}$1`)));
}

export const bowtie2: Aligner = ([executable = '', ...words]) => {
  const given = new Arguments(words, SYNTAX);
  if (given.operands.length > 0) given.refuse(`"${given.operands[0]}" belongs to no option; name the index with -x, the reads with -U or -1 and -2, and the output with -S`);
  const reference = given.value('-x', '--index') ?? given.refuse('no index; name it, or a FASTA file, with -x');
  const reads = readsOf(given);
  const sides = given.options.filter(({ flag }) => SIDE_FILE.test(flag)).map(({ flag, value }, at) => ({ flag, path: value!, name: `side${at}`, ofPairs: /conc|mates/.test(flag) }));
  const kept = given.without(...READ_FLAGS, ...sides.map(({ flag }) => flag), '-x', '--index', '-S', '--output', '-p', '--threads', '--reorder', '--mm');
  const counting = COUNTING.find(flag => given.has(flag));
  if (counting && reads.length > 1) given.refuse(`${counting} counts within each file; give one file of reads, or one pair`);
  const marked = given.options.flatMap(({ flag, value }): Word[] => {
    if (READ_FLAGS.includes(flag)) return value!.split(',').flatMap(input => [flag, { input }]);
    return flag === '-S' || flag === '--output' || SIDE_FILE.test(flag) ? [flag, { output: value! }] : wordsOf({ flag, value });
  });

  return {
    program: { ...BOWTIE2, executable },
    reference,
    reads,
    output: given.value('-S', '--output'),
    format: 'sam',
    words: [executable, ...marked],
    costs: readCosts({
      tool: ['bowtie2', ...given.options.flatMap(({ flag }) => /^--((very-)?(fast|sensitive)(-local)?|local)$/.exec(flag)?.[1] ?? [])].join(' '),
      secondsPerQueryLetter: 1.2e-6,
      secondsPerDbLetter: 5e-10,
      privateBytes: () => 2 ** 29,
      mapsDatabase: true,
    }),
    findIndex: (path, { BOWTIE2_INDEXES }) => findBowtie2Index(path) ?? (BOWTIE2_INDEXES ? findBowtie2Index(join(BOWTIE2_INDEXES, reference)) : undefined),
    recipe: fasta => {
      // bowtie2-build tells gzip by the name, and splits names at commas.
      const link = bytesAt(fasta, 0, 2).toString('hex') === '1f8b' ? 'reference.fa.gz' : 'reference.fa';
      return { kind: 'bowtie2', prefix: 'bowtie2/index', parts: { bowtie2: (call, threads) => `ln -s "$fasta" "$part/${link}"\n${buildBowtie2Index(call, executable, threads, link)}` }, ...BOWTIE2_INDEX };
    },
    align({ call, index, layout, threads }) {
      const own = sides.filter(({ ofPairs }) => ofPairs === (layout !== 'single')).map(({ flag, name, ofPairs }) => ` ${flag} "$scratch/${name}${ofPairs ? '-%' : ''}"`);
      return `${call(executable)} ${commandLine([...kept, '--mm', '--reorder', '-p', String(threads)])}${own.join('')} -x ${index} ${layout === 'single' ? '-U' : '--interleaved'} -`;
    },
    threads: given.wholeNumber('-p') || given.wholeNumber('--threads') || undefined,
    onlyFormat: given.has('-f') ? 'fasta' : 'fastq',
    looseNames: true,
    sideFiles: sides.flatMap(({ name, path, ofPairs }) => (ofPairs ? matePaths(path).map((own, mate) => ({ name: `${name}-${mate + 1}`, path: own })) : { name, path })),
    unsplittable: counting && `${counting} counts them from the start of the file`,
    headless: ['--no-head', '--no-hd', '--no-sq'].find(flag => given.has(flag)),
  };
};
