// Compares the command's result on the whole sample with its joined results on the halves.
// templates/tasks/each/check.sh has left each run's parts in a folder of its own.
import { copyFileSync, existsSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { ByteWriter } from '../../formats/byte-writer.js';
import { WARNINGS } from '../warnings.js';
import type { TaskContext } from '../workload.js';
import { adviceOn } from './advice.js';
import { type Difference, firstDifference, quoteDifference } from './difference.js';
import { ignoredPattern } from './ignored-text.js';
import { firstLines, joinParts, refusal } from './join-parts.js';
import { lacksFinalLineFeed, OPEN_ENDED, openEndedRow } from './open-ended.js';
import { type Output, partName, type Settings, settingsOf } from './settings.js';

/** Asks the script for the runs "again", "alone-1" and "alone-2", to explain a difference. */
const REPEAT_REQUEST = 'repeat';
const GO_ON = 'To run anyway, add --no-check after "each".';
const RUN_TITLES = {
  whole: 'whole sample',
  again: 'second run',
  'half-1': 'first half',
  'half-2': 'second half',
  'alone-1': 'first half',
  'alone-2': 'second half',
};
type RunName = keyof typeof RUN_TITLES;
/** These ran at the same time, if there was room for that. */
const HALVES: RunName[] = ['half-1', 'half-2'];
const HALVES_ALONE: RunName[] = ['alone-1', 'alone-2'];

/** The check of one output. */
class OutputCheck {
  readonly part: string;
  addsLineFeeds = false;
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

  isOpenEnded(): boolean {
    return HALVES.some(name => lacksFinalLineFeed(this.pathIn(name)));
  }

  /** Line feeds are left out only if the sample shows that the command's own output has none. */
  chooseSeparator(): void {
    if (!this.isOpenEnded()) return;
    const agreesWithout = !this.differenceFromWhole(...HALVES);
    this.addsLineFeeds = true;
    if (agreesWithout && this.differenceFromWhole(...HALVES)) this.addsLineFeeds = false;
  }

  /** Throws if the real join would refuse the halves. */
  requireJoinable(): void {
    this.#join(HALVES, settingsOf(this.context.run));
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
    const how = { ...this.output, addsLineFeeds: this.addsLineFeeds };
    ByteWriter.to(path, writer => joinParts(parts, how, settings, writer, scratch));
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

function refuseUnsteady(check: OutputCheck, { lineNumber, lines }: Difference): never {
  throw refusal(
    'the split cannot be checked, because two runs on the same sample give different results.',
    `They differ at line ${lineNumber} of ${check.output.title}:`,
    ...quoteDifference(['first run', lines[0]], ['second run', lines[1]]),
    check.keep('again', 'again'),
    "Time stamps, random numbers, threads and the path of the task's folder can cause this.",
    `Give the text that may differ with --ignore REGEX. ${GO_ON}`,
  );
}

function refuseSharing(check: OutputCheck, { lineNumber, lines }: Difference): never {
  throw refusal(
    'the result of this command changes when two copies run at the same time, as tasks do.',
    `On a sample, the results differ at line ${lineNumber} of ${check.output.title}:`,
    ...quoteDifference(['alone', lines[0]], ['two at once', lines[1]]),
    check.keep('halves', ...HALVES),
    'If it uses a fixed path such as /tmp/query.fa, change that to a relative path, or use mktemp.',
    GO_ON,
  );
}

function refuseSplit(check: OutputCheck, difference: Difference): never {
  const { lineNumber, lines } = difference;
  const results = {
    whole: check.joined('whole'),
    joinedHalves: check.joined(...HALVES_ALONE),
    secondHalf: check.pathIn('alone-2'),
  };
  throw refusal(
    'splitting the input changes the result of this command, so the main work has not started.',
    `On a sample, the results differ at line ${lineNumber} of ${check.output.title}:`,
    ...quoteDifference(['whole', lines[0]], ['in halves', lines[1]]),
    check.keep('halves', ...HALVES_ALONE),
    ...adviceOn(check.output, results, difference),
    GO_ON,
  );
}

function refuseWithCause(check: OutputCheck, difference: Difference): never {
  const unsteady = check.differenceFromWhole('again');
  if (unsteady) refuseUnsteady(check, unsteady);
  const bySplit = check.differenceFromWhole(...HALVES_ALONE);
  if (bySplit) refuseSplit(check, bySplit);
  refuseSharing(check, difference);
}

function warningsOf(check: OutputCheck): string[] {
  const { title, headerLines, join: method } = check.output;
  const warnings: string[] = [];
  const isEmpty = (name: RunName): boolean =>
    firstLines(check.pathIn(name), headerLines + 1).length <= headerLines;
  if (HALVES.some(isEmpty)) {
    warnings.push(
      `Warning: the command wrote too little to ${title} for the sample, so the check of the ` +
        'split could show little or nothing. --sample-records makes the sample larger.\n',
    );
  }
  const whole = check.pathIn('whole');
  if (method === 'gff3' && firstDifference(whole, check.joined('whole'), undefined)) {
    warnings.push(
      `Warning: ${title} is one GFF3 document, with one header and any sequences at the end. ` +
        'The unsplit command arranges these lines in another way.\n',
    );
  }
  return warnings;
}

export function checkSplit(context: TaskContext): void {
  const { run, scratch } = context;
  const checks = settingsOf(run).outputs.map((output, at) => new OutputCheck(context, output, at));
  for (const check of checks) {
    check.chooseSeparator();
    const difference = check.differenceFromWhole(...HALVES);
    if (!difference) continue;
    if (existsSync(check.pathIn('again'))) refuseWithCause(check, difference);
    writeFileSync(join(scratch, REPEAT_REQUEST), '');
    return;
  }

  for (const check of checks) check.requireJoinable();

  const openEnded = checks.filter(check => check.isOpenEnded());
  const rows = openEnded.map(({ part, addsLineFeeds }) => openEndedRow(part, addsLineFeeds));
  writeFileSync(join(scratch, OPEN_ENDED), rows.join(''));
  // This replaces the command's warnings on the sample, which are not about the user's own input.
  writeFileSync(join(scratch, WARNINGS), checks.flatMap(warningsOf).join(''));
}
