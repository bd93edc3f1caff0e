import { bash, fillBash } from '../../bash-template.js';
import { installedPath } from '../../installation.js';
import { latencyOf } from '../../profile/cluster.js';
import type { Plan, Stage } from '../../run-folder/plan-schema.js';
import { expandablePath, quote, setupLines } from '../../shell.js';
import type { StagePart } from '../../run-folder/stage-parts.js';
import { fillTemplate } from './template.js';

/** Defines the array `hpcgen`: this installation or, should it have moved, the one on PATH. */
export function hpcgenCommand(): string {
  const script = installedPath('bin/hpcgen.js');
  return fillBash('launch/hpcgen-command.sh', { node: process.execPath, script });
}

function requirementsOf(plan: Plan, { needs, checksOwnNeeds, fedBy, tasks }: Stage): string {
  const needed = plan.stages.find(stage => stage.name === needs?.stage);
  return fillBash('launch/requirements.sh', {
    neededStage: checksOwnNeeds ? undefined : needs?.stage,
    needsAll: needs?.tasks === 'all',
    lastNeededTask: (needed?.tasks ?? 0) - 1,
    tasks,
    feeder: fedBy,
  });
}

function setupScript(setup: string[]): string {
  if (setup.length === 0) return '';
  return fillBash('launch/setup.sh', { setup: bash(setupLines(setup)) });
}

/** The part of a stage's script that is the same on every scheduler. */
export function taskScript({ plan, stage, script }: StagePart): string {
  const { cluster } = plan;
  const values = {
    scratchRoot: expandablePath(cluster.storage.scratch ?? '$TMPDIR'),
    patienceSeconds: Math.ceil(latencyOf(cluster)),
    runId: plan.id,
    script,
    requirements: requirementsOf(plan, stage),
    workingDirectory: quote(plan.workingDirectory),
    setup: stage.skipsSetup ? '' : setupScript(cluster.setup),
    hpcgen: stage.body.includes('${hpcgen[@]}') ? hpcgenCommand() : '',
    body: stage.body,
    outputs: stage.outputs.map(name => ` ${name}`).join(''),
  };
  return fillTemplate('task-body.sh.in', values, cluster).trimEnd();
}
