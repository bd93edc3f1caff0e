// What the tasks of each need to know of the plan, and the names of their files.
import { refuseNewerFormat } from '../../run-folder/format-version.js';
import type { RunFolder } from '../../run-folder/run-folder.js';

/** It covers the files named below too. */
export const SETTINGS_VERSION = 1;

export const JOIN_METHODS = ['plain', 'gff3'] as const;
export type JoinMethod = (typeof JOIN_METHODS)[number];

export interface Output {
  /** Empty for the unnamed output. */
  name: string;
  /** As messages call it. */
  title: string;
  path: string;
  headerLines: number;
  join: JoinMethod;
  /** Who compresses a .gz output: the tasks do, unless the join must read their parts. */
  compressedBy?: 'tasks' | 'join';
  /** From the check: the command puts line feeds between its lines, but none after the last. */
  addsLineFeeds?: boolean;
}

export interface Settings {
  formatVersion: typeof SETTINGS_VERSION;
  outputs: Output[];
  ignore: string[];
  /** False under --no-check. */
  checks: boolean;
  allowsDuplicateIds: boolean;
}

export const CHECK_STAGE = 'check';
export const COMMAND_STAGE = 'command';
/** In the run folder: each chunk's byte range and records. */
export const CHUNK_TABLE = 'chunks.tsv';
/** In the run folder: the samples of the check. */
export const SAMPLE_FOLDER = 'samples';
/** A task's list of the files that its command read, as "VERSION PATH" and a zero byte for each. */
export const USED_FILES = 'used';

/** A task's share of one output. templates/tasks/each agrees. */
export const partName = (outputIndex: number): string => `part-${outputIndex}`;

/** An option as the user would type it for one output. */
export function optionFor({ name }: Output, flag: string, value: string): string {
  return name ? `${flag} ${name}=${value}` : `${flag} ${value}`;
}

export function settingsOf(run: RunFolder): Settings {
  refuseNewerFormat(run.file('plan.json'), run.plan.settings, SETTINGS_VERSION);
  return run.plan.settings as Settings;
}
