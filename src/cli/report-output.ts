import type { Argv } from 'yargs';
import type { Report } from '../report/description.js';
import { PARSING } from './command.js';

const OUTPUT = 'Output:';

export interface OutputArguments {
  out: string[] | undefined;
  json: boolean | undefined;
}

/** Only --out gathers its values. Of any other repeated option, the last counts. */
function keepLastValues(args: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(args)) {
    if (Array.isArray(value) && !['_', '--', 'out'].includes(name)) args[name] = value.at(-1);
  }
}

export function withOutputOptions<T>(yargs: Argv<T>): Argv<T & OutputArguments> {
  return yargs
    .parserConfiguration({
      ...PARSING,
      'duplicate-arguments-array': true,
      'greedy-arrays': false,
      'boolean-negation': false,
    })
    .middleware(keepLastValues, true)
    .option('out', {
      type: 'string',
      array: true,
      requiresArg: true,
      group: OUTPUT,
      describe: 'Also write a .html, .md, .csv or .json file; may be repeated (default: no file)',
    })
    .option('json', {
      type: 'boolean',
      group: OUTPUT,
      describe: 'Print JSON (default: a summary as text)',
    });
}

/** Makes a report, writes its files and prints it. Returns the exit status. */
export async function printReport(
  { out = [], json }: OutputArguments,
  make: () => Promise<Report>,
): Promise<number> {
  const { asJson, refuseBadReportPaths, saveReport } = await import('../report/formats.js');
  refuseBadReportPaths(out);
  const report = await make();
  for (const path of out) await saveReport(report, path);
  const { asTerminalSummary } = await import('./report-terminal.js');
  process.stdout.write(json ? asJson(report) : asTerminalSummary(report));
  if (out.length > 0) console.error(`Wrote ${out.join(', ')}.`);
  return 0;
}
