import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { RunError } from '../errors.js';
import type { RunFolder } from '../plan/run-folder.js';
import { partsOf, type StagePart } from '../plan/stage-parts.js';
import { cutIntoArrays, type JobArray } from './arrays.js';
import type { Scheduler } from './scheduler.js';
import { jobName, slurmScripts, SUBMITTER } from './slurm-scripts.js';
import type { Submission } from './submission.js';

const TIMEOUT_SECONDS = 120;
/** Keeps each array's folder of Slurm logs within 1,000 entries. */
const MOST_TASKS_PER_ARRAY = 1000;
/** Variables of an enclosing job, and those that would override our options or filter our queries. */
const FOREIGN_VARIABLE = /^(SLURM_(?!CONF$|CONF_SERVER$|CLUSTERS$|JWT$)|SQUEUE_|SCANCEL_|SBATCH_(ARRAY_INX|WAIT|EXPORT|ERROR|OUTPUT|OPEN_MODE|JOB_NAME)$)/;
/** Slurm's complaints, and the key of the cluster profile that cures each. */
const CURES: [RegExp, string][] = [
  [/invalid account/i, 'account'],
  [/invalid partition|no partition specified/i, 'queue'],
  [/invalid job array/i, 'maxArraySize'],
  [/MaxSubmitJob/i, 'maxQueuedTasks'],
  [/time limit is invalid|MaxWallDuration/i, 'maxWalltime'],
  [/memory specification/i, 'memoryPerNode'],
  [/CPU count per node|more processors requested/i, 'coresPerNode'],
];

function cureFor(complaint: string): string {
  const key = CURES.find(([pattern]) => pattern.test(complaint))?.[1];
  return key ? `\nCheck "${key}" in the cluster profile, and plan the run again.` : '';
}

async function slurm(command: string, args: string[], timeoutSeconds = TIMEOUT_SECONDS, hiddenVariables: string[] = []): Promise<string> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !FOREIGN_VARIABLE.test(name) && !hiddenVariables.includes(name)));
  const result = await execa(command, args, { env, extendEnv: false, stdin: 'ignore', reject: false, timeout: timeoutSeconds * 1000 });
  if (result.code === 'ENOENT') throw new RunError(`${command} is not on PATH; use a login node of the cluster, or plan with --scheduler local`);
  if (result.timedOut) throw new RunError(`${command} did not answer within ${timeoutSeconds} s`);
  if (result.failed) throw new RunError(`${command} failed: ${result.stderr.trim() || result.shortMessage}${cureFor(result.stderr)}`);
  return result.stdout;
}

async function submitArray(run: RunFolder, { plan, stage, script }: StagePart, { tasks, atOnce }: JobArray, after: string[], submission: Submission): Promise<string> {
  const folder = join(submission.path, `${stage.name}-${tasks[0]}`);
  mkdirSync(folder);
  writeFileSync(`${folder}.tasks`, `${tasks.join('\n')}\n`);
  const args = [
    '--parsable',
    `--job-name=${jobName(run.plan, stage.name)}`,
    `--array=0-${tasks.length - 1}${tasks.length > atOnce ? `%${atOnce}` : ''}`,
    `--chdir=${folder}`,
    // Slurm reads "%" as a pattern and drops every "\", even from the folder of a relative path. Its default log is this same file.
    ...(folder.includes('\\') ? [] : [`--output=${folder.replaceAll('%', '%%')}/slurm-%A_%a.out`]),
    // afterok would wait for ever after a failure. Each task checks the records that it needs instead.
    ...(after.length > 0 ? [`--dependency=afterany:${after.join(':')}`] : []),
    run.file(script),
    `${folder}.tasks`,
  ];
  // The variable would override the script, and send every node type's tasks to one partition.
  const answer = await slurm('sbatch', args, TIMEOUT_SECONDS, stage.nodeTypes && plan.cluster.queue ? ['SBATCH_PARTITION'] : []);
  // Sites wrap sbatch with banners, and a federation adds ";cluster".
  const id = [...answer.matchAll(/^(?:Submitted batch job )?(\d+)(?:;\S+)?\s*$/gm)].at(-1)?.[1];
  if (!id) throw new RunError(`sbatch gave no job ID for stage "${stage.name}"; it printed: ${answer}`);
  submission.addJob({ stage: stage.name, id, tasks: tasks.length });
  return id;
}

function jobNames({ plan }: RunFolder): string[] {
  return [...plan.stages.map(stage => stage.name), SUBMITTER].map(name => jobName(plan, name));
}

async function cancelByName(names: string[]): Promise<void> {
  // Later stages first: ending an earlier one would release them.
  for (const name of names.toReversed()) await slurm('scancel', [`--name=${name}`]);
}

export const slurmScheduler: Scheduler = {
  scripts: slurmScripts,

  async start(run, pending, submission) {
    const size = Math.min(run.plan.cluster.maxArraySize, MOST_TASKS_PER_ARRAY);
    const jobs = new Map<string | undefined, string[]>();
    try {
      for (const { stage, tasks } of pending) {
        const ids: string[] = [];
        for (const part of partsOf(run.plan, stage)) {
          const first = ids.length;
          for (const array of cutIntoArrays(tasks.filter(part.holds), size, Math.max(1, Math.floor(part.plan.cluster.cores / stage.cores)))) {
            if (submission.cancelled) return;
            const after = array.follows === undefined ? (jobs.get(stage.needs?.stage) ?? []) : [ids[first + array.follows]!];
            ids.push(await submitArray(run, part, array, after, submission));
          }
        }
        jobs.set(stage.name, ids);
      }
    } catch (error) {
      // Half a chain would hold the run as "running" without ever finishing it.
      await cancelByName(jobNames(run).slice(0, -1)).catch(() => undefined);
      throw error;
    }
  },

  async activity(run, timeoutSeconds) {
    const listing = await slurm('squeue', ['--noheader', '--all', `--name=${jobNames(run).join(',')}`, '--format=%j'], timeoutSeconds);
    const queued = new Set(listing.split('\n').map(line => line.trim()));
    const [submitter, ...stages] = jobNames(run).toReversed();
    return { tasks: stages.some(name => queued.has(name)), submitter: queued.has(submitter!) };
  },

  cancel: run => cancelByName(jobNames(run)),
};
