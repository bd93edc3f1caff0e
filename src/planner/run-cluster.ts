import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import { InputError } from '../errors.js';
import { detectScheduler } from '../launch/detect.js';
import { isOnlyThisNode, nodesWithin } from '../launch/allocation/allocation.js';
import {
  DEFAULT_SCHEDULER,
  findAllocation,
  schedulerNamed,
  schedulerNames,
} from '../launch/registry.js';
import type { Cluster, NodeType } from '../profile/cluster.js';
import { type Overrides, resolveCluster } from '../profile/resolve-cluster.js';
import type { Profile } from '../profile/profile-schema.js';
import { sumOf } from '../numbers.js';
import { counted, describeBytes } from '../words.js';
import { readSiteTemplates } from './site-templates.js';

function assumptionsAbout(cluster: Cluster, profile: Profile, cores: number | undefined): string[] {
  const notes: string[] = [];
  for (const nodes of cluster.nodeTypes ?? [{ ...cluster, name: undefined }]) {
    const given = { ...profile, ...profile.nodeTypes?.find(({ name }) => name === nodes.name) };
    if (given.coresPerNode && given.memoryPerNode && (given.nodes ?? cores)) continue;
    const scope = nodes.name ? `of type ${nodes.name}` : 'in all';
    const nodeCores = counted(nodes.coresPerNode, 'core');
    notes.push(
      `The plan assumes ${counted(nodes.cores, 'core')} ${scope}, ` +
        `on nodes of ${nodeCores} and ${describeBytes(nodes.memoryPerNodeBytes)}. ` +
        'Give nodes, coresPerNode and memoryPerNode in a --cluster profile. ' +
        '"hpcgen init" writes one, with your account and limits.',
    );
  }
  return notes;
}

function indistinctTypes({ nodeTypes = [] }: Cluster): string[] {
  const requests = nodeTypes.map(({ queue, directives }) => JSON.stringify([queue, directives]));
  return nodeTypes.flatMap(({ name }, at) => {
    const first = requests.indexOf(requests[at]!);
    if (first === at) return [];
    return (
      `Node types ${nodeTypes[first]!.name} and ${name} have the same queue and directives, ` +
      'so the scheduler cannot tell them apart.'
    );
  });
}

/** Reads a profile, which must name a registered scheduler. The YAML parser loads on demand. */
export async function loadProfile(path: string): Promise<Profile> {
  const { readProfile } = await import('../profile/read-profile.js');
  return readProfile(path, schedulerNames());
}

/** A local run within a job has that job's nodes. The profile or --cores may lower their cores. */
async function enclosingJob(
  profile: Profile,
  { scheduler = profile.scheduler, cores }: Overrides,
  notes: string[],
): Promise<Overrides['job']> {
  const allocation = schedulerNamed(scheduler).batch ? undefined : await findAllocation();
  if (!allocation) return undefined;
  const ownCores = profile.scheduler === scheduler && !cores ? profile.coresPerNode : undefined;
  const capped = allocation.nodes.map(node => ({
    ...node,
    cores: Math.min(node.cores, ownCores ?? Infinity),
  }));
  const nodes = nodesWithin({ ...allocation, nodes: capped }, cores);
  const total = sumOf(nodes, node => node.cores);
  notes.push(
    `This command is running in job ${allocation.jobId}, ` +
      `so the run uses ${counted(total, 'core')} ` +
      `on ${counted(nodes.length, 'node')} of that job.`,
  );
  return { nodes, needsSteps: !isOnlyThisNode(nodes) };
}

/** The cluster that the options describe. Adds to `notes` what it had to assume. */
export async function clusterFor(
  options: Overrides & { cluster?: string },
  notes: string[],
): Promise<Cluster> {
  const profile: Profile = options.cluster
    ? await loadProfile(options.cluster)
    : { scheduler: options.scheduler ?? (await detectScheduler()) ?? DEFAULT_SCHEDULER };
  const job = await enclosingJob(profile, options, notes);
  const cluster = resolveCluster(profile, { ...options, job });
  if (profile.templates) {
    const folder = profile.templates.replace(/^~(?=\/|$)/, homedir());
    cluster.templates = readSiteTemplates(resolve(dirname(options.cluster!), folder));
  }
  if (schedulerNamed(cluster.scheduler).batch) {
    notes.push(...assumptionsAbout(cluster, profile, options.cores), ...indistinctTypes(cluster));
  } else if (profile.nodeTypes?.length) {
    notes.push(
      "This run is on this machine, so the profile's nodeTypes, and their setup lines, " +
        'do not apply.',
    );
  }
  return cluster;
}

export function refuseTooManyThreads(cluster: Cluster, threads = 1): void {
  const types = cluster.nodeTypes ?? [cluster];
  const maxThreads = Math.max(...types.map(type => Math.min(type.cores, type.coresPerNode)));
  if (threads > maxThreads) {
    throw new InputError(
      `--threads ${threads}: a task can have at most ${counted(maxThreads, 'core')} here`,
    );
  }
}

/** Calibration uses the type nearest to speed 1, where a wrongly stated speed matters least. */
export function onReferenceType(cluster: Cluster): Cluster {
  const distance = ({ speed }: NodeType): number => Math.abs(Math.log(speed));
  const type = cluster.nodeTypes?.toSorted((a, b) => distance(a) - distance(b))[0];
  return type ? { ...cluster, cores: type.cores, nodeTypes: [type] } : cluster;
}
