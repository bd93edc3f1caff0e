import { join } from 'node:path';
import { bash, fillBash } from '../../bash-template.js';
import { MAX_CYCLES, MAX_INSERT } from './calling/calls.js';
import type { IgnoredEnds } from './calling/fragment-writer.js';
import type { Conversion, Library } from './calling/strands.js';
import { CALL_OFFSETS, CALLS } from './call-bins.js';
import type { AlignOptions, JoinOptions } from './options.js';
import { ownSizes, PASS_STAGES, RECORD_GROWTH } from './passes.js';
import {
  type Aligner,
  type Alignment,
  type Call,
  type IndexRecipe,
  readCosts,
} from '../reads/aligner.js';
import type { Arguments } from '../reads/arguments.js';
import {
  builtInWords,
  READ_OPTIONS,
  readFilesOf,
  readGroupOf,
  SORT_OPTION,
  stepCall,
} from '../reads/built-in-aligner.js';
import { parseBuiltInCommand, type Usage } from '../reads/built-in-command.js';
import { BOWTIE2 } from '../reads/bowtie2/program.js';
import { BOWTIE2_INDEX, BOWTIE2_SLOWDOWN, buildBowtie2Index } from '../reads/bowtie2/aligner.js';

const MAX_MISMATCHES = 500;
const DEFAULT_MAX_INSERT = 500;

export const USAGE: Usage = {
  synopsis: 'bisulfite --reference REF.fa --reads R1.fq [--mates R2.fq] -o OUT.bam [options]',
  summary:
    'Aligns bisulfite reads with bowtie2 by the three-letter method, and calls methylation. ' +
    "The files follow Bismark's conventions.",
  groups: {
    Input: [
      [
        '--reference FILE',
        'FASTA, plain or gzip. Its converted indexes are built once and cached. Required',
      ],
      ...READ_OPTIONS,
    ],
    'Library (default: directional)': [
      ['--non-directional', 'Reads come from all four strands'],
      ['--pbat', 'Reads come from the two complementary strands'],
    ],
    Alignment: [
      [
        '--max-mismatches N',
        'Mismatches allowed in each read. A gap counts as 5/6 of a mismatch, ' +
          'plus 1/2 for each of its bases. Default: 1 for every 23 bases',
      ],
      ['-X, --maxins N', `The maximum fragment length of a pair. Default: ${DEFAULT_MAX_INSERT}`],
      [
        '--deduplicate',
        'Of fragments with the same strand and ends, keep only the first. Default: keep all',
      ],
    ],
    'Bases to leave out of the methylation counts (default: 0)': [
      ['--ignore N', "At the 5' end of a single read, or of read 1"],
      ['--ignore_3prime N', "At the 3' end of a single read, or of read 1"],
      ['--ignore_r2 N', "At the 5' end of read 2"],
      ['--ignore_3prime_r2 N', "At the 3' end of read 2"],
    ],
    Output: [
      [
        '-o, --output FILE',
        'SAM, BAM or CRAM. The methylation files go in the same folder. Required',
      ],
      ['--unmapped', 'Write reads that do not align to OUT.unmapped.fq.gz. Default: off'],
      [
        '--ambiguous',
        'Write reads with several equally good alignments to OUT.ambiguous.fq.gz. Default: off',
      ],
      SORT_OPTION,
    ],
  },
  example: 'bisulfite --reference ref.fa --reads r1.fq.gz --mates r2.fq.gz -o sample.bam',
};

export const stemOf = (output: string): string => output.replace(/\.(sam|bam|cram)$/i, '');

function libraryOf(given: Arguments): Library {
  if (given.has('--pbat') && given.has('--non-directional')) {
    given.refuse('give either --pbat or --non-directional');
  }
  if (given.has('--pbat')) return 'pbat';
  return given.has('--non-directional') ? 'non-directional' : 'directional';
}

function ignoredEndsOf(given: Arguments): IgnoredEnds[] | undefined {
  const bases = (flag: string): number => given.wholeNumber(flag, 0, MAX_CYCLES) ?? 0;
  const ends = ['', '_r2'].map(mate => ({
    first: bases(`--ignore${mate}`),
    last: bases(`--ignore_3prime${mate}`),
  }));
  return ends.some(({ first, last }) => first + last > 0) ? ends : undefined;
}

function costsOf(library: Library): Alignment['costs'] {
  const hasFourStrands = library === 'non-directional';
  return readCosts({
    tool: hasFourStrands ? 'bisulfite non-directional' : 'bisulfite',
    secondsPerQueryLetter: hasFourStrands ? 2e-6 : 1.2e-6,
    secondsPerDbLetter: 1e-9,
    startSeconds: 0.5,
    privateBytes: () => 2 ** 30,
    mapsDatabase: true,
    ignoresThreads: true,
  });
}

/** The index has three parts: one of bowtie2 for each conversion, and the unconverted genome. */
function indexRecipe(name: string): IndexRecipe {
  function indexConverted(conversion: Conversion, call: Call, threads: number): string {
    return fillBash('bisulfite/index-converted.sh', {
      convertStep: bash(stepCall(name, 'convert', { conversion })),
      buildIndex: bash(buildBowtie2Index(call, 'bowtie2', threads, '"$scratch/converted.fa"')),
    });
  }
  function packGenome(): string {
    return fillBash('bisulfite/pack-genome.sh', { packStep: bash(stepCall(name, 'pack', {})) });
  }
  return {
    ...BOWTIE2_INDEX,
    kind: 'bisulfite',
    prefix: '.',
    parts: {
      CT: (call, threads) => indexConverted('CT', call, threads),
      GA: (call, threads) => indexConverted('GA', call, threads),
      genome: packGenome,
    },
    bytesPerLetter: 2 * BOWTIE2_INDEX.bytesPerLetter + 1,
  };
}

/** A FASTQ file for each kind of read that is kept, and for each mate. */
function sideFilesOf(kinds: string[], paired: boolean, output: string): Alignment['sideFiles'] {
  const endings = paired ? ['_1', '_2'] : [''];
  return kinds.flatMap(kind =>
    endings.map((ending, mate) => ({
      name: `${kind}-${mate + 1}`,
      path: `${stemOf(output)}.${kind}${ending}.fq.gz`,
    })),
  );
}

export const bisulfite: Aligner = ([name = '', ...words]) => {
  const given = parseBuiltInCommand(name, USAGE, words);
  const reads = readFilesOf(given);
  const output = given.value('--output');
  if (!output || ['-', '/dev/stdout'].includes(output)) {
    return given.refuse('name the output with -o; the methylation files go beside it');
  }
  const library = libraryOf(given);
  const paired = reads[0]!.layout === 'paired';
  const kept = (['unmapped', 'ambiguous'] as const).filter(kind => given.has(`--${kind}`));
  const deduplicates = given.has('--deduplicate');
  const options = {
    library,
    paired,
    kept,
    deduplicates,
    mostMismatches: given.wholeNumber('--max-mismatches', 0, MAX_MISMATCHES),
    mostInsert: given.wholeNumber('--maxins', 1, MAX_INSERT) ?? DEFAULT_MAX_INSERT,
    readGroup: readGroupOf(given),
    ignored: ignoredEndsOf(given),
    hasCallOffsets: true,
  };

  return {
    program: BOWTIE2,
    builtIn: {
      settings: ({ folder }): JoinOptions => ({
        genome: join(folder, 'genome'),
        paired,
        deduplicates,
        hasCallOffsets: true,
      }),
      outputs: [CALLS, CALL_OFFSETS, 'counts'],
      recordGrowth: RECORD_GROWTH,
      sizes: recordBytesPerLetter => ownSizes(deduplicates, recordBytesPerLetter),
      stages: PASS_STAGES,
      joinOutputs: ['methylation'],
    },
    reference: given.value('--reference') ?? given.refuse('name the reference with --reference'),
    reads,
    output,
    format: 'sam',
    words: builtInWords(name, given),
    costs: costsOf(library),
    slowdown: BOWTIE2_SLOWDOWN,
    findIndex: () => undefined,
    recipe: () => indexRecipe(name),
    align({ call, index }) {
      const stepOptions: AlignOptions = { ...options, bowtie2: call('bowtie2') };
      return stepCall(name, 'align', stepOptions, index, '"$scratch"');
    },
    looseNames: true,
    sideFiles: sideFilesOf(kept, paired, output),
  };
};
