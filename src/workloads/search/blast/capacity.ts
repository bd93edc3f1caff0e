import type { SecondPassSizes, Sizes } from '../../../run-folder/plan-schema.js';
import type { ToolFacts } from '../../tool.js';
import { BlastCommand } from './command.js';
import { blastCosts, hitSizes } from './costs.js';
import { listLengthsOf } from './two-pass/first-pass.js';

/** makeprofiledb stores scores, frequencies and an index of words for each position. */
const BYTES_PER_PROFILE_LETTER = 460;

function assumedSecondPass(
  command: BlastCommand,
  { queries, queryLetters, dbUnits }: Sizes,
  longestLetters: number,
): SecondPassSizes {
  const batchLetters = command.program.batchLetters!;
  // A batch ends with the query that fills it, which passes the mark by half its length.
  const batches = Math.ceil(queryLetters / (batchLetters + queryLetters / queries / 2));
  return {
    batches: Math.min(queries, batches),
    longestBatchLetters: Math.min(queryLetters, batchLetters + longestLetters / 2),
    longestQueryLetters: command.linksHsps ? undefined : longestLetters,
    dbSequences: dbUnits,
    listLength: listLengthsOf(command, {})?.nominated,
  };
}

export function blastFacts(words: string[]): ToolFacts {
  const command = new BlastCommand(words);
  const { queries, subjects, batchLetters, searchesProfiles, wholeDatabase } = command.program;
  // --tool stands for a search that writes a table. A whole command has BLAST's own default.
  const isWholeCommand = command.has('db') || command.has('subject');
  const format = isWholeCommand || command.has('outfmt') ? [] : ['-outfmt', '6'];
  const searched = new BlastCommand([...words, ...format]);
  // BLAST ignores -num_threads with -subject.
  const threading = command.has('subject') ? { ignoresThreads: true } : {};
  return {
    queries,
    subjects,
    costs: (longestQueryLetters, meanQueryLetters) => ({
      ...blastCosts(command, longestQueryLetters),
      ...threading,
      hits: hitSizes(searched, meanQueryLetters),
    }),
    secondPass: command.allowsTwoPasses
      ? (sizes, longestLetters) => assumedSecondPass(command, sizes, longestLetters)
      : undefined,
    uncutLetters: command.linksHsps || searchesProfiles ? batchLetters : undefined,
    bytesPerDbLetter: searchesProfiles ? BYTES_PER_PROFILE_LETTER : undefined,
    keepsDatabaseWhole: wholeDatabase !== undefined,
    commandFor: (query, db) => [...words, '-query', query, '-db', db, ...format],
  };
}
