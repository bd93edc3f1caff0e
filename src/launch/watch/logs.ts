import { randomBytes } from 'node:crypto';
import { closeSync, constants, copyFileSync, fstatSync, openSync, readSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';

const TAIL_BYTES = 4096;
const TAIL_LINES = 12;
/** Where submit.sh writes when it runs as a job. */
export const SUBMIT_LOG = 'logs/submit.log';

export function lastLinesOf(path: string): string[] {
  try {
    const descriptor = openSync(path, 'r');
    const buffer = Buffer.alloc(TAIL_BYTES);
    const position = Math.max(0, fstatSync(descriptor).size - TAIL_BYTES);
    const length = readSync(descriptor, buffer, 0, TAIL_BYTES, position);
    closeSync(descriptor);
    return buffer
      .toString('utf8', 0, length)
      .split('\n')
      .filter(line => line.trim())
      .slice(-TAIL_LINES);
  } catch {
    return [];
  }
}

/** Copies a log out of a folder that is about to be removed. Returns where it is, for a message. */
export function keepLog(path: string): string | undefined {
  const copy = join(tmpdir(), `hpcgen-${randomBytes(4).toString('hex')}.log`);
  try {
    copyFileSync(path, copy, constants.COPYFILE_EXCL);
    return `${copy} on ${hostname()}`;
  } catch {
    return undefined;
  }
}
