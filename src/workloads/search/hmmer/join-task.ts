// Joins the parts of each output, in the order of their queries.
import { renameSync, rmSync, statSync } from 'node:fs';
import { ByteWriter } from '../../../formats/byte-writer.js';
import { temporaryNameFor } from '../../../run-folder/atomic-write.js';
import { refuseChangedInputs } from '../../../run-folder/fingerprint.js';
import { neededOutputs, publishOutput } from '../../output.js';
import type { TaskContext } from '../../workload.js';
import { readTable } from '../tables.js';
import { QUERY_TABLE, readSegments } from '../task-queries.js';
import { HmmerCommand } from './command.js';
import { OUTPUT_FILES } from './options.js';
import { blocksBetween, type Part, PartJoiner, readPart, unexpectedOutput } from './parts.js';
import { MERGE_TABLE, type Settings } from './settings.js';
import { ALIGNMENT_SAVED, userHeader, userReportLines, userTrailer } from './user-lines.js';

const RECORD_END = /^\/\/\n/gm;

const countIn = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0;

/** How many queries each part is for. */
function queryCounts({ run }: TaskContext, settings: Settings): number[] {
  if (settings.secondPass) {
    return [...readTable(run.file(MERGE_TABLE))].map(([, first = 0, last = 0]) => last - first + 1);
  }
  return readSegments(run.file(QUERY_TABLE)).map(row => row.lastQuery - row.firstQuery + 1);
}

/** Passes the lines on, and then checks how many records they held. */
function* withRecords(blocks: Iterable<string>, expected: number, path: string): Generator<string> {
  let records = 0;
  for (const block of blocks) {
    records += countIn(block, RECORD_END);
    yield block;
  }
  if (records === expected) return;
  throw unexpectedOutput(path, `expected the results of ${expected} queries, found ${records}`);
}

class OutputJoin {
  readonly #command: HmmerCommand;
  /** For each part, how many alignments its report says that -A got. */
  readonly #alignments: number[] = [];
  /** Absent if the queries are in a format that hpcgen does not read. */
  readonly #queries?: number[];

  constructor(
    private readonly context: TaskContext,
    private readonly settings: Settings,
  ) {
    this.#command = new HmmerCommand(context.run.plan.command);
    if (settings.queryFormat !== 'other') this.#queries = queryCounts(context, settings);
  }

  /** The report must be written first. */
  write(option: string, output: ByteWriter): void {
    const joiner = new PartJoiner(output);
    for (const [index, path] of neededOutputs(this.context, OUTPUT_FILES[option]!).entries()) {
      joiner.add(option === '-o' ? this.#report(path, index) : this.#side(path, index, option));
    }
    joiner.finish();
  }

  #report(path: string, index: number): Part {
    const { head, body, tail } = readPart(path, '-o', blocksBetween);
    const blocks = this.#command.has('-A') ? this.#withAlignmentLines(body, index) : body;
    return {
      head: userHeader(head, this.#command, this.settings.threadsLine),
      body: this.#queries ? withRecords(blocks, this.#queries[index]!, path) : blocks,
      tail,
    };
  }

  *#withAlignmentLines(blocks: Iterable<string>, index: number): Generator<string> {
    let alignments = 0;
    for (const block of blocks) {
      alignments += countIn(block, ALIGNMENT_SAVED);
      yield userReportLines(block, this.#command);
    }
    this.#alignments[index] = alignments;
  }

  #side(path: string, index: number, option: string): Part {
    const { head, body, tail } = readPart(path, option, blocksBetween);
    return {
      head: this.settings.omitsTableHeading ? [] : head,
      body: option === '-A' ? withRecords(body, this.#alignments[index]!, path) : body,
      tail: userTrailer(tail, this.#command),
    };
  }
}

export function joinTask(context: TaskContext, settings: Settings): void {
  const { inputs, streams = [] } = context.run.plan;
  const join = new OutputJoin(context, settings);
  const drafts = settings.sideOutputs.map(side => ({
    ...side,
    draft: temporaryNameFor(side.path),
  }));
  try {
    publishOutput(context, report => {
      join.write('-o', report);
      for (const { option, draft } of drafts) {
        ByteWriter.to(draft, output => join.write(option, output), true);
      }
      // No output appears until all are whole.
      refuseChangedInputs(inputs.filter(input => !input.copied));
      for (const { option, draft, path } of drafts) {
        // nhmmer makes no such file if its queries are models already.
        const isUnused = option === '--hmmout' && statSync(draft).size === 0;
        if (!isUnused || streams.some(stream => stream.path === path)) renameSync(draft, path);
      }
      return [];
    });
  } finally {
    for (const { draft } of drafts) rmSync(draft, { force: true });
  }
}
