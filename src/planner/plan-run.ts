import { randomBytes } from 'node:crypto';
import { resolve } from 'node:path';
import { InputError } from '../errors.js';
import { hpcgenVersion } from '../installation.js';
import { schedulerOf } from '../launch/registry.js';
import type { Cluster } from '../profile/cluster.js';
import { writeScripts } from '../launch/scripts/write-scripts.js';
import type { SchedulerName } from '../profile/profile-schema.js';
import type { RunFolder } from '../run-folder/run-folder.js';
import { type Plan, PLAN_FORMAT_VERSION } from '../run-folder/plan-schema.js';
import { toolFor } from '../workloads/registry.js';
import { streamCollector } from '../workloads/streams.js';
import type { Sample, SplitOptions, Workload } from '../workloads/workload.js';
import { Draft } from './draft.js';
import { environmentAfterSetup } from './environment.js';
import { withOneToolVersion } from './node-tools.js';
import { clusterFor, refuseTooManyThreads } from './run-cluster.js';
import { waysOf } from './ways.js';

export const DEFAULT_RUN_FOLDER = 'hpcgen-run';

export interface PlanOptions extends SplitOptions {
  /** The tool and its arguments. */
  command: string[];
  dir: string;
  /** The path of a cluster profile. */
  cluster?: string;
  /** Overrides the profile's. Without either, Slurm. */
  scheduler?: SchedulerName;
  cores?: number;
  /** The only one of the profile's node types to search on. */
  nodeType?: string;
  /** Runs every stage within a single job. Overrides the profile's. */
  oneJob?: boolean;
  /** Discards an earlier run's results in `dir`. */
  force?: boolean;
  /** Keeps the tasks' own results after success. */
  keepIntermediates?: boolean;
  /** Sorts an aligner's records by coordinate, and indexes them. */
  sort?: boolean;
}

export interface Delivery {
  /**
   * Whether the caller stays until the run ends, and then writes the outputs that are pipes or
   * devices.
   */
  deliversStreams?: boolean;
}

/** How a calibration's plan differs from the user's own. */
export interface Trial extends Delivery {
  sample?: Sample;
  sampleLetters?: number;
  /** In place of the one that the options describe. */
  cluster?: Cluster;
}

function refuseBadCounts({ cores, querySegments, dbSegments, threads }: PlanOptions): void {
  const counts = { cores, 'query-segments': querySegments, 'db-segments': dbSegments, threads };
  for (const [name, value] of Object.entries(counts)) {
    if (value !== undefined && !(Number.isInteger(value) && value > 0)) {
      throw new InputError(`--${name}: expected a whole number above 0`);
    }
  }
}

async function clusterOf(
  options: PlanOptions,
  { versionArguments }: Workload,
  notes: string[],
): Promise<Cluster> {
  const cluster = await clusterFor(options, notes);
  const { batch } = schedulerOf({ cluster, runFolder: options.dir });
  notes.push(...(batch?.conflicts?.(cluster, {}) ?? []));
  if (!versionArguments) return cluster;
  return withOneToolVersion(cluster, [options.command[0]!, ...versionArguments], notes);
}

/** Inspects the inputs, chooses the split, and writes the run folder. Nothing is submitted. */
export async function planRun(
  options: PlanOptions,
  trial: Trial = {},
): Promise<{ run: RunFolder; resumed: boolean }> {
  const { sample, sampleLetters, deliversStreams = true } = trial;
  const { command, strategy, querySegments, dbSegments, threads, identical } = options;
  const tool = toolFor(command);
  refuseBadCounts(options);
  const notes: string[] = [];
  const workload = await tool.load();
  const cluster = trial.cluster ?? (await clusterOf(options, workload, notes));
  refuseTooManyThreads(cluster, threads);
  const workingDirectory = process.cwd();
  const { environment, failure } = await environmentAfterSetup(cluster.setup, workingDirectory);
  if (failure) {
    notes.push(
      `WARNING: ${failure}\nIf these lines also fail on the nodes, every task will fail. ` +
        'Correct them and plan again, unless they are meant only for the nodes.',
    );
  }

  const draft = Draft.begin(resolve(options.dir), options.force ?? false);
  const removeDraft = (): void => draft.end();
  process.once('exit', removeDraft);
  try {
    const { runFolder, folder: draftFolder } = draft;
    const split = { strategy, querySegments, dbSegments, threads, identical };
    const { streams, onStream } = streamCollector(deliversStreams);
    const work = await workload.plan({
      command,
      split,
      cluster,
      workingDirectory,
      environment,
      runFolder,
      draftFolder,
      onStream,
      sample,
      sampleLetters,
    });
    const plan: Plan = {
      formatVersion: PLAN_FORMAT_VERSION,
      hpcgenVersion,
      id: randomBytes(5).toString('hex'),
      createdAt: new Date().toISOString(),
      command,
      workingDirectory,
      runFolder,
      cluster,
      workload: tool.name,
      keepIntermediates: options.keepIntermediates ?? false,
      ...work,
      streams: streams.length > 0 ? streams : undefined,
      split: workload.cutsFiner ? { strategy, querySegments, identical } : undefined,
      notes: [...notes, ...work.notes],
    };
    if (schedulerOf(plan).batch) plan.ways = waysOf(plan);
    writeScripts(plan, draftFolder);
    return await draft.commit(plan);
  } catch (error) {
    // The tool is most likely missing because of it.
    if (failure && error instanceof InputError) error.message += `\n${failure}`;
    throw error;
  } finally {
    process.off('exit', removeDraft);
    draft.end();
  }
}
