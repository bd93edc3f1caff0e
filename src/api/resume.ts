// `run` without --dir makes a folder with a new name each time. This finds the folder of an earlier
// start of the same command, so that repeating the command goes on with it.
import { randomBytes } from 'node:crypto';
import { readdirSync, unlinkSync, writeFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { extendInventory, isSameWork } from '../planner/draft.js';
import { DEFAULT_RUN_FOLDER } from '../planner/plan-run.js';
import type { RunFolder } from '../run-folder/run-folder.js';
import type { Run } from '../runs/run.js';
import { openRun } from './locate.js';

const TEMPORARY_NAME = new RegExp(`^${DEFAULT_RUN_FOLDER}-[0-9a-f]{6}$`);
/** An empty file. It says that no `run` command waits for these jobs any more. */
const UNWATCHED = 'unwatched';

export interface EarlierStarts {
  /** One whose finished tasks are also those of the new plan. */
  resumable?: Run;
  /** Unfinished ones that cannot be used in its place. */
  others: RunFolder[];
}

export function temporaryRunFolder(): string {
  return `${DEFAULT_RUN_FOLDER}-${randomBytes(3).toString('hex')}`;
}

/** Lets a later `run` wait for jobs that are still going, and remove their folder afterwards. */
export function markUnwatched({ folder, place }: Run): void {
  if (place) return;
  extendInventory(folder.path, [UNWATCHED]);
  writeFileSync(folder.file(UNWATCHED), '');
}

/** Of several commands that try at once, only one gets true. */
function takeMark(folder: RunFolder): boolean {
  try {
    unlinkSync(folder.file(UNWATCHED));
    return true;
  } catch {
    return false;
  }
}

async function classify(earlier: Run, planned: Run): Promise<'resumable' | 'other' | undefined> {
  const { plan } = earlier.folder;
  if (earlier.folder.path === planned.folder.path) return undefined;
  if (!isDeepStrictEqual(plan.command, planned.folder.plan.command)) return undefined;
  // Its inputs were sent to the cluster, so they cannot be compared with these.
  if (earlier.place) return 'other';
  earlier.folder.refuseIfMoved();
  const { state, tasks } = await earlier.status();
  const hasStopped = state === 'failed' || state === 'cancelled';
  if (!hasStopped && state !== 'running') return undefined;
  if (!isSameWork(plan, planned.folder.plan)) {
    return hasStopped && tasks.done === 0 ? undefined : 'other';
  }
  return takeMark(earlier.folder) || hasStopped ? 'resumable' : 'other';
}

function temporaryFolders(): string[] {
  try {
    return readdirSync('.').filter(name => TEMPORARY_NAME.test(name));
  } catch {
    return [];
  }
}

/** Looks in the working folder. A folder that cannot be read is no reason to stop the new run. */
export async function findEarlierStarts(planned: Run): Promise<EarlierStarts> {
  const others: RunFolder[] = [];
  for (const name of temporaryFolders()) {
    try {
      const earlier = await openRun(name);
      const kind = await classify(earlier, planned);
      if (kind === 'resumable') return { resumable: earlier, others: [] };
      if (kind === 'other') others.push(earlier.folder);
    } catch {
      continue;
    }
  }
  return { others };
}
