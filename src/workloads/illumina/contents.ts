// A tile task leaves "pack", which holds its part of every file, and "contents", which says where
// each part is and what was counted.
import { readFileSync } from 'node:fs';
import type { PackContents } from '../../formats/spool.js';
import type { Tile } from './bcl/conversion.js';
import type { LaneCounts } from './bcl/counts.js';

export interface Contents {
  formatVersion: 1;
  /** By the file's number. Empty if the records are in bins. */
  parts: PackContents;
  counts: LaneCounts[];
  absent: Tile[];
}

export const readContents = (path: string): Contents =>
  JSON.parse(readFileSync(path, 'utf8')) as Contents;
