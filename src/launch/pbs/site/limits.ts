// The limits and conditions of a PBS server or queue. PBS Pro and Torque each leave the other's
// attributes unset.
import { pbsBytes, pbsSeconds } from '../requests.js';
import {
  allOf,
  type JobOwner,
  commaList,
  firstOf,
  type Limit,
  limit,
  type Limits,
  tightest,
  wholeNumber,
  within,
} from '../../site.js';
import { type Attributes, isTrue } from './attributes.js';

/** What hpcgen's smallest jobs ask for. */
const SMALL_JOB = { seconds: 600, bytes: 2 ** 28 };
const SMALL_JOB_COUNTS = { ncpus: 1, procct: 1, nodect: 1, ngpus: 0 };
const DEFAULT_PROJECT = '_pbs_project_default';
const USER_LIMIT = /\[\s*u\s*:[^\]]*\]/g;
const ENTITY_LIMIT = /\[\s*([ugpo])\s*:\s*"?([^=\]"]+?)"?\s*=\s*(\d+)\s*\]/g;

/**
 * "[u:PBS_GENERIC=100],[u:ann=500],[o:PBS_ALL=2000]": a named user or group overrides the generic
 * one, and each kind holds.
 */
function entityLimit(
  text: string | undefined,
  source: string,
  { user, groups, group = groups[0], project = DEFAULT_PROJECT }: JobOwner,
): Limit | undefined {
  const values = new Map<string, number>();
  for (const [, kind, name, value] of (text ?? '').matchAll(ENTITY_LIMIT)) {
    values.set(`${kind}:${name}`, Number(value));
  }
  const own = (kind: string, name = ''): Limit | undefined =>
    limit(values.get(`${kind}:${name}`) ?? values.get(`${kind}:PBS_GENERIC`), source);
  return tightest(
    own('u', user),
    own('g', group),
    own('p', project),
    limit(values.get('o:PBS_ALL'), source, true),
  );
}

function limitsOf(
  attributes: Attributes,
  place: string,
  owner: JobOwner,
): { job: Limits; user: Limits } {
  function minOf(keys: string[], read = wholeNumber, shared?: boolean): Limit | undefined {
    const limits = keys.map(key => {
      // To PBS, 0 is no limit.
      const value = read(attributes[key]) || undefined;
      return limit(value, `${key} of ${place}`, shared);
    });
    return tightest(...limits);
  }
  function entities(...keys: string[]): Limit | undefined {
    const limits = keys.map(key => entityLimit(attributes[key], `${key} of ${place}`, owner));
    return tightest(...limits);
  }
  return {
    job: {
      walltimeSeconds: minOf(['resources_max.walltime'], pbsSeconds),
      jobCores: minOf(['resources_max.ncpus', 'resources_max.procct', 'resources_max.procs']),
      jobBytes: minOf(['resources_max.mem'], pbsBytes),
      jobNodes: minOf(['resources_max.nodect']),
      jobTotalCores: minOf(['resources_max.ncpus', 'resources_max.procct']),
    },
    user: {
      arraySize: minOf(['max_array_size', 'max_job_array_size']),
      queuedJobs: tightest(
        entities('max_queued', 'queued_jobs_threshold'),
        minOf(['max_user_queuable']),
        minOf(['max_queuable'], wholeNumber, true),
      ),
      groupQueuedJobs: tightest(
        entityLimit(
          attributes.max_queued?.replace(USER_LIMIT, ''),
          `max_queued of ${place}`,
          owner,
        ),
        minOf(['max_queuable']),
      ),
      runningJobs: tightest(
        entities('max_run'),
        minOf(['max_user_run', 'max_group_run', 'max_running', 'max_slot_limit']),
      ),
      cores: tightest(entities('max_run_res.ncpus'), minOf(['max_user_res.ncpus'])),
      nodes: entities('max_run_res.nodect'),
    },
  };
}

/**
 * `path` names the queues that a job passes through. A queue's limit on one job replaces the
 * server's; limits on a user all hold.
 */
export function limitsAlong(
  path: [name: string, queue: Attributes][],
  server: Attributes,
  owner: JobOwner,
): Limits {
  const queues = path.map(([name, queue]) => limitsOf(queue, `queue ${name}`, owner));
  const { job, user } = limitsOf(server, 'the server', owner);
  const ofQueues = allOf(...queues.map(queue => queue.job));
  const onUser = queues.map((queue, at) => within({ queue: path[at]![0] }, queue.user));
  return allOf(firstOf(ofQueues, job), user, ...onUser);
}

/** The first entry that names one of `names` decides, and a bare "+" admits everyone else. */
function listAdmits(list: string | undefined, names: string[]): boolean {
  const entries = commaList(list);
  const entry = entries.find(item => [...names, '*'].includes(item.replace(/^[+-]|@.*/g, '')));
  return entry === undefined ? entries.includes('+') : !entry.startsWith('-');
}

function accessListsRefuse(queue: Attributes, { user, groups }: JobOwner): boolean {
  // An access list that only managers may read says nothing.
  const verdicts: boolean[] = [];
  if (isTrue(queue.acl_user_enable) && queue.acl_users) {
    verdicts.push(listAdmits(queue.acl_users, [user]));
  }
  if (isTrue(queue.acl_group_enable) && queue.acl_groups) {
    verdicts.push(listAdmits(queue.acl_groups, groups));
  }
  if (isTrue(queue.acl_logic_or) && verdicts.includes(true)) return false;
  return verdicts.includes(false);
}

/** A resource of which the queue demands more than a small job asks for. */
function resourceWithHighMinimum(queue: Attributes): string | undefined {
  for (const [name, count] of Object.entries(SMALL_JOB_COUNTS)) {
    if (Number(queue[`resources_min.${name}`]) > count) return name;
  }
  const minBytes = pbsBytes(queue['resources_min.mem']) ?? 0;
  return minBytes > SMALL_JOB.bytes ? 'mem' : undefined;
}

/** Why the queue would not take a job of one core from the owner, however long. */
export function refusalOf(queue: Attributes, owner: JobOwner): string | undefined {
  if (!isTrue(queue.enabled)) return 'it is disabled';
  if (!isTrue(queue.started)) return 'it is stopped';
  if (accessListsRefuse(queue, owner)) return 'you are not on its access list';
  const resource = resourceWithHighMinimum(queue);
  if (!resource) return undefined;
  const minimum = queue[`resources_min.${resource}`];
  return `it takes only jobs of at least ${resource}=${minimum}`;
}

export function takesShortJobs(queue: Attributes): boolean {
  return (pbsSeconds(queue['resources_min.walltime']) ?? 0) <= SMALL_JOB.seconds;
}
