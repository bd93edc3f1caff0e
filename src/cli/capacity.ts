import { capacityReport } from '../api/reports.js';
import {
  ASSUMED_CLUSTER,
  BYTES_PER_LETTER,
  DEFAULT_GROWTH,
  LONGEST_OVER_MEAN,
  TYPICAL_LETTERS,
  TYPICAL_READ_LETTERS,
} from '../capacity/defaults.js';
import { defaultTool, describeTools, ownOptions } from '../capacity/tools.js';
import { alternatives, describeBytes, grouped } from '../words.js';
import { commandAfterDashes, defineCommand } from './command.js';
import { exitingOnSignals } from './follow.js';
import { printReport, withOutputOptions } from './report-output.js';

const WORK = 'The work, by sizes or by files (or give a whole command after "--"):';
const CLUSTER = 'The cluster:';
const QUESTIONS = 'Deadline, price and growth:';

interface TextOption {
  type: 'string';
  requiresArg: true;
  group: string;
  describe: string;
}

function text(group: string, describe: string): TextOption {
  return { type: 'string', requiresArg: true, group, describe };
}

const WORK_OPTIONS = {
  queries: text(
    WORK,
    'The number of queries or reads, or of clusters in a sequencing run, such as 3,592 or 400M ' +
      '(default: from --query-letters)',
  ),
  'query-letters': text(
    WORK,
    `Their letters in total, such as 1.2M (default: ${TYPICAL_LETTERS.protein} per protein, ` +
      `${grouped(TYPICAL_LETTERS.nucleotide)} per DNA sequence, ${TYPICAL_READ_LETTERS} per read)`,
  ),
  'longest-query': text(
    WORK,
    `The letters of the longest query (default: up to ${LONGEST_OVER_MEAN} times the mean)`,
  ),
  query: text(WORK, 'A file of queries or reads, instead of those three options'),
  'read-format': text(
    WORK,
    'For an aligner, how the reads are stored: plain, bgzf, bam or gzip (default: gzip)',
  ),
  'db-letters': text(
    WORK,
    'The letters of the database or reference, such as 63.9e9 (default: from --db-size)',
  ),
  'db-size': text(
    WORK,
    `Its formatted size, such as 130GB (default: ${BYTES_PER_LETTER.protein} bytes per amino ` +
      `acid, ${BYTES_PER_LETTER.nucleotide} per base, or the size of the aligner's index)`,
  ),
  db: text(WORK, 'A database, index or FASTA file, instead of those two options'),
};

const CLUSTER_OPTIONS = {
  cluster: text(
    CLUSTER,
    'A cluster profile (YAML), or the example cascades or blueridge ' +
      `(default: ${ASSUMED_CLUSTER.nodes} nodes with ${ASSUMED_CLUSTER.coresPerNode} cores ` +
      `and ${describeBytes(ASSUMED_CLUSTER.memoryPerNode)} each)`,
  ),
  cores: text(CLUSTER, 'The most cores that you can use (default: all in the profile)'),
  'node-type': text(CLUSTER, 'One of the node types in the profile (default: the fastest)'),
};

const QUESTION_OPTIONS = {
  deadline: text(
    QUESTIONS,
    'Find the fewest nodes that finish in this time, such as 2h ' +
      '(default: add nodes until more cores stop helping)',
  ),
  price: text(
    QUESTIONS,
    "The price of one core-hour, such as 0.03, '$0.03', '0.03 EUR' or '1.5 SU' (default: no cost)",
  ),
  growth: text(
    QUESTIONS,
    `Future database sizes, as multiples of today's (default: ${DEFAULT_GROWTH})`,
  ),
};

function toolOption(): TextOption {
  return text(
    WORK,
    `${describeTools()}, with any options that change its speed (default: ${defaultTool()})`,
  );
}

function optionsOfTools(): Record<string, TextOption> {
  const entries = ownOptions().map(({ name, help, tools }): [string, TextOption] => [
    name,
    text(`More sizes, for --tool ${alternatives(tools)}:`, help),
  ]);
  return Object.fromEntries(entries);
}

export const capacity = defineCommand({
  usage: 'capacity',
  summary: 'Predict the nodes, time, core-hours, cost and storage to request',
  options: yargs => {
    const withWork = yargs.options({ tool: toolOption(), ...WORK_OPTIONS });
    // These names are known only when the command runs, so they stay out of the type.
    withWork.options(optionsOfTools());
    return withOutputOptions(withWork.options({ ...CLUSTER_OPTIONS, ...QUESTION_OPTIONS }))
      .usage(
        'hpcgen capacity [options]\nhpcgen capacity [options] -- TOOL ARGS...\n\n' +
          'Predicts the nodes, time, core-hours, cost and storage that a run needs, ' +
          'and writes a paragraph for an allocation request. It submits nothing.',
      )
      .example(
        'hpcgen capacity --cluster cascades --queries 3,592 --query-letters 1.2M ' +
          "--db-letters 63.9G --db-size 130GB --deadline 1h --price '0.03 EUR' --out nr.html",
        '',
      );
  },
  run: args =>
    printReport(args, () => capacityReport(args, commandAfterDashes(args), exitingOnSignals)),
});
