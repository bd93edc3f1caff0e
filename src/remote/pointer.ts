// All that a run on a cluster keeps on this machine, apart from its result. It holds no secret.
import { existsSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { causeOf, InputError } from '../errors.js';
import { readStoredJson } from '../run-folder/stored-json.js';
import type { RunStatus } from '../launch/watch/status.js';
import { refuseNewerFormat } from '../run-folder/format-version.js';
import { planSchema } from '../run-folder/plan-schema.js';
import { sshSchema } from '../profile/ssh-schema.js';
import { writeJson } from '../run-folder/atomic-write.js';
import { POINTER, WORKSPACE_NAME } from './layout.js';

const FORMAT_VERSION = 1;

/** Earlier releases stored no warnings. */
type StoredStatus = Omit<RunStatus, 'warnings'> & Partial<Pick<RunStatus, 'warnings'>>;

const doneStatusSchema = z.object({
  state: z.literal('done'),
  stages: z.array(z.unknown()),
  notes: z.array(z.string()),
});

const pointerSchema = z.object({
  formatVersion: z.literal(FORMAT_VERSION),
  ssh: sshSchema,
  workspace: z.string().regex(WORKSPACE_NAME),
  /**
   * Absent until planning has finished. Its command and output are the user's own, and it lacks the
   * workload's settings.
   */
  plan: planSchema.optional(),
  /** Each output that the command names, and its path on the cluster, in a folder of its own. */
  outputs: z.array(z.object({ local: z.string(), remote: z.string() })),
  /** The last status, once the result has been fetched. */
  finished: z.custom<StoredStatus>(value => doneStatusSchema.safeParse(value).success).optional(),
});
export type Pointer = Omit<z.infer<typeof pointerSchema>, 'formatVersion'>;

export function readPointer(folder: string): Pointer | undefined {
  const file = join(folder, POINTER);
  if (!existsSync(file)) return undefined;
  const damaged = (cause: string): InputError =>
    new InputError(`${file}: damaged: ${cause}; plan the run again in another --dir`);
  let stored: unknown;
  try {
    stored = readStoredJson(file);
  } catch (error) {
    throw damaged(causeOf(error));
  }
  refuseNewerFormat(file, stored, FORMAT_VERSION);
  const result = pointerSchema.safeParse(stored);
  if (!result.success) {
    const [issue] = result.error.issues;
    const key = issue?.path.join('.');
    throw damaged(`${key}: ${issue?.message}`);
  }
  return result.data;
}

export function writePointer(folder: string, pointer: Pointer): void {
  writeJson(join(folder, POINTER), { formatVersion: FORMAT_VERSION, ...pointer });
}

/** Removes the pointer, and the folder too if nothing else is in it. */
export function removePointer(folder: string): void {
  rmSync(join(folder, POINTER), { force: true });
  if (readdirSync(folder).length === 0) rmdirSync(folder);
}
