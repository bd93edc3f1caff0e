import { basename, join } from 'node:path';
import { asBytes, type ByteWriter } from '../../formats/byte-writer.js';
import { filePerQuery } from '../../merge/reports/file-per-query.js';
import { joinAsnBinary, joinAsnText } from '../../merge/reports/join-alignments.js';
import { joinCommentedTables } from '../../merge/reports/join-commented-tables.js';
import { joinReports, type Part, singleFile } from '../../merge/reports/join-reports.js';
import { joinSam } from '../../merge/reports/join-sam.js';
import { counted } from '../../words.js';
import { neededOutputs, publishOutput } from '../output.js';
import { queriesAtLimit } from '../search/stages.js';
import type { TaskContext } from '../workload.js';
import { layoutOf } from './layouts.js';
import type { Settings } from './settings.js';

function joinParts(parts: Part[], output: ByteWriter, { run, staging }: TaskContext, settings: Settings): void {
  const names = { databaseName: asBytes(settings.databaseName), subjectName: settings.subjectName && asBytes(settings.subjectName) };
  switch (settings.format) {
    case 6:
    case 10:
    case 18:
      return parts.forEach(({ path }) => output.file(path));
    case 7:
      return joinCommentedTables(parts, names, output);
    case 8:
    case 11:
    case 12:
      return joinAsnText(parts, names, output);
    case 9:
      return joinAsnBinary(parts, output);
    case 17: {
      const commandLine = asBytes(run.plan.command.map(word => `${word} `).join(''));
      return joinSam(parts, { commandLine, queriesAre: /\bSR\b/.test(settings.formatDetails) ? 'reads' : 'references' }, output);
    }
    case 13:
    case 14: {
      const sink = filePerQuery(run.plan.output.path, settings.format === 13 ? 'json' : 'xml', output, path => join(staging, basename(path)));
      return joinReports(parts, layoutOf(settings), names, sink);
    }
    default:
      return joinReports(parts, layoutOf(settings), names, singleFile(layoutOf(settings), output));
  }
}

export function joinTask(context: TaskContext, settings: Settings): void {
  const parts = neededOutputs(context, 'hits').map((path, segment): Part => {
    const [before, first, last] = settings.segments[segment]!;
    return { path, queryOffset: settings.numberedQueries ? before : 0, queries: settings.countedQueries ? last - first + 1 : undefined };
  });
  const atLimit = context.run.plan.dbSegments > 1 ? queriesAtLimit(context) : 0;
  publishOutput(context, output => {
    joinParts(parts, output, context, settings);
    if (atLimit === 0) return [];
    return [
      `${counted(atLimit, 'query', 'queries')} reached the hit limit of ${counted(settings.hitLimit, 'subject')}. Unsplit BLAST may drop good hits ` +
        'early for such a query; these hits are at least as good, rank by rank. Use --identical for exactly its output.',
    ];
  });
}
