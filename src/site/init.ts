import { InputError, RunError } from '../errors.js';
import { schedulerNamed } from '../launch/registry.js';
import { resolveCluster } from '../profile/resolve-cluster.js';
import { parseProfile } from '../profile/read-profile.js';
import type { SchedulerName } from '../profile/profile-schema.js';
import { counted, describeBytes } from '../words.js';
import { fileSystemOf } from './file-system.js';
import { describeNodes, shapeOf } from './node-shape.js';
import { printable } from '../printable.js';
import { clusterProfileText, localProfileText, type SiteFacts } from './profile-text.js';
import type { Queue, Site } from '../launch/site.js';
import { surveySite } from './survey.js';

/** Less suits a trial, but not a search. */
const USEFUL_SECONDS = 4 * 3600;

export interface DraftProfile {
  text: string;
  /** What it describes, and then anything that its owner should know. */
  summary: string;
  notes: string[];
}

/** No directive can hold a double quote or a backslash, and a profile takes "null" for nothing. */
function isWritable({ name }: Queue): boolean {
  if (printable(name) !== name) return false;
  try {
    const text = JSON.stringify({ scheduler: 'local', queue: name });
    return parseProfile(text, '').queue === name;
  } catch {
    return false;
  }
}

/**
 * What makes a queue good, the weightiest first: it would run the jobs, is the default, has nodes
 * without GPUs, allows hours of walltime, has the most cores, and allows the most time.
 */
function scoresOf(queue: Queue): number[] {
  const { nodes = 0, cores = 0 } = shapeOf(queue) ?? {};
  const seconds = queue.limits.walltimeSeconds?.value ?? Number.MAX_SAFE_INTEGER;
  return [
    !queue.obstacle,
    queue.isDefault,
    !queue.nodes.every(({ gpus }) => gpus),
    seconds >= USEFUL_SECONDS,
    nodes * cores,
    seconds,
  ].map(Number);
}

/** The best first. */
function rankQueues(queues: Queue[]): Queue[] {
  const scored = queues.map(queue => ({ queue, scores: scoresOf(queue) }));
  scored.sort((a, b) => {
    const differences = b.scores.map((score, at) => score - a.scores[at]!);
    return differences.find(Boolean) ?? 0;
  });
  return scored.map(({ queue }) => queue);
}

function chooseQueue(site: Site, offered: Queue[], wanted: string | undefined): Queue {
  const queue = wanted === undefined ? offered[0] : site.queues.find(({ name }) => name === wanted);
  if (!queue && wanted !== undefined) {
    const names = offered.map(({ name }) => name).join(', ');
    throw new InputError(
      `--queue ${wanted}: ${site.title} has no such queue; choose one of ${names}`,
    );
  }
  if (!queue) {
    throw new RunError(
      `${site.title} shows you no queue; ` +
        'ask the administrators for access, or write a profile of this ' +
        'machine with --scheduler local',
    );
  }
  if (!isWritable(queue)) {
    throw new InputError(
      `--queue ${wanted}: a profile cannot hold this name; choose another queue`,
    );
  }
  return queue;
}

function profileOfSite(site: Site, wanted: string | undefined, siteFacts: SiteFacts): DraftProfile {
  const visible = site.queues.filter(queue => !queue.hidden || queue.isDefault);
  const offered = rankQueues(visible.filter(isWritable));
  const queue = chooseQueue(site, offered, wanted);

  const notes: string[] = [];
  const otherDefault = site.queues.find(other => other.isDefault && other !== queue);
  if (otherDefault && wanted === undefined) {
    const reason = otherDefault.obstacle ?? 'a profile cannot hold its name';
    notes.push(`The default queue, ${otherDefault.name}, was not chosen: ${reason}.`);
  }
  if (queue.obstacle) notes.push(`Jobs may not run in this queue: ${queue.obstacle}.`);

  const others = offered.filter(other => other !== queue);
  return {
    text: clusterProfileText(site, queue, others, siteFacts),
    summary: `queue ${queue.name} of ${site.title}, which has ${describeNodes(queue)}`,
    notes: [...notes, ...site.notes],
  };
}

/** A profile of the cluster behind `scheduler`, with the storage of the working folder. */
export async function draftProfile(
  scheduler: SchedulerName,
  queue: string | undefined,
): Promise<DraftProfile> {
  const folder = process.cwd();
  const siteFacts = {
    folder,
    fileSystem: fileSystemOf(folder),
    modules: (process.env.LOADEDMODULES ?? '').split(':').filter(Boolean),
  };
  const { batch } = schedulerNamed(scheduler);
  if (batch) return profileOfSite(await surveySite(scheduler, batch), queue, siteFacts);
  if (queue !== undefined) {
    throw new InputError(
      `--queue ${queue}: without a scheduler there are no queues; ` +
        'leave it out, or run this on a login node of the cluster',
    );
  }
  const { cores, memoryPerNodeBytes } = resolveCluster({ scheduler });
  const size = `${counted(cores, 'core')} and ${describeBytes(memoryPerNodeBytes)}`;
  return {
    text: localProfileText(cores, memoryPerNodeBytes, siteFacts),
    summary: `this machine, which has ${size}`,
    notes: [],
  };
}
