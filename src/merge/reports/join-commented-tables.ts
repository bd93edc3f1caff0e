import { RunError } from '../../errors.js';
import type { ByteWriter } from '../../formats/byte-writer.js';
import { linesOf } from '../../formats/line-reader.js';
import type { Names, Part } from './join-reports.js';
import { shiftQueryNumbers } from './layout.js';

/** Joins format 7, whose last line counts the queries. */
export function joinCommentedTables(parts: Part[], { databaseName, subjectName }: Names, output: ByteWriter): void {
  const database = subjectName === undefined ? databaseName : `User specified sequence set (Input: ${subjectName})`;
  let total = 0;
  for (const { path, queryOffset, queries } of parts) {
    let count = 0;
    let untitled = false;
    let previous = '';
    for (const line of linesOf(path)) {
      // BLAST omits the count when every query of a batch is unsearchable, which a small segment can bring about.
      if (parts.length > 1 && previous.startsWith('# Database: ') && /^# (T?BLAST[NPX]|BLAST processed) /.test(line)) output.text('# 0 hits found\n');
      previous = line;
      if (!line.startsWith('# ')) {
        output.text(untitled ? shiftQueryNumbers(line, queryOffset) : line);
      } else if (database && line.startsWith('# Database: ')) {
        output.text(`# Database: ${database}\n`);
      } else if (!line.startsWith('# BLAST processed ')) {
        output.text(line);
        if (!line.startsWith('# Query: ')) continue;
        count++;
        untitled = line === '# Query: \n';
      }
    }
    if (!previous.startsWith('# BLAST processed ') || count !== (queries ?? count)) {
      throw new RunError(`${path}: expected a whole report on ${queries ?? 'its'} queries, found ${count}`);
    }
    total += count;
  }
  output.text(`# BLAST processed ${total} queries\n`);
}
