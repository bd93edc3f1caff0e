import { utf8AsLatin1 } from '../../../formats/byte-writer.js';
import { shiftMessage } from '../../../merge/reports/messages.js';
import type { Plan } from '../../../run-folder/plan-schema.js';
import type { RewordWarning } from '../../workload.js';
import { settingsSchema } from './settings.js';

/** Where a message about one query begins. */
const QUERY_MESSAGE = /^((?:Warning|Error): \[\w+\] )(Query_\d+\b.*)/s;
/** The label of a query that has its own number as its title. */
const ADDED_TITLE = /(?<=\] )(Query_\d+) \1(?=: )/;

/** Adds to the number of the query that a warning is about. */
export function shiftWarning(line: string, offset: number): string {
  return line.replace(
    QUERY_MESSAGE,
    (_, start: string, message: string) => start + shiftMessage(message, offset),
  );
}

/** Gives a warning the user's own query number and database name. */
export function blastWarningRewriter({ settings: stored, stages }: Plan): RewordWarning {
  const settings = settingsSchema.parse(stored);
  // The merges have the messages about queries, since a search that writes an archive gives none.
  const queryStage = stages.some(({ name }) => name === 'merge') ? 'merge' : 'search';
  return (line, stage, task) => {
    const [before] = settings.segments[task % settings.segments.length]!;
    const offset = settings.numberedQueries && stage === queryStage ? before : 0;
    const shifted = shiftWarning(line, offset);
    const renumbered = settings.addsTitles ? shifted.replace(ADDED_TITLE, '$1') : shifted;
    if (!settings.databaseName) return renumbered;
    const typedName = utf8AsLatin1(settings.databaseName);
    return renumbered.replaceAll(utf8AsLatin1(settings.wholeDatabase), () => typedName);
  };
}
