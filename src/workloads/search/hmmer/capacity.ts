import type { ToolFacts } from '../../tool.js';
import { HmmerCommand } from './command.js';
import { hmmerCosts } from './costs.js';
import { openQueries } from './inputs/queries.js';
import { openTargets } from './inputs/targets.js';
import { querySizes, targetSizes } from './sizes.js';

/** For a letter of plain FASTA with its titles, and for a match state of a pressed model. */
const BYTES_PER_TARGET_LETTER = { hmmsearch: 1.3, phmmer: 1.3, nhmmer: 1.02, hmmscan: 540 };

export function hmmerFacts(words: string[]): ToolFacts {
  const command = new HmmerCommand(words);
  const molecule = command.program === 'nhmmer' ? 'nucleotide' : 'protein';
  const commandFor = (query: string, db: string): string[] => [
    ...words,
    ...command.filesInOrder(query, db),
  ];
  return {
    queries: molecule,
    subjects: molecule,
    costs: (_, meanQueryLetters) => hmmerCosts(command, meanQueryLetters),
    commandFor,
    bytesPerDbLetter: BYTES_PER_TARGET_LETTER[command.program],
    keepsDatabaseWhole: command.program === 'nhmmer',
    async measureQueries(path, request) {
      const queries = await openQueries(new HmmerCommand(commandFor(path, 'unread')), request);
      const sizes = querySizes(queries);
      return { ...sizes, longestLetters: sizes.longestUnitLetters };
    },
    async measureDatabase(path, request) {
      return targetSizes(await openTargets(new HmmerCommand(commandFor('unread', path)), request));
    },
  };
}
