import { needsNewPlan } from '../launch/retry/failures.js';
import { quoteLog } from '../launch/retry/quote-log.js';
import type { RunStatus } from '../launch/watch/status.js';
import { describeWait, isStuck } from '../launch/watch/waits.js';
import type { RunFolder } from '../run-folder/run-folder.js';
import { quote } from '../shell.js';
import { counted, describeSeconds, grouped } from '../words.js';
import { shortPath } from './describe-plan.js';
import { tableLines } from '../table.js';

const FAILURES_SHOWN = 3;

export function commandOn(run: RunFolder, command: string): string {
  return `hpcgen ${command} ${quote(shortPath(run.path))}`;
}

function describeFailures({ failures, tasks, error }: RunStatus): string[] {
  const lines: string[] = [];
  if (error) lines.push(`The last submission failed: ${error}`);
  const shown = failures.slice(0, FAILURES_SHOWN);
  for (const { stage, task, cause, log, lastLines, next } of shown) {
    lines.push(`${stage} task ${task} ${cause}:`, quoteLog(lastLines));
    lines.push(`Log: ${shortPath(log)}`, next);
  }
  const unshown = tasks.failed - shown.length;
  if (unshown > 0) lines.push(`${counted(unshown, 'more task')} failed.`);
  return lines;
}

/** What a finished run has to say: the tool's warnings, then hpcgen's own notes. */
export function describeResult({ warnings, warningsFile, notes }: RunStatus): string[] {
  const more = warningsFile
    ? [`There are more warnings. All are in ${shortPath(warningsFile)}.`]
    : [];
  return [...warnings, ...more, ...notes];
}

function describeRestart({ failures, error }: RunStatus, submit: string): string {
  if (failures.some(({ kind }) => kind === 'refused')) return 'It needs a new plan.';
  if (failures.some(needsNewPlan)) return `If the profile needs no change, run ${submit}.`;
  const needsFix = error || failures.some(({ kind }) => kind === 'error' || kind === 'storage');
  return needsFix ? `When this is fixed, run ${submit}.` : `${submit} runs the rest.`;
}

function describeTimeLeft({ etaSeconds = 0, overrunning }: RunStatus): string {
  const timeLeft = describeSeconds(etaSeconds);
  if (overrunning) return `tasks are taking longer than expected, so perhaps ${timeLeft} left`;
  return `about ${timeLeft} left`;
}

/** How the run stands, and what to do next. */
export function describeOutcome(run: RunFolder, status: RunStatus): string {
  const progress = `${grouped(status.tasks.done)} of ${counted(status.tasks.total, 'task')} done`;
  const submit = `"${commandOn(run, 'submit')}"`;
  switch (status.state) {
    case 'planned':
      return `Planned, not yet submitted. ${submit} starts it.`;
    case 'running': {
      const pace = `Running: ${progress}; ${describeTimeLeft(status)}, not counting queue waits.`;
      const waits = status.waiting ?? [];
      const summary = waits.some(isStuck) ? `Stuck with ${progress}.` : pace;
      const lines = [...status.notes, ...describeFailures(status), ...waits.map(describeWait)];
      return [...lines, summary].join('\n');
    }
    case 'done':
      return [...describeResult(status), `Done: ${shortPath(status.output)}`].join('\n');
    case 'cancelled':
      return [...status.notes, `Cancelled with ${progress}. ${submit} runs the rest.`].join('\n');
    case 'failed':
      return [
        ...status.notes,
        ...describeFailures(status),
        `Failed with ${progress}; this run has not written ${shortPath(status.output)}. ` +
          describeRestart(status, submit),
      ].join('\n');
  }
}

export function describeStatus(run: RunFolder, status: RunStatus): string {
  const rows = status.stages.map(({ name, total, done, running, failed }) => [
    name,
    ...[total, done, running, failed].map(grouped),
  ]);
  return [
    ...tableLines([['stage', 'tasks', 'done', 'running', 'failed'], ...rows]),
    '',
    describeOutcome(run, status),
  ].join('\n');
}
