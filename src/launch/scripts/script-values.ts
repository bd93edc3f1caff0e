// The placeholders that every scheduler's templates share.
import { bash, fillBash } from '../../bash-template.js';
import type { Plan } from '../../run-folder/plan-schema.js';
import { commandLine, comment, quote, setupLines } from '../../shell.js';
import type { StagePart } from '../../run-folder/stage-parts.js';
import { counted } from '../../words.js';
import type { Resources, SubmitAction } from '../batch-system.js';
import { jobName, RESULT, SUBMITTER, WHOLE_RUN } from '../job-names.js';
import { hpcgenCommand, taskScript } from './task-script.js';

/** Enough to plan the run again, as the review does to cut a task. */
const SUBMITTER_BYTES = 2 ** 29;
const SUBMITTER_SECONDS = 600;

export function submitterRequest({ cluster }: Plan): Resources {
  return {
    cores: 1,
    memoryBytes: Math.min(SUBMITTER_BYTES, cluster.memoryPerNodeBytes),
    walltimeSeconds: Math.min(SUBMITTER_SECONDS, cluster.maxWalltimeSeconds ?? Infinity),
  };
}

function describeStage({ plan, stage, tasks, taskOfIndex }: StagePart): string {
  const allTasks = counted(stage.tasks, 'task');
  const ownTasks = taskOfIndex ? `${tasks} of its ${allTasks}` : allTasks;
  return (
    `Stage "${stage.name}", ${ownTasks}: ${stage.description}\n` +
    `For the command: ${commandLine(plan.command)}`
  );
}

function ownTasksScript({ taskOfIndex }: StagePart): string {
  if (!taskOfIndex) return '';
  return fillBash('launch/own-tasks.sh', { taskOfIndex: bash(`$((${taskOfIndex}))`) });
}

export function stageValues(part: StagePart): Record<string, string> {
  const { plan, stage } = part;
  return {
    jobName: jobName(plan, stage.name),
    description: comment(describeStage(part)),
    runFolder: quote(plan.runFolder),
    stage: stage.name,
    ownTasks: ownTasksScript(part),
    task: taskScript(part),
  };
}

const DESCRIPTIONS = {
  review:
    'This job follows the others of its submission. ' +
    'It retries what failed, queues what did not fit, or removes intermediate files.',
  confirm: 'This job is held until the run has ended. It succeeds only if the output is there.',
};

function findHpcgen({ cluster, workingDirectory }: Plan, submitCommand: string): string {
  return fillBash('launch/find-hpcgen.sh', {
    hpcgen: bash(hpcgenCommand()),
    node: process.execPath,
    submitCommand,
    workingDirectory,
    setup: bash(setupLines(cluster.setup)),
  });
}

function describeSubmission(command: string, chain: string[]): string {
  return [
    `Start this run with "${command} submit.sh", or with "bash submit.sh" on a login node.`,
    'Doing so again later runs only what is not done.',
    '',
    'It chains the stages like this, ' +
      "fitting the arrays to the site's limits and leaving out finished tasks:",
    ...chain.map(line => `  ${line}`),
  ].join('\n');
}

/** `chain` shows how the stages would be submitted by hand, with `command`. */
export function submitValues(
  plan: Plan,
  action: SubmitAction,
  command: string,
  chain: string[],
): Record<string, string> {
  const description =
    action === 'submit' ? describeSubmission(command, chain) : DESCRIPTIONS[action];
  return {
    jobName: jobName(plan, action === 'confirm' ? RESULT : SUBMITTER),
    description: comment(description),
    hpcgen: findHpcgen(plan, command),
    action,
    runFolder: quote(plan.runFolder),
  };
}

export function oneJobValues(plan: Plan, command: string): Record<string, string> {
  const description = [
    `Start this run with "${command} submit.sh", or with "bash submit.sh" on a login node.`,
    'Every stage runs within this one job. It succeeds only if the output is there when it ends.',
    'Doing so again later runs only what is not done.',
    `For the command: ${commandLine(plan.command)}`,
  ];
  return {
    jobName: jobName(plan, WHOLE_RUN),
    description: comment(description.join('\n')),
    hpcgen: findHpcgen(plan, command),
    runFolder: quote(plan.runFolder),
  };
}
