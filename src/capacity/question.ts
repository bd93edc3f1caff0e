import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { InputError } from '../errors.js';
import { installedPath } from '../installation.js';
import { DEFAULT_SCHEDULER } from '../launch/registry.js';
import { loadProfile } from '../planner/run-cluster.js';
import type { Cluster } from '../profile/cluster.js';
import { resolveCluster } from '../profile/resolve-cluster.js';
import type { Profile } from '../profile/profile-schema.js';
import type { Question } from '../report/capacity/question.js';
import { alternatives, grouped } from '../words.js';
import { readCount, readDuration, readFactor } from './amounts.js';
import { ASSUMED_CLUSTER, DEFAULT_GROWTH } from './defaults.js';
import { readPrice } from './price.js';
import { workFrom, type WorkOptions } from './work.js';

export type CapacityOptions = WorkOptions &
  Partial<Record<'cluster' | 'cores' | 'node-type' | 'deadline' | 'price', string>>;

const MAX_CORES = 2 ** 20;

/** The example profiles go by their names, since few users know where hpcgen is installed. */
function profilePath(name: string): string {
  const example = /^\w+$/.test(name) ? installedPath(`examples/${name.toLowerCase()}.yaml`) : name;
  return !existsSync(name) && existsSync(example) ? example : name;
}

/** Planning falls back on this machine's cores, which say nothing of an imagined cluster. */
function withAssumedSize(given: Profile, options: CapacityOptions, assumptions: string[]): Profile {
  if (given.scheduler === 'local' || given.nodeTypes) return given;
  const missing: string[] = [];
  if (!given.nodes && options.cores === undefined) missing.push('nodes');
  if (!given.coresPerNode) missing.push('coresPerNode');
  if (!given.memoryPerNode) missing.push('memoryPerNode');
  if (missing.length > 0) {
    const keys = alternatives(missing);
    assumptions.push(
      `The size of the cluster is assumed, because no --cluster profile gives ${keys}.`,
    );
  }
  if (options.cluster === undefined) return { ...ASSUMED_CLUSTER, ...given };
  return { coresPerNode: ASSUMED_CLUSTER.coresPerNode, ...given };
}

async function clusterFrom(options: CapacityOptions, assumptions: string[]): Promise<Cluster> {
  const given: Profile =
    options.cluster === undefined
      ? { scheduler: DEFAULT_SCHEDULER }
      : await loadProfile(profilePath(options.cluster));
  const cores = readCount('cores', options.cores);
  const profile = withAssumedSize(given, options, assumptions);
  const cluster = resolveCluster(profile, { cores, nodeType: options['node-type'] });
  if (cluster.cores > MAX_CORES) {
    const source = cores ? '--cores' : options.cluster;
    throw new InputError(
      `${source}: a report covers at most ${grouped(MAX_CORES)} cores; give fewer with --cores`,
    );
  }
  return cluster;
}

function clusterNameOf({ cluster }: CapacityOptions): string {
  if (cluster === undefined) return 'an assumed cluster';
  return basename(cluster).replace(/\.ya?ml$/i, '');
}

export async function questionFrom(options: CapacityOptions, command: string[]): Promise<Question> {
  const deadlineSeconds = readDuration('deadline', options.deadline);
  const price = readPrice(options.price);
  const growthFactors = (options.growth ?? DEFAULT_GROWTH)
    .split(',')
    .map(factor => readFactor('growth', factor)!);

  const clusterAssumptions: string[] = [];
  const cluster = await clusterFrom(options, clusterAssumptions);
  const work = await workFrom(options, command, cluster);
  return {
    ...work,
    problem: work.problemOn(cluster),
    cluster,
    clusterName: clusterNameOf(options),
    command: command.length > 0 ? command : undefined,
    deadlineSeconds,
    price,
    growthFactors,
    assumptions: [...work.assumptions, ...clusterAssumptions],
  };
}
