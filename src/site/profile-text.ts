// The commented profile that `hpcgen init` writes.
import { stringify } from 'yaml';
import { commandLine } from '../shell.js';
import { clockTime } from '../profile/units.js';
import type { FileSystem } from './file-system.js';
import { describeNodes, shapeOf } from './node-shape.js';
import { printable } from '../printable.js';
import type { Limit, Queue, Site } from '../launch/site.js';

const COMMENT_COLUMN = 28;
const MAX_SUGGESTIONS = 12;
/** A larger size is written in whole GiB. */
const MAX_EXACT_MEBIBYTES = 64 * 1024;

/** What is known of the place where the profile is written. */
export interface SiteFacts {
  folder: string;
  fileSystem: FileSystem;
  /** The environment modules that are loaded. */
  modules: string[];
}

const comment = (text: string): string => `# ${printable(text)}`;

function scalar(text: string): string {
  return stringify(text, { lineWidth: 0, blockQuote: false }).trimEnd();
}

function entry(text: string, remark?: string): string {
  return remark ? `${text.padEnd(COMMENT_COLUMN - 1)} ${comment(remark)}` : text;
}

/** A line to switch on by removing its "# ". */
function suggestion(text: string, remark?: string): string {
  return entry(comment(text), remark);
}

/** Rounded down, since a request above a node's memory is refused. */
export function sizeText(bytes: number): string {
  const mebibytes = Math.floor(bytes / 2 ** 20);
  if (mebibytes === 0) return `${Math.ceil(bytes / 1024)}K`;
  return mebibytes % 1024 === 0 || mebibytes > MAX_EXACT_MEBIBYTES
    ? `${Math.floor(mebibytes / 1024)}G`
    : `${mebibytes}M`;
}

function limitLine(
  key: string,
  limit: Limit | undefined,
  example: string,
  spell: (value: number) => string = String,
): string {
  if (!limit) return suggestion(`${key}: ${example}`, 'the scheduler shows no limit');
  if (!limit.shared || key !== 'maxQueuedTasks') {
    return entry(`${key}: ${spell(limit.value)}`, limit.source);
  }
  return entry(
    `${key}: ${Math.ceil(limit.value / 2)}`,
    `half of ${limit.source}, which all users share`,
  );
}

function nodeLines(queue: Queue): string[] {
  const shape = shapeOf(queue);
  if (!shape) {
    return [
      comment('The scheduler shows no nodes for this queue. Fill these in:'),
      suggestion('nodes: 8'),
      suggestion('coresPerNode: 32'),
      suggestion('memoryPerNode: 128G'),
    ];
  }
  const { nodes, cores, memoryBytes, cuts } = shape;
  return [
    comment(`The queue has ${describeNodes(queue)}.`),
    entry(
      `nodes: ${nodes}`,
      cuts.nodes
        ? `within ${cuts.nodes.source}`
        : 'the most that one run may use; lower it to leave room for others',
    ),
    entry(`coresPerNode: ${cores}`, cuts.cores?.source),
    memoryBytes
      ? entry(`memoryPerNode: ${sizeText(memoryBytes)}`, cuts.memory?.source)
      : suggestion('memoryPerNode: 128G', 'the scheduler does not show it; 2G a core is assumed'),
    queue.wholeNodes
      ? entry('wholeNodes: true', queue.wholeNodes)
      : suggestion('wholeNodes: true', 'if the site gives every job a whole node'),
  ];
}

function describeOtherQueue(queue: Queue): string {
  if (queue.obstacle) return `not usable: ${queue.obstacle}`;
  const walltime = queue.limits.walltimeSeconds;
  const time = walltime ? `up to ${clockTime(walltime.value)}` : 'no time limit';
  return `${time}; ${describeNodes(queue)}`;
}

function otherQueueLines(others: Queue[]): string[] {
  if (others.length === 0) return [];
  const heading =
    'Other queues. "hpcgen init --queue NAME" writes the profile of one, ' +
    'and nodeTypes can combine several.';
  const lines = ['', comment(heading)];
  for (const queue of others.slice(0, MAX_SUGGESTIONS)) {
    lines.push(suggestion(`queue: ${scalar(queue.name)}`, describeOtherQueue(queue)));
  }
  const more = others.slice(MAX_SUGGESTIONS).map(({ name }) => name);
  if (more.length > 0) lines.push(comment(`And: ${more.join(', ')}`));
  return lines;
}

/** The queue, and what a job must name to be let into it. */
function accessLines(queue: Queue): string[] {
  const { name, obstacle, isDefault, account, defaultAccountObstacle, directives } = queue;
  let remark: string | undefined;
  if (obstacle) remark = `jobs may not run here: ${obstacle}`;
  else if (isDefault) remark = "the site's default";
  const lines = [entry(`queue: ${scalar(name)}`, remark)];

  if (account) {
    // Even the default one is named, since some sites refuse a job that names none.
    const reason = defaultAccountObstacle
      ? `your default account cannot be used: ${defaultAccountObstacle}`
      : 'your default account';
    lines.push(entry(`account: ${scalar(account)}`, reason));
  } else {
    lines.push(suggestion('account: NAME', 'if jobs must name one'));
  }

  if (directives.length > 0) lines.push('directives:');
  for (const { text, reason } of directives) lines.push(entry(`  - ${scalar(text)}`, reason));
  return lines;
}

function setupLines({ modules }: SiteFacts): string[] {
  const remark = modules.length > 0 ? 'the modules that are loaded now' : undefined;
  const names = modules.length > 0 ? modules : ['blast'];
  const command = commandLine(['module', 'load', ...names]);
  return [
    '',
    comment('Shell lines that put the tools on PATH, before planning and before each task.'),
    suggestion('setup:'),
    suggestion(`  - ${scalar(command)}`, remark),
  ];
}

function storageLines({ folder, fileSystem }: SiteFacts, onCluster: boolean): string[] {
  const { type, blockBytes } = fileSystem;
  const lines = ['', 'storage:'];
  if (onCluster && type === 'local') {
    // The nodes may well mount it by NFS.
    const remark = `${folder} is on this machine's own disk; runs need a folder that the nodes see`;
    lines.push(`  ${suggestion('type: nfs', remark)}`);
  } else {
    lines.push(entry(`  type: ${type}`, `of ${folder}`));
  }
  if (blockBytes) lines.push(`  blockSize: ${sizeText(blockBytes)}`);
  const scratchRemark = onCluster ? 'a local disk on each node' : 'for temporary files';
  lines.push(`  ${suggestion('scratch: $TMPDIR', scratchRemark)}`);
  return lines;
}

const NEXT_STEPS = comment(
  '"hpcgen doctor --cluster FILE" checks this profile, ' +
    'and "hpcgen calibrate" adds measured speeds to it.',
);

export function clusterProfileText(
  site: Site,
  queue: Queue,
  others: Queue[],
  siteFacts: SiteFacts,
): string {
  const { limits } = queue;
  return [
    comment(`Written by "hpcgen init" from what ${site.title} reports.`),
    NEXT_STEPS,
    ...site.notes.map(comment),
    `scheduler: ${site.scheduler}`,
    ...accessLines(queue),
    '',
    ...nodeLines(queue),
    '',
    limitLine('maxWalltime', limits.walltimeSeconds, '24:00:00', clockTime),
    limitLine('maxArraySize', limits.arraySize, '1001'),
    limitLine('maxQueuedTasks', limits.queuedJobs, '1000'),
    limitLine('maxRunningTasks', limits.runningJobs, '100'),
    queue.needsOneJob
      ? entry('oneJob: true', queue.needsOneJob)
      : suggestion('oneJob: true', 'to wait in the queue once, and not once for each stage'),
    suggestion(
      'submitFromNodes: false',
      'if compute nodes may not submit jobs; "hpcgen doctor" checks this',
    ),
    ...setupLines(siteFacts),
    ...storageLines(siteFacts, true),
    ...otherQueueLines(others),
    '',
  ].join('\n');
}

export function localProfileText(cores: number, memoryBytes: number, siteFacts: SiteFacts): string {
  return [
    comment('Written by "hpcgen init" for this machine, without a scheduler.'),
    NEXT_STEPS,
    'scheduler: local',
    entry(`coresPerNode: ${cores}`, 'lower it to leave room for other work'),
    `memoryPerNode: ${sizeText(memoryBytes)}`,
    ...setupLines(siteFacts),
    ...storageLines(siteFacts, false),
    '',
  ].join('\n');
}
