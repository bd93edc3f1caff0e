import { alternatives } from '../../words.js';
import type { BuiltInOption, Usage } from '../reads/built-in-command.js';
import type { Tool } from '../tool.js';

const OUTPUT_FLAGS = '-o, --output-directory, --output-dir DIR';

const INPUT: Usage['groups'] = {
  Input: [
    ['-R, --runfolder-dir DIR', "The instrument's run folder. Default: the current folder"],
    [
      '--bcl-input-directory DIR',
      "The same, with BCL Convert's defaults: files are named by Sample_ID, " +
        'without project folders, and lanes without samples are left out',
    ],
    ['--sample-sheet FILE', 'Version 1 or 2. Default: SampleSheet.csv in the run folder'],
    ['--run-info FILE', 'Default: RunInfo.xml in the run folder'],
    [
      '-i, --input-dir DIR',
      'It must end in Data/Intensities/BaseCalls. Default: in the run folder',
    ],
    ['--intensities-dir DIR', 'It must be the folder that holds BaseCalls'],
    ['--with-failed-reads', 'Keep the clusters that failed the filter. Default: off'],
    [
      '--follow',
      'Start while the instrument is still writing, and finish when the run is complete. ' +
        'Default: off',
    ],
  ],
  'Tiles and lanes (default: all)': [
    ['--tiles PATTERNS', 'Regular expressions for "s_LANE_TILE", separated by commas or "+"'],
    ['--exclude-tiles PATTERNS', 'Leave these tiles out, even if --tiles matches them'],
    ['--bcl-only-lane N', 'Convert only this lane'],
    ['--first-tile-only true|false', 'Convert only the first tile of each lane'],
  ],
  'Missing or damaged files (default: stop with an error)': [
    ['--ignore-missing-bcls', 'Read such a cycle as N'],
    ['--ignore-missing-filter', 'Let all clusters of such a tile pass the filter'],
    ['--ignore-missing-positions', "In read names, write 0 for X and the cluster's number for Y"],
    [
      '--strict-mode true|false',
      'false turns on the three options above. true also stops at a tile that has no files at ' +
        'all, which is otherwise left out with a warning',
    ],
  ],
};

/** For the names and places of files. */
const PLACES: BuiltInOption[] = [
  [
    '--bcl-sampleproject-subdirectories true|false',
    'Make a folder for each Sample_Project. Default: true, but false with --bcl-input-directory',
  ],
  [
    '--sample-name-column-enabled true|false',
    'Name files by Sample_Name. Default: true, but false with --bcl-input-directory',
  ],
  [
    '--stats-dir DIR',
    'Also write the statistics there. Default: only to Stats in the output folder',
  ],
];

const WITHOUT_EFFECT: Usage['groups'] = {
  'Accepted from bcl2fastq and BCL Convert, without effect on the reads': [
    [
      '-r, -w, -p, --loading-threads, --writing-threads, --processing-threads N',
      'The plan sets the cores',
    ],
    [
      '-d, --demultiplexing-threads, --bcl-num-parallel-tiles, --bcl-num-conversion-threads N',
      'The same',
    ],
    ['--bcl-num-compression-threads, --bcl-num-decompression-threads N', 'The same'],
    ['--bcl-use-hw, --shared-thread-odirect-output true|false', 'These only tune the speed'],
    ['-l, --min-log-level LEVEL', "The tasks' logs are always the same"],
    ['-f, --force', 'The output folder may always exist'],
    ['--aggregated-tiles WORD', 'The layout of the files is detected'],
    ['--ignore-missing-controls', 'Control files are never read'],
    ['--find-adapters-with-sliding-window', 'Adapters are always found in this way, without gaps'],
    ['--no-bgzf-compression', 'FASTQ files are always ordinary gzip'],
    ['--interop-dir DIR', 'No InterOp files are written'],
    ['--reports-dir DIR', 'No HTML reports are written'],
    ['--output-legacy-stats true|false', 'Stats.json is always written, and no XML'],
    ['--bcl-enable-tile-metrics true|false', 'There are no statistics by tile'],
    ['--bcl-enable-adapter-cycle-metrics true|false', 'There are no statistics by cycle'],
    ['--num-unknown-barcodes-reported N', 'Up to 1,000 are listed for each lane'],
    ['--bcl-conversion-only true', 'false is refused'],
    ['--bcl-validate-sample-sheet-only false', 'true is refused: "hpcgen plan" checks the sheet'],
    ['--fastq-compression-format gzip', 'Other formats are refused'],
  ],
};

const CONVERSION: Usage['groups'] = {
  Demultiplexing: [
    [
      '--barcode-mismatches N',
      'Mismatches allowed in each index: 0, 1 or 2. "1,0" sets the two indexes separately. ' +
        'Default: as in the sample sheet, or 1',
    ],
    [
      '--use-bases-mask MASK',
      'Such as Y*,I8N2,N*,Y*. "LANE:MASK" applies to one lane, and may be repeated. ' +
        'Default: OverrideCycles in the sample sheet, or the reads in RunInfo.xml',
    ],
    [
      '--i5-orientation HOW',
      "as-read or reverse-complement: how the sheet's index2 relates to what was read. " +
        'Default: as-read, unless the sheet is version 2 and RunInfo.xml has IsReverseComplement',
    ],
    [
      '--index-sets FILE',
      'The CSV or JSON file of a 10x Genomics index kit, ' +
        'for names such as SI-TT-A1 in the sample sheet. May be repeated',
    ],
    [
      '--index-workflow a|b',
      'Which i5 of a dual index set the instrument reads: a is forward, ' +
        'b the reverse complement. Default: found from the run folder',
    ],
  ],
  'Adapter trimming (a setting in the sample sheet replaces the default)': [
    [
      '--adapter-stringency FRACTION',
      'The fraction of bases that must match an adapter. Default: 0.9',
    ],
    [
      '--minimum-trimmed-read-length N',
      'A shorter read is padded with N to this length. Default: 35',
    ],
    [
      '--mask-short-adapter-reads N',
      'A read with fewer bases before its adapter becomes all N. Default: 22',
    ],
  ],
};

export const DEMUX: Usage = {
  synopsis: 'demux -R RUN_FOLDER -o OUT [options]',
  summary:
    "Converts an Illumina run folder to FASTQ files for each sample, with bcl2fastq's file names.",
  groups: {
    ...INPUT,
    ...CONVERSION,
    Output: [
      [OUTPUT_FLAGS, 'The output folder. Default: Data/Intensities/BaseCalls in the run folder'],
      ...PLACES,
      [
        '--no-lane-splitting [true|false]',
        'Put all lanes of a sample in one file for each read. Default: ' +
          'as in the sample sheet, or off',
      ],
      [
        '--create-fastq-for-index-reads [true|false]',
        'Also write I1 and I2. Default: as in the sample sheet, or off',
      ],
      [
        '--bcl-only-matched-reads true|false',
        'Count undetermined reads, but do not write them. Default: false',
      ],
      ['--no-sample-sheet true|false', 'Write all reads as undetermined. Default: false'],
      [
        '--write-fastq-reverse-complement',
        'Write the reverse complement of each read, but not of I1 and I2. Default: ' +
          'as in the sample sheet, or off',
      ],
      [
        '--fastq-gzip-compression-level, --fastq-compression-level N',
        'The gzip level, 0 to 9. Default: 1',
      ],
    ],
    ...WITHOUT_EFFECT,
  },
  example: 'demux -R RUN_FOLDER --sample-sheet samples.csv -o fastq',
};

/** The first of the aligners is the default. */
export function pipelineUsage(aligners: Tool[]): Usage {
  const names = aligners.map(({ name }) => name);
  return {
    synopsis: 'pipeline -R RUN_FOLDER --reference REF -o OUT [options]',
    summary:
      'Converts and aligns an Illumina run folder, tile by tile, ' +
      'into one sorted and indexed file for each sample.',
    groups: {
      ...INPUT,
      ...CONVERSION,
      Alignment: [
        ['--reference REF', "A FASTA file, or the aligner's index. Required"],
        ['--aligner NAME', `${alternatives(names)}. Default: ${names[0]}`],
        ['--aligner-options WORDS', "Options for the aligner, in quotes: '-k 21'. Default: none"],
      ],
      Output: [
        [OUTPUT_FLAGS, 'The output folder. Required'],
        ...PLACES,
        ['--format NAME', 'bam or cram. Default: bam'],
      ],
      ...WITHOUT_EFFECT,
    },
    example: 'pipeline -R RUN_FOLDER --reference ref.fa -o aligned',
  };
}
