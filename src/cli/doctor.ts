import { forwardDoctor } from '../api/doctor.js';
import { InputError } from '../errors.js';
import { schedulerNames } from '../launch/registry.js';
import { type Check, hasFailed, ok } from '../site/doctor/check.js';
import { printable } from '../printable.js';
import { counted, describeSeconds } from '../words.js';
import { allSuites } from '../workloads/registry.js';
import { defineCommand, OUTPUT } from './command.js';
import { withProgress } from './follow.js';
import { tableLines } from '../table.js';

const JSON_FORMAT_VERSION = 1;
/** A longer timer would overflow. */
const MAX_WAIT_SECONDS = 2_000_000;
const AFTER_FAILURE = 'Correct what is marked FAILED, then run "hpcgen doctor" again.';
const WHAT = 'What to check:';

/** A program stands for the suite that it is installed with. */
function suiteName(given: string): string {
  return allSuites().find(({ programs }) => programs.includes(given))?.name ?? given;
}

function describeOutcome(checks: Check[]): string {
  const failures = checks.filter(hasFailed).length;
  const warnings = checks.filter(({ state }) => state === 'warning').length;
  if (failures > 0) return `${counted(failures, 'check')} failed. ${AFTER_FAILURE}`;
  if (warnings > 0) return `No check failed, with ${counted(warnings, 'warning')}.`;
  return 'All checks passed.';
}

function describeChecks(checks: Check[]): string {
  const rows: string[][] = [];
  for (const check of checks) {
    const { name, nodeType, detail, cure } = check;
    const state = hasFailed(check) ? 'FAILED' : check.state;
    const label = nodeType ? `${nodeType}: ${name}` : name;
    rows.push([state, label, printable(detail)]);
    if (cure) rows.push(['', '', printable(cure)]);
  }
  return [...tableLines(rows, 3), '', describeOutcome(checks)].join('\n');
}

/** Prints the checks, and returns the exit status. */
function printChecks(checks: Check[], json: boolean | undefined): number {
  const passed = !checks.some(hasFailed);
  const report = { formatVersion: JSON_FORMAT_VERSION, ok: passed, checks };
  console.log(json ? JSON.stringify(report, undefined, 2) : describeChecks(checks));
  return passed ? 0 : 1;
}

export const doctor = defineCommand({
  usage: 'doctor',
  synopsis: 'hpcgen doctor [options]',
  summary:
    "Check a profile against the scheduler's limits, and the tools and storage from a compute node",
  options: yargs =>
    yargs
      .options({
        cluster: {
          type: 'string',
          requiresArg: true,
          describe: 'The profile to check',
          group: WHAT,
          defaultDescription: 'check this machine',
        },
        scheduler: {
          choices: schedulerNames(),
          requiresArg: true,
          describe: 'The scheduler to use',
          group: WHAT,
          defaultDescription: "the profile's; without one, local",
        },
        tool: {
          choices: allSuites().map(({ name }) => name),
          requiresArg: true,
          describe: 'Look for this tool only',
          group: WHAT,
          coerce: suiteName,
          defaultDescription: 'all of them',
        },
        wait: {
          type: 'number',
          requiresArg: true,
          default: 300,
          describe: 'The most seconds to wait for the job to start',
          group: WHAT,
        },
        json: { type: 'boolean', describe: 'Print the checks as JSON', group: OUTPUT },
        // Set when a doctor on another machine starts this one.
        'reached-as': { type: 'string', requiresArg: true, hidden: true },
      })
      .example(
        'hpcgen doctor --cluster cluster.yaml',
        'Run it in the folder where your runs will be',
      ),
  async run({ cluster, scheduler, tool, wait, json, reachedAs }) {
    if (!(wait > 0 && wait <= MAX_WAIT_SECONDS)) {
      throw new InputError(
        `--wait: expected a number of seconds, above 0 and up to ${MAX_WAIT_SECONDS}`,
      );
    }
    if (!cluster && !scheduler) {
      console.error(
        'Checking this machine. To check a cluster, give its profile with --cluster; ' +
          '"hpcgen init" writes one.',
      );
    }
    const forwarded = await forwardDoctor({ cluster, scheduler, tool, wait, json });
    if (forwarded && 'failure' in forwarded) return printChecks([forwarded.failure], json);
    if (forwarded) return forwarded.exitStatus;

    const { runChecks } = await import('../site/doctor/examine.js');
    const onSubmit = (): void =>
      console.error(
        `Submitting a small job, and waiting up to ${describeSeconds(wait)} for it to start.`,
      );
    const defaultScheduler = cluster ? undefined : 'local';
    const options = {
      cluster,
      scheduler: scheduler ?? defaultScheduler,
      tool,
      waitSeconds: wait,
      onSubmit,
    };
    // Nothing goes to standard output before the end: a closed pipe would end the process with its
    // jobs in the queue.
    const { result: checks, interruption } = await withProgress(({ signal }) =>
      runChecks(options, signal!),
    );
    if (interruption === undefined) {
      if (reachedAs) checks.unshift(ok('ssh', `connected to ${reachedAs}, where hpcgen runs`));
      return printChecks(checks, json);
    }
    const left = checks.filter(({ name }) => name === 'cleanup');
    console.error(left.length > 0 ? describeChecks(left) : 'Interrupted. No job or file is left.');
    return interruption;
  },
});
