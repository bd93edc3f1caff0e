import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot, tool } from './command.js';
import { until } from './runs.js';

const SANDBOX = join(projectRoot, 'test/support/slurm-sandbox');

/** Starts a private, real Slurm on loopback until the test ends, and points every later child process at it. */
export async function startSlurm(t, { maxArraySize = 1001 } = {}) {
  // Not in TMPDIR: the folder holds sockets, whose paths must be short.
  const folder = mkdtempSync('/tmp/hpcgen-slurm-');
  t.teardown(async () => {
    await tool([SANDBOX, 'stop', folder]);
    rmSync(folder, { recursive: true, force: true });
  });
  await tool([SANDBOX, 'start', folder], { env: { SANDBOX_MAX_ARRAY_SIZE: String(maxArraySize) } });
  process.env.SLURM_CONF = join(folder, 'slurm.conf');
}

/** One line of `format` for each job or array in the queue. */
export async function queue(format = '%j') {
  const { stdout } = await tool(['squeue', '--noheader', `--format=${format}`]);
  return stdout.split('\n').filter(Boolean);
}

export function untilQueueIsEmpty() {
  return until('an empty queue', async () => (await queue()).length === 0);
}
