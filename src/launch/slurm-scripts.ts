import { join } from 'node:path';
import type { Plan } from '../plan/schema.js';
import { commandLine, comment, quote } from '../plan/shell.js';
import { partsOf, type StagePart } from '../plan/stage-parts.js';
import { clockTime } from '../plan/units.js';
import { counted } from '../words.js';
import { SUBMIT_LOG } from './failures.js';
import { hpcgenCommand, taskScript } from './task-script.js';
import { fillTemplate } from './template.js';

export const SUBMITTER = 'submit';
const SUBMITTER_BYTES = 2 ** 28;
const SUBMITTER_SECONDS = 600;

/** Jobs are found by name, which works even when sbatch never reported an ID. */
export function jobName(plan: Plan, stage: string): string {
  return `hpcgen-${stage}-${plan.id}`;
}

/** In a directive, quotes protect spaces and "#". */
function directiveValue(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `"${text}"`;
}

function directivesOf({ cluster }: Plan, own: string[] = []): string {
  const { queue, account, directives } = cluster;
  return [
    ...own,
    ...(queue ? [`--partition=${directiveValue(queue)}`] : []),
    ...(account ? [`--account=${directiveValue(account)}`] : []),
    ...directives.map(directive => directive.replace(/^#SBATCH\s+/, '')),
  ].map(directive => `#SBATCH ${directive}`).join('\n');
}

/** sbatch refuses --mem beside --mem-per-cpu, so a profile's own request replaces ours. */
function memoryDirective({ cluster }: Plan, bytes: number): string {
  if (cluster.directives.some(directive => /(^|\s)--mem(-per-[cg]pu)?[=\s]/.test(directive))) return '';
  return `#SBATCH --mem=${Math.max(1, Math.floor(bytes / 2 ** 20))}M`;
}

function stageScript({ plan, stage, tasks, taskOfIndex }: StagePart): string {
  return fillTemplate('slurm/stage.sh.in', {
    jobName: jobName(plan, stage.name),
    lastIndex: Math.min(tasks, plan.cluster.maxArraySize) - 1,
    cores: stage.cores,
    memory: memoryDirective(plan, stage.memoryBytes),
    walltime: clockTime(stage.walltimeSeconds),
    directives: directivesOf(plan),
    description: comment(`Stage "${stage.name}", ${taskOfIndex ? `${tasks} of its ` : ''}${counted(stage.tasks, 'task')}: ${stage.description}\nFor the command: ${commandLine(plan.command)}`),
    runFolder: quote(plan.runFolder),
    stage: stage.name,
    ownTasks: taskOfIndex ? `# Without a list of tasks, the index counts this node type's own.\n[[ -n \${1:-} ]] || index=$((${taskOfIndex}))` : '',
    task: taskScript(plan, stage),
  });
}

const allParts = (plan: Plan): StagePart[] => plan.stages.flatMap(stage => partsOf(plan, stage));

function submitScript(plan: Plan): string {
  const log = join(plan.runFolder, SUBMIT_LOG);
  const chain = allParts(plan).map(({ stage: { needs }, tasks, script }) => `  sbatch --array=0-${tasks - 1}${needs ? ` --dependency=afterany:<${needs.stage}>` : ''} ${script}`);
  return fillTemplate('slurm/submit.sh.in', {
    jobName: jobName(plan, SUBMITTER),
    memory: memoryDirective(plan, Math.min(SUBMITTER_BYTES, plan.cluster.memoryPerNodeBytes)),
    walltime: clockTime(Math.min(SUBMITTER_SECONDS, plan.cluster.maxWalltimeSeconds ?? Infinity)),
    // No directive can hold a double quote or a backslash; Slurm's default log serves then.
    directives: directivesOf(plan, /["\\]/.test(log) ? [] : [`--output=${directiveValue(log.replaceAll('%', '%%'))}`]),
    description: comment(['It chains the stages like this, cutting arrays to MaxArraySize and leaving out finished tasks:', ...chain].join('\n')),
    hpcgen: hpcgenCommand(),
    runFolder: quote(plan.runFolder),
  });
}

export function slurmScripts(plan: Plan): Record<string, string> {
  return { 'submit.sh': submitScript(plan), ...Object.fromEntries(allParts(plan).map(part => [part.script, stageScript(part)])) };
}
