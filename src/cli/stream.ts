import { alignStream } from '../api/stream.js';
import { commandAfterDashes, defineCommand, OUTPUT } from './command.js';

const ALIGNING = 'Aligning:';
const WATCHING = 'Watching a folder:';

export const stream = defineCommand({
  usage: 'stream',
  synopsis:
    'hpcgen stream --index INDEX --errors E [options]\nhpcgen stream [options] -- bwa mem REF',
  summary: 'Align reads as they arrive, on standard input or in a folder',
  options: yargs =>
    yargs
      .options({
        index: {
          type: 'string',
          requiresArg: true,
          describe: 'An index made by "hpcgen run -- index"',
          group: ALIGNING,
          defaultDescription: 'use the aligner after "--"',
        },
        errors: {
          type: 'string',
          requiresArg: true,
          describe: 'The most errors in a match. Required with --index',
          group: ALIGNING,
        },
        all: {
          type: 'boolean',
          describe: 'Report every place, and not only the best',
          group: ALIGNING,
        },
        'mismatches-only': {
          type: 'boolean',
          describe: 'Allow only substitutions',
          group: ALIGNING,
        },
        threads: {
          type: 'number',
          requiresArg: true,
          describe: "The aligner's threads",
          group: ALIGNING,
          defaultDescription: 'as in its command, or 1',
        },
        header: {
          type: 'boolean',
          default: true,
          describe: '--no-header leaves the SAM header out of standard output',
          group: OUTPUT,
        },
        watch: {
          type: 'string',
          requiresArg: true,
          describe: 'Take FASTQ and FASTA files from this folder, until a file called END is there',
          group: WATCHING,
          defaultDescription: 'read standard input',
        },
        out: {
          type: 'string',
          requiresArg: true,
          describe: "The folder for each watched file's SAM file",
          group: WATCHING,
          defaultDescription: 'aligned/ in the watched folder',
        },
        settle: {
          type: 'number',
          requiresArg: true,
          default: 0.3,
          describe: 'Seconds for which a watched file must stay unchanged',
          group: WATCHING,
        },
      })
      .example('hpcgen stream --watch incoming -- bwa mem genome.fa', ''),
  async run(args) {
    const { threads, header, watch, out, settle } = args;
    const command = commandAfterDashes(args);
    await alignStream({ command, threads, header, watch, out, settleSeconds: settle }, args);
    return 0;
  },
});
