import { randomBytes } from 'node:crypto';
import { resolve } from 'node:path';
import { InputError } from '../errors.js';
import { hpcgenVersion } from '../installation.js';
import { writeScripts } from '../launch/write-scripts.js';
import { type Cluster, resolveCluster } from '../plan/cluster.js';
import type { Profile, SchedulerName } from '../plan/profile-schema.js';
import type { RunFolder } from '../plan/run-folder.js';
import { type Plan, PLAN_FORMAT_VERSION, type Stage } from '../plan/schema.js';
import { counted, describeBytes } from '../words.js';
import { workloadFor } from '../workloads/registry.js';
import type { SplitOptions } from '../workloads/workload.js';
import { Draft } from './draft.js';
import { environmentAfter } from './environment.js';

export interface PlanOptions extends SplitOptions {
  /** The tool and its arguments. */
  command: string[];
  dir: string;
  /** The path of a cluster profile. */
  cluster?: string;
  /** Overrides the profile's. Without either, Slurm. */
  scheduler?: SchedulerName;
  cores?: number;
  /** Discards an earlier run's results in `dir`. */
  force?: boolean;
}

/** How a calibration's plan differs from the user's own. */
export interface Trial {
  sampleQueries?: string;
  firstStages?: Stage[];
}

function refuseBadCounts({ cores, querySegments, dbSegments, threads }: PlanOptions): void {
  for (const [name, value] of Object.entries({ cores, 'query-segments': querySegments, 'db-segments': dbSegments, threads })) {
    if (value !== undefined && !(Number.isInteger(value) && value > 0)) throw new InputError(`--${name}: expected a whole number above 0`);
  }
}

async function clusterFor(options: PlanOptions, notes: string[]): Promise<Cluster> {
  const profile: Profile = options.cluster ? await (await import('../plan/profile.js')).readProfile(options.cluster) : { scheduler: options.scheduler ?? 'slurm' };
  const cluster = resolveCluster(profile, options);
  const mostThreads = Math.min(cluster.cores, cluster.coresPerNode);
  if ((options.threads ?? 1) > mostThreads) throw new InputError(`--threads ${options.threads}: a task can have at most ${counted(mostThreads, 'core')} here`);
  if (cluster.scheduler !== 'local' && !(profile.coresPerNode && profile.memoryPerNode && (profile.nodes ?? options.cores))) {
    const node = `${counted(cluster.coresPerNode, 'core')} and ${describeBytes(cluster.memoryPerNodeBytes)}`;
    notes.push(`The plan assumes ${counted(cluster.cores, 'core')} in all, on nodes of ${node}. Give nodes, coresPerNode and memoryPerNode in a --cluster profile.`);
  }
  return cluster;
}

/** Inspects the inputs, chooses the split, and writes the run folder. Nothing is submitted. */
export async function planRun(options: PlanOptions, { sampleQueries, firstStages = [] }: Trial = {}): Promise<{ run: RunFolder; resumed: boolean }> {
  const { command, strategy, querySegments, dbSegments, threads, identical } = options;
  const entry = workloadFor(command);
  refuseBadCounts(options);
  const notes: string[] = [];
  const cluster = await clusterFor(options, notes);
  const workingDirectory = process.cwd();
  const environment = await environmentAfter(cluster.setup, workingDirectory, notes);

  const draft = Draft.begin(resolve(options.dir), options.force ?? false);
  const abandon = (): void => draft.end();
  process.once('exit', abandon);
  try {
    const { runFolder, folder: draftFolder } = draft;
    const split = { strategy, querySegments, dbSegments, threads, identical };
    const work = await (await entry.load()).plan({ command, split, cluster, workingDirectory, environment, runFolder, draftFolder, sampleQueries });
    const plan: Plan = {
      formatVersion: PLAN_FORMAT_VERSION,
      hpcgenVersion,
      id: randomBytes(5).toString('hex'),
      createdAt: new Date().toISOString(),
      command,
      workingDirectory,
      runFolder,
      cluster,
      workload: entry.name,
      ...work,
      stages: [...firstStages, ...work.stages],
      notes: [...notes, ...work.notes],
    };
    writeScripts(plan, draftFolder);
    return await draft.commit(plan);
  } finally {
    process.off('exit', abandon);
    draft.end();
  }
}
