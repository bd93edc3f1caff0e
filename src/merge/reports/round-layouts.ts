// psiblast's reports, which have a section for each round of a query's search.
import { type Layout, type Section, shiftQueryNumbers } from './layout.js';
import { xmlLayout } from './structured-layouts.js';

const ROUND_LINE = /^(?:<b>)?Results from round (\d+)/;
/** The blank lines between the last round and the description of the database. */
const BEFORE_EPILOG = '\n\n';

/** Formats 0 to 4. Each round is laid out like a query of the other programs. */
export function textRoundsLayout(ordinary: Layout): Layout {
  return {
    ...ordinary,
    sectionOf(line, section, previous) {
      const isBetweenRounds = section === 'prolog' || section === 'tail';
      if (isBetweenRounds && ROUND_LINE.test(line)) return 'head';
      return ordinary.sectionOf(line, section, previous);
    },
    isLaterRound: head => Number(ROUND_LINE.exec(head)?.[1]) > 1,
    relabel(text, section, context) {
      const relabelled = ordinary.relabel(text, section, context);
      if (section === 'epilog') return BEFORE_EPILOG + relabelled;
      const isLast = section === 'tail' && relabelled.endsWith(`\n${BEFORE_EPILOG}`);
      return isLast ? relabelled.slice(0, -BEFORE_EPILOG.length) : relabelled;
    },
  };
}

/** Format 5 numbers the rounds of all queries together. Only its ID shows whose a round is. */
export const xmlRoundsLayout: Layout = {
  ...xmlLayout,
  isLaterRound: (head, previousHead) =>
    xmlLayout.queryNumber!(head) === xmlLayout.queryNumber!(previousHead),
};

/** Lines that tell a query's ID or a message, in JSON and XML2. */
const ID_LINE = /^ *(?:"query_id": "|<query-id>)/;
const MESSAGE_LINE = /^ *(?:"message": "|<message>)/;
const RESULTS_END = /^ {6}(?:\}|<\/results>)\n$/;

/**
 * Formats 13 to 16 hold all rounds within the query's one report. Its head ends with the first ID,
 * and its rounds are read as its hits.
 */
export function nestedRoundsLayout(ordinary: Layout): Layout {
  const sectionOf = (line: string, section: Section, previous: string): Section => {
    if (section === 'head') return ID_LINE.test(previous) ? 'hits' : section;
    if (section === 'hits') return RESULTS_END.test(line) ? 'tail' : section;
    return ordinary.sectionOf(line, section, previous);
  };
  return {
    ...ordinary,
    sectionOf,
    relabelHits: (_, context) => line => {
      if (ID_LINE.test(line)) return shiftQueryNumbers(line, context.queryOffset);
      if (!MESSAGE_LINE.test(line)) return line;
      return `${ordinary.relabel(line.slice(0, -1), 'tail', context)}\n`;
    },
  };
}
