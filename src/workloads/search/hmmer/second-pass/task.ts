// A merge task searches each of its queries again, against the targets that the segments found.
// HMMER then has all of a query's hits, so it counts --domZ, ranks and formats as it would unsplit.
import { join } from 'node:path';
import { ByteWriter } from '../../../../formats/byte-writer.js';
import { readRange } from '../../../../formats/read-range.js';
import { upTo } from '../../../../numbers.js';
import type { RunFolder } from '../../../../run-folder/run-folder.js';
import { finishedOutputs } from '../../../output.js';
import type { TaskContext } from '../../../workload.js';
import { readTable } from '../../tables.js';
import { QUERY_COPY, QUERY_TABLE, readSegments } from '../../task-queries.js';
import { HmmerCommand } from '../command.js';
import { formatOf, recordsOf } from '../inputs/records.js';
import { OUTPUT_FILES } from '../options.js';
import { type Part, PartJoiner, readPart, unexpectedOutput } from '../parts.js';
import { MERGE_TABLE, type Settings } from '../settings.js';
import { keptWidths, reportable, type Widths } from './kept-hits.js';
import { type Findings, findingsIn } from './nominees.js';
import { Searcher, type Target } from './searcher.js';
import { type Summary, withWholeCounts } from './statistics.js';
import { widenPfamTable, widenReport, widenTable } from './widen.js';

const DEFAULT_LINE_WIDTH = 120;

/** For the queries from `first` to `last`, which count from 1 and may span several segments. */
function* findingsFor(run: RunFolder, first: number, last: number): Generator<Findings, void> {
  const { querySegments, dbSegments } = run.plan;
  for (const [segment, row] of readSegments(run.file(QUERY_TABLE)).entries()) {
    if (row.lastQuery < first || row.firstQuery > last) continue;
    const tasks = upTo(dbSegments).map(dbSegment => dbSegment * querySegments + segment);
    const paths = finishedOutputs(run, run.stage('search'), tasks, 'hits');
    let query = row.firstQuery;
    for (const findings of findingsIn(paths, Math.min(last, row.lastQuery) - query + 1)) {
      if (query >= first) yield findings;
      query++;
    }
  }
}

function* queriesFrom(
  path: string,
  offset: number,
  { program }: HmmerCommand,
  { queryFormat }: Settings,
): Generator<Buffer, void> {
  for (const record of recordsOf(path, queryFormat, offset)) {
    if (record.letters === 0 && program === 'phmmer') continue;
    yield readRange(path, record.offset, record.end - record.offset).data;
  }
}

/** HMMER refuses an empty file, so a query without nominees searches one real target. */
function anyTarget(path: string): Target {
  const [first] = recordsOf(path, formatOf(path));
  if (!first) throw unexpectedOutput(path, 'it no longer holds the targets');
  return { offset: first.offset, bytes: first.end - first.offset, name: '' };
}

function lineWidthOf(command: HmmerCommand): number {
  if (command.has('--notextw')) return Infinity;
  return Number(command.value('--textw') ?? DEFAULT_LINE_WIDTH);
}

/** One query's output, as the unsplit search would have it. */
function unsplitPart(
  path: string,
  option: string,
  command: HmmerCommand,
  { widths, summary }: { widths: Widths; summary: Summary },
): Part {
  const part = readPart(path, option);
  if (option === '-A') return part;
  if (option === '--pfamtblout') return { ...part, body: widenPfamTable(part.body, widths) };
  if (option !== '-o') return widenTable(part, widths);
  const widened = widenReport(part.body, widths, lineWidthOf(command));
  return { ...part, body: withWholeCounts(widened, summary, path) };
}

export function secondPassTask(context: TaskContext, settings: Settings): void {
  const { run, task, scratch } = context;
  const pass = settings.secondPass!;
  const command = new HmmerCommand(run.plan.command);
  const [offset = 0, first = 0, last = 0] = [...readTable(run.file(MERGE_TABLE))][task]!;
  const queries = queriesFrom(run.file(QUERY_COPY), offset, command, settings);
  const searcher = new Searcher(context, command, pass);
  const standIn = anyTarget(pass.targetPath);
  const outputs = ['-o', ...settings.sideOutputs.map(({ option }) => option)].map(option => {
    const writer = new ByteWriter(join(scratch, OUTPUT_FILES[option]!));
    return { option, writer, joiner: new PartJoiner(writer) };
  });

  for (const { counts, nominees } of findingsFor(run, first, last)) {
    const query = queries.next().value;
    if (!query) throw unexpectedOutput(run.file(QUERY_COPY), 'it has too few queries');
    searcher.setQuery(query);
    const widths = keptWidths(nominees, command, nominee => searcher.keeps(nominee));
    const targets: Target[] = reportable(nominees, command, pass.targets);
    if (targets.length === 0) targets.push(standIn);
    searcher.search(targets);
    const summary = { counts, searched: targets.length, statesZ: command.has('-Z') };
    for (const { option, joiner } of outputs) {
      joiner.add(unsplitPart(searcher.outputOf(option), option, command, { widths, summary }));
    }
  }
  for (const { writer, joiner } of outputs) {
    joiner.finish();
    writer.close();
  }
}
