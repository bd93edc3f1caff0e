// ISA-L's igzip inflates two or three times as fast as the zlib in Node.js.
import { spawn } from 'node:child_process';
import { pipeline } from 'node:stream/promises';
import { gzipSync } from 'node:zlib';
import type { Chunks } from './chunks.js';
import { decompress } from './decompress.js';
import { readBytes } from './plain-text.js';

/**
 * igzip stops without a word at anything that is not gzip, such as a hole in a download. So it is
 * given one more member, and has read the whole file only if its output ends with this.
 */
const LAST_WORDS = Buffer.from('\0the end of the file, for hpcgen\0');

/** Returns whether that was the whole text. */
async function* throughIgzip(path: string, name: string): AsyncGenerator<Buffer, boolean> {
  async function* input(): Chunks {
    yield* readBytes(path, name);
    yield gzipSync(LAST_WORDS);
  }
  const child = spawn('igzip', ['-dc'], { stdio: ['pipe', 'pipe', 'ignore'] });
  const succeeded = new Promise<boolean>(resolve => {
    child.on('error', () => resolve(false));
    child.on('close', code => resolve(code === 0));
  });
  pipeline(input(), child.stdin).catch(() => undefined);
  let held: Buffer = Buffer.alloc(0);
  try {
    for await (const chunk of child.stdout as Chunks) {
      if (chunk.length < LAST_WORDS.length) {
        held = Buffer.concat([held, chunk]);
        continue;
      }
      if (held.length > 0) yield held;
      held = chunk;
    }
    if (!(await succeeded) || !held.subarray(-LAST_WORDS.length).equals(LAST_WORDS)) return false;
    yield held.subarray(0, -LAST_WORDS.length);
    return true;
  } finally {
    child.kill();
  }
}

/** If igzip is missing or fails, zlib goes on from there, and names any fault of the file. */
export async function* fastGunzip(path: string, name: string): Chunks {
  const fast = throughIgzip(path, name);
  let givenBytes = 0;
  try {
    for (let next = await fast.next(); ; next = await fast.next()) {
      if (next.done && next.value) return;
      if (next.done) break;
      givenBytes += next.value.length;
      yield next.value;
    }
  } finally {
    await fast.return(false);
  }
  const { chunks } = await decompress(readBytes(path, name), name);
  for await (const chunk of chunks) {
    if (givenBytes < chunk.length) yield chunk.subarray(givenBytes);
    givenBytes = Math.max(0, givenBytes - chunk.length);
  }
}
