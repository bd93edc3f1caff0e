import { RunError } from '../../errors.js';
import { asBytes, type ByteWriter } from '../../formats/byte-writer.js';
import { LineReader } from '../../formats/line-reader.js';
import { joinReports, singleFile } from '../../merge/reports/join-reports.js';
import type { Settings } from './settings.js';
import { diamondXmlLayout } from './xml-layout.js';

const PAIRWISE_HEADER = /^(BLAST[PX] .*)?\n$/;
const SAM_HEADER = /^@(HD|PG|CO|mm)\t/;

function headerOf(path: string, pattern: RegExp): string {
  const reader = new LineReader(path);
  let header = '';
  for (let line = reader.line(); line !== undefined && pattern.test(line); line = reader.line()) header += line;
  if (!header) throw new RunError(`${path}: this report lacks the header that hpcgen knows; plan again with --identical`);
  return header;
}

function joinUnderFirstHeader(paths: string[], pattern: RegExp, output: ByteWriter, rewrite = (header: string): string => header): void {
  paths.forEach((path, segment) => {
    const header = headerOf(path, pattern);
    if (segment === 0) output.text(rewrite(header));
    output.file(path, header.length);
  });
}

/** Joins the results of consecutive query segments into the document that `command` would have written. */
export function joinResults(paths: string[], settings: Settings, command: string[], output: ByteWriter): void {
  switch (settings.join) {
    case 'pairwise':
      return joinUnderFirstHeader(paths, PAIRWISE_HEADER, output);
    case 'sam': {
      const invocation = asBytes(command.join(' ').replace(/[\t\n]/g, ' '));
      return joinUnderFirstHeader(paths, SAM_HEADER, output, header => header.replace(/(?<=\tCL:)[^\n]*/, () => invocation));
    }
    case 'xml': {
      const parts = paths.map((path, segment) => ({ path, queryOffset: settings.queriesBefore[segment]! }));
      const layout = diamondXmlLayout();
      return joinReports(parts, layout, { databaseName: asBytes(settings.databaseName) }, singleFile(layout, output));
    }
    default:
      output.text(asBytes(settings.header));
      for (const path of paths) output.file(path);
  }
}
