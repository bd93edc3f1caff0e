// Joins consecutive queries' results into one document, in any of BLAST's formats.
import { type ByteWriter, utf8AsLatin1 } from '../../../formats/byte-writer.js';
import {
  joinArchives,
  joinAsnBinary,
  joinAsnText,
} from '../../../merge/reports/join-alignments.js';
import { joinCommentedTables } from '../../../merge/reports/join-commented-tables.js';
import {
  joinReports,
  type Part,
  type ReportSink,
  singleFile,
} from '../../../merge/reports/join-reports.js';
import { joinSam } from '../../../merge/reports/join-sam.js';
import { joinHeadedTables } from '../../../merge/reports/join-tables.js';
import { cutsBatches, layoutOf } from './layouts.js';
import type { LegacyTitles } from './legacy-titles.js';
import type { Settings } from './settings.js';

function joinSamParts(
  parts: Part[],
  output: ByteWriter,
  command: string[],
  settings: Settings,
): void {
  const commandLine = utf8AsLatin1(command.map(word => `${word} `).join(''));
  const queriesAre = /\bSR\b/.test(settings.formatDetails) ? 'reads' : 'references';
  joinSam(parts, { commandLine, queriesAre }, output);
}

/** A report goes to `sink`, if that is given, and not to `output`. */
export function joinParts(
  parts: Part[],
  output: ByteWriter,
  command: string[],
  settings: Settings,
  sink?: ReportSink,
): void {
  if (settings.verbatim) return output.file(parts[0]!.path);
  const names = {
    databaseName: utf8AsLatin1(settings.databaseName),
    subjectName: settings.subjectName && utf8AsLatin1(settings.subjectName),
  };
  const { hasRounds = false } = settings;
  switch (settings.format) {
    case 6:
    case 10:
    case 18:
      return parts.forEach(({ path }) => output.file(path));
    case 7: {
      const joining = { ...names, cutsBatches: cutsBatches(settings), hasRounds };
      return joinCommentedTables(parts, joining, output);
    }
    case 20:
      return joinHeadedTables(parts, output);
    case 11:
      // psiblast writes a record for each round, so a query has several.
      return (hasRounds ? joinAsnText : joinArchives)(parts, names, output);
    case 8:
    case 12:
      return joinAsnText(parts, names, output);
    case 9:
      return joinAsnBinary(parts, output);
    case 17:
      return joinSamParts(parts, output, command, settings);
    default: {
      const layout = layoutOf(settings);
      return joinReports(parts, layout, names, sink ?? singleFile(layout, output));
    }
  }
}

export function partOf(
  path: string,
  segment: number,
  settings: Settings,
  titles: LegacyTitles,
): Part {
  const [before, first, last] = settings.segments[segment]!;
  const { numberedQueries, countedQueries, format } = settings;
  const mayOmit = (query: number): boolean => format === 5 && titles.has(before + query);
  return {
    path,
    queryOffset: numberedQueries ? before : 0,
    queries: countedQueries ? last - first + 1 : undefined,
    numbers: numberedQueries && countedQueries ? { first, last, mayOmit } : undefined,
  };
}
