import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type Needs, resourcesFor } from '../../model/resources.js';
import type { Fingerprint } from '../../plan/fingerprint.js';
import type { Stage } from '../../plan/schema.js';
import { quote } from '../../plan/shell.js';
import { indented } from '../../words.js';
import type { PlanRequest } from '../workload.js';
import type { Settings } from './settings.js';

/** A database, ready to be searched in so many segments. */
export interface Segments {
  /** One word of bash: the file of segment $db_segment. */
  file: string;
  format?: Stage;
  slicing?: Settings['slicing'];
  notes: string[];
}

export interface Target {
  sequences: number;
  letters: number;
  bytes: number;
  /** Into how many segments it can be cut. */
  units: number;
  /** Why it cannot be split. */
  restriction?: string;
  inputs: Fingerprint[];
  notes: string[];
  formatSeconds: (segments: number) => number;
  inSegments: (segments: number) => Promise<Segments>;
}

export interface CachedSegments {
  /** The database as the user named it. */
  name: string;
  folder: string;
  count: number;
  /** What the format stage does to a segment: "formatted" or "sliced". */
  made: string;
  /** Bash that leaves segment $task in $staging/segment.dmnd. */
  steps: () => string;
  needs: Needs;
}

const fileName = (segment: number | string, count: number): string => `segment-${segment}-of-${count}.dmnd`;
const filesOf = (folder: string, count: number): string[] => Array.from({ length: count }, (_, segment) => join(folder, fileName(segment, count)));

/** Stops at the first missing file, as the planner asks this of many counts. */
export function isCached(folder: string, count: number): boolean {
  for (let segment = 0; segment < count; segment++) if (!existsSync(join(folder, fileName(segment, count)))) return false;
  return true;
}

/** Segments that a format stage makes once, and keeps for later runs with as many segments. */
export function cachedSegments({ name, folder: cacheFolder, count, made, steps, needs }: CachedSegments, { cluster, sample, runFolder }: PlanRequest): Segments {
  const fileIn = (parent: string): string => `${quote(parent)}/"${fileName('$db_segment', count)}"`;
  if (isCached(cacheFolder, count)) return { file: fileIn(cacheFolder), notes: [`${name} is already ${made}, in ${cacheFolder}.`] };
  // A calibration tries several counts, and must not leave a copy of the database for each.
  const only = count > 1 ? sample?.dbSegment : undefined;
  const folder = only === undefined ? cacheFolder : runFolder;
  const products = only === undefined ? filesOf(folder, count) : [join(folder, fileName(only, count))];
  const body = `${only === undefined ? '' : `task=${only}\n`}cache=${quote(folder)}
segment=$cache/${fileName('$task', count)}
# Another run may have made this segment already.
if [[ ! -e $segment ]]; then
  stage_beside "$cache"
${indented(steps())}
  mv -f "$staging/segment.dmnd" "$segment"
fi`;
  const format: Stage = {
    name: 'format',
    description: 'each makes one segment of the DIAMOND database, and keeps it for later runs.',
    role: 'prepare',
    tasks: products.length,
    body,
    outputs: [],
    products,
    ...resourcesFor(needs, cluster),
  };
  return { file: fileIn(folder), format, notes: [`${name} will be ${made} once for this number of segments, and kept in ${folder}.`] };
}
