import { RunError } from '../../errors.js';
import type { ByteWriter } from '../../formats/byte-writer.js';
import { linesOf } from '../../formats/line-reader.js';
import { brokenAssumption } from '../query-order.js';
import { type Names, type Part, refuseWrongCount } from './join-reports.js';
import { shiftQueryNumbers } from './layout.js';

const CLOSING = '# BLAST processed ';
const OPENING_OR_CLOSING = /^# ((PSI|RPS)?T?BLAST[NPX]?|BLAST processed) /;
const LATER_ROUND = /^# Iteration: (?!1\n)/;

export interface TableJoining extends Names {
  /** Whether a segment may hold only a part of one of the unsplit run's batches. */
  cutsBatches: boolean;
  /** Whether it is psiblast's table, whose counts of hits include those that it does not show. */
  hasRounds: boolean;
}

/** Copies one segment's queries, and returns how many there were, counting each round. */
function copyQueries(
  part: Part,
  database: string,
  { cutsBatches, hasRounds }: TableJoining,
  output: ByteWriter,
): number {
  const { path, queryOffset } = part;
  let count = 0;
  let untitled = false;
  let previous = '';
  let announcedRows = 0;
  let rows = 0;
  let laterRounds = 0;
  for (const line of linesOf(path)) {
    if (!line.startsWith('# ')) {
      rows++;
      output.text(untitled ? shiftQueryNumbers(line, queryOffset) : line);
      previous = line;
      continue;
    }
    if (OPENING_OR_CLOSING.test(line)) {
      if (rows !== announcedRows && !hasRounds) {
        const finding = `query ${count} has ${rows} rows, but BLAST counted ${announcedRows}`;
        throw brokenAssumption(path, finding);
      }
      rows = 0;
      announcedRows = 0;
      // BLAST omits the count when every query of a batch is unsearchable, which a small segment
      // can cause.
      if (cutsBatches && previous.startsWith('# Database: ')) output.text('# 0 hits found\n');
    }
    previous = line;
    if (line.startsWith(CLOSING)) continue;
    const renamesDatabase = database && line.startsWith('# Database: ');
    output.text(renamesDatabase ? `# Database: ${database}\n` : line);
    const hitCount = /^# (\d+) hits found\n/.exec(line);
    if (hitCount) announcedRows = Number(hitCount[1]);
    if (LATER_ROUND.test(line)) laterRounds++;
    if (line.startsWith('# Query: ')) {
      count++;
      untitled = line === '# Query: \n';
    }
  }
  if (!previous.startsWith(CLOSING)) {
    throw new RunError(
      `${path}: this report stops before its closing line; delete it and submit the run again`,
    );
  }
  refuseWrongCount(part, count - laterRounds);
  return count;
}

/** Joins format 7, whose last line counts the queries. */
export function joinCommentedTables(
  parts: Part[],
  joining: TableJoining,
  output: ByteWriter,
): void {
  const { databaseName, subjectName } = joining;
  const database =
    subjectName === undefined
      ? databaseName
      : `User specified sequence set (Input: ${subjectName})`;
  let total = 0;
  for (const part of parts) total += copyQueries(part, database, joining, output);
  output.text(`${CLOSING}${total} queries\n`);
}
