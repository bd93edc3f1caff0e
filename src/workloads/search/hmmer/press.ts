// The stage that runs hmmpress on hmmscan's models, or on each segment of them, into the cache.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { bash, fillBash } from '../../../bash-template.js';
import { resourcesFor } from '../../../model/resources.js';
import { upTo } from '../../../numbers.js';
import type { Cluster } from '../../../profile/cluster.js';
import type { Stage } from '../../../run-folder/plan-schema.js';
import { shardOf } from '../../../run-folder/run-folder.js';
import { toolWords } from '../../run-tool.js';
import type { PlanRequest } from '../../workload.js';
import type { HmmerCommand } from './command.js';
import type { Targets } from './inputs/targets.js';
import type { Probe } from './probe.js';

const PRESS_BYTES_PER_SECOND = 5.5e7;
const PRESS_MEMORY_BYTES = 2 ** 29;

export interface Pressing {
  /** Segment N's files are SHARD/N/models.h3* in it. */
  folder: string;
  /** Absent if every segment is there. */
  stage?: Stage;
}

/** The hmmpress that was installed with the user's hmmscan. */
export function hmmpressOf({ executable }: HmmerCommand): string {
  return executable.includes('/') ? `${dirname(executable)}/hmmpress` : 'hmmpress';
}

const needsPress = (targets: Targets, segments: number): boolean =>
  segments > 1 || targets.wholeName === undefined;

function cacheFolder(parent: string, version: string, segments: number): string {
  return join(parent, `pressed-by-${version}`, `${segments}-segments`);
}

function segmentFolder(folder: string, segment: number): string {
  return join(folder, String(shardOf(segment)), String(segment));
}

/** How long the stage takes, if it is needed and no earlier run has begun it. */
export function pressSeconds(
  targets: Targets,
  version: string,
  segments: number,
  { cores }: Cluster,
): number {
  if (!needsPress(targets, segments)) return 0;
  if (existsSync(cacheFolder(targets.folder, version, segments))) return 0;
  return targets.points.end.offset / PRESS_BYTES_PER_SECOND / Math.min(segments, cores);
}

/** Undefined if the user's own pressed files are searched. */
export function planPressing(
  command: HmmerCommand,
  targets: Targets,
  { version, versionLine }: Probe,
  segments: number,
  { cluster, sample, runFolder }: PlanRequest,
): Pressing | undefined {
  if (!needsPress(targets, segments)) return undefined;
  // A calibration tries many splits, and needs one segment of each.
  const onlySegment = segments > 1 ? sample?.dbSegment : undefined;
  const pressesOne = onlySegment !== undefined;
  const folder = cacheFolder(pressesOne ? runFolder : targets.folder, version, segments);
  const numbers = pressesOne ? [onlySegment] : upTo(segments);
  const products = numbers.map(segment => segmentFolder(folder, segment));
  if (products.every(path => existsSync(path))) return { folder };

  const bytes = targets.points.end.offset / segments;
  const needs = { seconds: bytes / PRESS_BYTES_PER_SECOND, privateBytes: PRESS_MEMORY_BYTES };
  const body = fillBash('hmmer/press.sh', {
    pressesOne,
    onlySegment,
    folder,
    versionLine,
    hmmpress: toolWords(hmmpressOf(command), cluster),
    isSplit: segments > 1,
    readSegment: bash(fillBash('hmmer/read-segment.sh')),
    models: targets.path,
  });
  const stage: Stage = {
    name: 'format',
    description: 'each presses one segment of the models, and keeps it for later runs.',
    role: 'prepare',
    tasks: products.length,
    body,
    outputs: [],
    products,
    scratchBytes: segments > 1 ? Math.ceil(bytes) : 0,
    ...resourcesFor(needs, cluster),
  };
  return { folder, stage };
}
