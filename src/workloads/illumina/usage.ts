import { alternatives } from '../../words.js';
import type { BuiltInOption, Usage } from '../reads/built-in-command.js';
import type { Tool } from '../tool.js';

const OUTPUT_FOLDER: BuiltInOption = ['-o, --output-dir DIR', 'The output folder. Required'];

const INPUT: BuiltInOption[] = [
  ['-R, --runfolder-dir DIR', "The instrument's run folder. Required"],
  ['--sample-sheet FILE', 'Version 1 or 2. Default: SampleSheet.csv in the run folder'],
  [
    '--tiles PATTERNS',
    'Regular expressions for "s_LANE_TILE", separated by commas. Default: all tiles',
  ],
  ['--with-failed-reads', 'Keep the clusters that failed the filter. Default: off'],
  ['--ignore-missing-bcls', 'Read a missing or damaged cycle as N. Default: stop with an error'],
  [
    '--follow',
    'Start while the instrument is still writing, and finish when the run is complete. ' +
      'Default: off',
  ],
];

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
    Input: INPUT,
    ...CONVERSION,
    Output: [
      OUTPUT_FOLDER,
      [
        '--no-lane-splitting',
        'Put all lanes of a sample in one file for each read. Default: ' +
          'as in the sample sheet, or off',
      ],
      [
        '--create-fastq-for-index-reads',
        'Also write I1 and I2. Default: as in the sample sheet, or off',
      ],
      ['--fastq-compression-level N', 'The gzip level, 0 to 9. Default: 1'],
    ],
    'For compatibility with bcl2fastq': [
      [
        '-r, -w, -p, --loading-threads, --writing-threads, --processing-threads N',
        'Ignored: the plan sets the cores',
      ],
    ],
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
      Input: INPUT,
      ...CONVERSION,
      Alignment: [
        ['--reference REF', "A FASTA file, or the aligner's index. Required"],
        ['--aligner NAME', `${alternatives(names)}. Default: ${names[0]}`],
        ['--aligner-options WORDS', "Options for the aligner, in quotes: '-k 21'. Default: none"],
      ],
      Output: [OUTPUT_FOLDER, ['--format NAME', 'bam or cram. Default: bam']],
    },
    example: 'pipeline -R RUN_FOLDER --reference ref.fa -o aligned',
  };
}
