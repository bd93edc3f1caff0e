// A profile's figures against those that the scheduler reports.
import { schedulerNamed } from '../../launch/registry.js';
import type { JobSettings } from '../../launch/batch-system.js';
import { largest } from '../../numbers.js';
import { type Cluster, NODE_MEMORY_SHARE } from '../../profile/cluster.js';
import { resolveCluster } from '../../profile/resolve-cluster.js';
import { clockTime } from '../../profile/units.js';
import { coreLimitOf, describeNodes, memoryLimitOf } from '../node-shape.js';
import { sizeText } from '../profile-text.js';
import {
  commaList,
  type Limit,
  limit,
  type Queue,
  type Site,
  tightest,
} from '../../launch/site.js';
import { type Check, failed, ok, warning } from './check.js';

interface Bound {
  key: string;
  value: number | undefined;
  limit: Limit | undefined;
  format?: (value: number) => string;
  /** The share of the value that a job may ask for. */
  share?: number;
  /** Above the limit, the scheduler holds jobs back rather than refusing them. */
  lenient?: boolean;
}

function checkBound({ key, value, limit, format = String, share = 1, lenient }: Bound): Check[] {
  if (!limit) return [];
  const limitText = `${format(limit.value)} (${limit.source})`;
  const fix = `Set "${key}: ${format(limit.value)}" in the profile.`;
  if (value === undefined) {
    return [warning(key, `is not given, so a large run may exceed ${limitText}`, fix)];
  }
  if (value * share <= limit.value) {
    return [ok(key, `${format(value)}, and the limit is ${limitText}`)];
  }
  const report = lenient ? warning : failed;
  return [report(key, `${format(value)} is above ${limitText}`, fix)];
}

function nodeLimitOf({ nodes, limits }: Queue, cluster: Cluster): Limit | undefined {
  const { cores, coresPerNode, oneJob } = cluster;
  const coreLimit = tightest(limits.cores, oneJob ? limits.jobTotalCores : undefined);
  const byCores =
    coreLimit && cores > coreLimit.value
      ? limit(Math.max(1, Math.floor(coreLimit.value / coresPerNode)), coreLimit.source)
      : undefined;
  const ofQueue = limit(nodes.length || undefined, 'those of the queue');
  return tightest(ofQueue, limits.nodes, byCores, oneJob ? limits.jobNodes : undefined);
}

function boundsIn(queue: Queue, cluster: Cluster): Bound[] {
  const { nodes, limits } = queue;
  const { coresPerNode } = cluster;
  const maxCores = largest(nodes.map(({ cores }) => cores));
  const wideEnough = nodes.filter(({ cores }) => cores >= Math.min(coresPerNode, maxCores));
  const maxBytes = limit(
    largest(wideEnough.map(({ memoryBytes }) => memoryBytes ?? Infinity)),
    'the largest node with the cores',
  );
  return [
    {
      key: 'nodes',
      value: Math.ceil(cluster.cores / coresPerNode),
      limit: nodeLimitOf(queue, cluster),
      // One job gets all of its nodes at once, or never starts.
      lenient: !cluster.oneJob,
    },
    {
      key: 'coresPerNode',
      value: coresPerNode,
      limit: tightest(limit(maxCores, 'the largest node'), coreLimitOf(limits)),
    },
    {
      key: 'memoryPerNode',
      value: cluster.memoryPerNodeBytes,
      limit: tightest(maxBytes, memoryLimitOf(limits, coresPerNode)),
      format: sizeText,
      share: NODE_MEMORY_SHARE,
    },
    {
      key: 'maxWalltime',
      value: cluster.maxWalltimeSeconds,
      limit: limits.walltimeSeconds,
      format: clockTime,
    },
    { key: 'maxArraySize', value: cluster.maxArraySize, limit: limits.arraySize },
    { key: 'maxQueuedTasks', value: cluster.maxQueuedTasks, limit: limits.queuedJobs },
    {
      key: 'maxRunningTasks',
      value: cluster.maxRunningTasks,
      limit: limits.runningJobs,
      lenient: true,
    },
  ];
}

/** The queue, account and QOS that the cluster's jobs will name. */
export function jobSettingsOf(cluster: Cluster): JobSettings {
  const { batch } = schedulerNamed(cluster.scheduler);
  return batch?.jobSettingsOf?.(cluster) ?? { queue: cluster.queue, account: cluster.account };
}

function checkQueue(site: Site, name: string | undefined, cluster: Cluster): Check[] {
  const queue = site.queues.find(each =>
    name === undefined ? each.isDefault : each.name === name,
  );
  const others = site.queues.filter(each => !each.hidden && !each.obstacle).map(each => each.name);
  const fix =
    others.length > 0
      ? `Set "queue" in the profile to one of ${others.join(', ')}.`
      : 'Ask the administrators which queue you may use, and set "queue" in the profile.';
  if (!queue && name === undefined) {
    return [warning('queue', 'is not given, and the site shows no default', fix)];
  }
  if (!queue) return [failed('queue', `${site.title} has no queue "${name}"`, fix)];

  const checks = [
    queue.obstacle
      ? warning('queue', `jobs may not run in ${queue.name}: ${queue.obstacle}`, fix)
      : ok('queue', `${queue.name} has ${describeNodes(queue)}`),
  ];
  if (queue.defaultAccountObstacle) {
    const detail = `your default account cannot be used: ${queue.defaultAccountObstacle}`;
    checks.push(failed('account', detail, `Set "account: ${queue.account}" in the profile.`));
  }
  if (queue.needsOneJob && !cluster.oneJob) {
    checks.push(failed('oneJob', queue.needsOneJob, 'Set "oneJob: true" in the profile.'));
  }
  if (queue.wholeNodes && !cluster.wholeNodes && !cluster.oneJob) {
    const detail =
      `every job gets a whole node (${queue.wholeNodes}), ` + 'and would leave most of it idle';
    checks.push(warning('wholeNodes', detail, 'Set "wholeNodes: true" in the profile.'));
  }
  return [...checks, ...boundsIn(queue, cluster).flatMap(checkBound)];
}

/** A job may name several queues, and is checked against each. */
export function checkLimits(site: Site, cluster: Cluster): Check[] {
  const { queue } = jobSettingsOf(cluster);
  if (!queue) return checkQueue(site, undefined, cluster);
  return commaList(queue).flatMap(name => checkQueue(site, name, cluster));
}

export function checkOwnLimits({ coresPerNode, memoryPerNodeBytes }: Cluster): Check[] {
  const machine = resolveCluster({ scheduler: 'local' });
  return [
    {
      key: 'coresPerNode',
      value: coresPerNode,
      limit: limit(machine.coresPerNode, 'this machine'),
      lenient: true,
    },
    {
      key: 'memoryPerNode',
      value: memoryPerNodeBytes,
      limit: limit(machine.memoryPerNodeBytes, 'this machine'),
      format: sizeText,
      share: NODE_MEMORY_SHARE,
    },
  ].flatMap(checkBound);
}
