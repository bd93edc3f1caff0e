// Compares the command's result on the whole sample with its joined results on the halves.
// templates/tasks/each/check.sh has left each run's parts in a folder of its own.
import { copyFileSync, existsSync, statSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { ByteWriter } from '../../formats/byte-writer.js';
import { LineReader } from '../../formats/line-reader.js';
import { readRange } from '../../formats/read-range.js';
import { WARNINGS } from '../warnings.js';
import type { TaskContext } from '../workload.js';
import { type Difference, firstDifference, quoteDifference } from './difference.js';
import { ignoredPattern } from './ignored-text.js';
import { joinParts, refusal } from './join-parts.js';
import {
  OPEN_ENDED,
  optionFor,
  type Output,
  partName,
  type Settings,
  settingsOf,
} from './settings.js';

/** Asks the script to run the command on the whole sample again, into the folder "again". */
const REPEAT_REQUEST = 'repeat';
const GO_ON = 'To run anyway, add --no-check after "each".';
const RUN_TITLES = {
  whole: 'whole sample',
  again: 'second run',
  'half-1': 'first half',
  'half-2': 'second half',
};
type RunName = keyof typeof RUN_TITLES;

function lacksFinalLineFeed(path: string): boolean {
  const { size } = statSync(path);
  return size > 0 && readRange(path, size - 1, 1).data.toString() !== '\n';
}

/** The check of one output. */
class OutputCheck {
  readonly part: string;
  readonly #ignored: RegExp | undefined;

  constructor(
    private readonly context: TaskContext,
    readonly output: Output,
    index: number,
  ) {
    this.part = partName(index);
    this.#ignored = ignoredPattern(settingsOf(context.run).ignore);
  }

  pathIn(name: RunName): string {
    return join(this.context.scratch, name, this.part);
  }

  /** Throws if the real join would refuse the halves. */
  requireJoinable(): void {
    this.#join(['half-1', 'half-2'], settingsOf(this.context.run));
  }

  /** Joins these runs' parts whatever their headers and IDs, so that any difference is shown. */
  joined(...names: RunName[]): string {
    const settings = settingsOf(this.context.run);
    return this.#join(names, { ...settings, checks: false, allowsDuplicateIds: true });
  }

  #join(names: RunName[], settings: Settings): string {
    const { scratch } = this.context;
    const path = `${this.pathIn(names[0]!)}.joined`;
    const parts = names.map(name => ({ path: this.pathIn(name), title: RUN_TITLES[name] }));
    ByteWriter.to(path, writer => joinParts(parts, this.output, settings, writer, scratch));
    return path;
  }

  differenceFromWhole(...names: RunName[]): Difference | undefined {
    return firstDifference(this.joined('whole'), this.joined(...names), this.#ignored);
  }

  /** Copies the two results beside the log, and returns a line that names them. */
  keep(label: string, ...names: RunName[]): string {
    const { run, stage, task } = this.context;
    const stem = run.log(stage, task).replace(/log$/, '');
    copyFileSync(this.joined('whole'), `${stem}whole`);
    copyFileSync(this.joined(...names), stem + label);
    const shortStem = relative(run.plan.workingDirectory, stem);
    return `Both results are kept: ${shortStem}whole and ${shortStem}${label}`;
  }
}

function adviceOn(check: OutputCheck, { lines: [, splitLine] }: Difference): string {
  const { output } = check;
  if (output.join === 'plain' && splitLine?.startsWith('##gff-version')) {
    return `For GFF3, add "${optionFor(output, '--join', 'gff3')}".`;
  }
  const wholeStart = new LineReader(check.pathIn('whole')).line();
  const halfStart = new LineReader(check.pathIn('half-2')).line();
  if (splitLine === wholeStart && splitLine === halfStart) {
    return `If that line begins a header, add "${optionFor(output, '--header-lines', 'N')}".`;
  }
  return 'Sorting, clustering, running numbers, totals and training on the input all do this.';
}

function refuseSplit(check: OutputCheck, difference: Difference): never {
  const { title } = check.output;
  const unsteady = check.differenceFromWhole('again');
  if (unsteady) {
    throw refusal(
      'the split cannot be checked, because two runs on the same sample give different results.',
      `They differ at line ${unsteady.lineNumber} of ${title}:`,
      ...quoteDifference(['first run', unsteady.lines[0]], ['second run', unsteady.lines[1]]),
      check.keep('again', 'again'),
      "Time stamps, random numbers, threads and the path of the task's folder can cause this.",
      `Give the text that may differ with --ignore REGEX. ${GO_ON}`,
    );
  }
  throw refusal(
    'splitting the input changes the result of this command, so the main work has not started.',
    `On a sample, the results differ at line ${difference.lineNumber} of ${title}:`,
    ...quoteDifference(['whole', difference.lines[0]], ['in halves', difference.lines[1]]),
    check.keep('halves', 'half-1', 'half-2'),
    adviceOn(check, difference),
    GO_ON,
  );
}

export function checkSplit(context: TaskContext): void {
  const { run, scratch } = context;
  const checks = settingsOf(run).outputs.map((output, at) => new OutputCheck(context, output, at));
  for (const check of checks) {
    const difference = check.differenceFromWhole('half-1', 'half-2');
    if (!difference) continue;
    if (existsSync(check.pathIn('again'))) refuseSplit(check, difference);
    writeFileSync(join(scratch, REPEAT_REQUEST), '');
    return;
  }

  for (const check of checks) check.requireJoinable();

  const openEnded = checks.filter(check => lacksFinalLineFeed(check.pathIn('half-1')));
  writeFileSync(join(scratch, OPEN_ENDED), openEnded.map(({ part }) => `${part}\n`).join(''));

  // This replaces the command's warnings on the sample, which are not about the user's own input.
  const unseen = checks.filter(check => statSync(check.pathIn('whole')).size === 0);
  const warnings = unseen.map(
    ({ output }) =>
      `Warning: the command wrote nothing to ${output.title} for the sample, so the check of ` +
      'the split could show nothing. --sample-records makes the sample larger.\n',
  );
  writeFileSync(join(scratch, WARNINGS), warnings.join(''));
}
