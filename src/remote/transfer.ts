// Files travel in chunks that can each be requested again, so a lost connection costs only those
// that were in flight.
import { createHash } from 'node:crypto';
import { closeSync, createReadStream, fsyncSync, openSync, writeFileSync } from 'node:fs';
import { RunError } from '../errors.js';
import type { RunControl } from '../runs/run.js';
import type { Digest } from './digest.js';
import type { Link } from './link.js';

const CHUNK_BYTES = 2 ** 18;
/** Enough to keep a connection of high latency busy. */
const MAX_CHUNKS_IN_FLIGHT = 16;
/** The second try starts from nothing, in case the part that was kept is at fault. */
const UPLOAD_TRIES = 2;

/** Starts several at a time, and yields their results in order. */
async function* mapConcurrently<Item, Result>(
  items: Iterable<Item> | AsyncIterable<Item>,
  start: (item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  const inFlight: Promise<Result>[] = [];
  for await (const item of items) {
    const result = start(item);
    // It is awaited in its turn, unless an earlier one has failed.
    result.catch(() => undefined);
    inFlight.push(result);
    if (inFlight.length === MAX_CHUNKS_IN_FLIGHT) yield await inFlight.shift()!;
  }
  for (const result of inFlight) yield await result;
}

export interface Transfer extends Digest {
  local: string;
  remote: string;
}

async function sendFrom(
  start: number,
  link: Link,
  { local, remote }: Transfer,
  signal: AbortSignal | undefined,
): Promise<void> {
  const chunks: AsyncIterable<Buffer> = createReadStream(local, {
    start,
    highWaterMark: CHUNK_BYTES,
  });
  let nextOffset = start;
  const writes = mapConcurrently(chunks, data => {
    const offset = nextOffset;
    nextOffset += data.length;
    return link.call('write', { path: remote, offset }, { data });
  });
  while (!(await writes.next()).done) {
    if (signal?.aborted) throw new RunError('the transfer was interrupted');
  }
}

/**
 * Returns whether the file is on the cluster with the expected content. What an earlier command
 * sent of it is kept.
 */
export async function upload(
  link: Link,
  transfer: Transfer,
  { signal }: RunControl,
): Promise<boolean> {
  const { remote: path, bytes, sha256 } = transfer;
  for (let tries = 0; tries < UPLOAD_TRIES; tries++) {
    const bytesThere = await link.call('offer', { path, bytes }, { signal });
    if (bytesThere === 'whole') return true;
    await sendFrom(bytesThere, link, transfer, signal);
    const verified = await link.call('seal', { path, sha256 });
    if (verified) return true;
  }
  return false;
}

/** An empty file has one chunk too, so that it is created. */
function* chunksOf(files: Transfer[]): Generator<{ file: Transfer; offset: number }> {
  for (const file of files) {
    for (let offset = 0; offset === 0 || offset < file.bytes; offset += CHUNK_BYTES) {
      yield { file, offset };
    }
  }
}

/** Writes each file, and checks it against its digest. */
export async function download(
  link: Link,
  files: Transfer[],
  { signal }: RunControl,
): Promise<void> {
  const chunks = mapConcurrently(chunksOf(files), async ({ file, offset }) => {
    const data = await link.call('read', { path: file.remote, offset, bytes: CHUNK_BYTES });
    return { file, offset, data };
  });
  // Only closing the link stops every chunk at once, even while it is reconnecting.
  const stop = (): void => link.close();
  signal?.addEventListener('abort', stop);
  let descriptor: number | undefined;
  let hash = createHash('sha256');
  try {
    for await (const { file, offset, data } of chunks) {
      descriptor ??= openSync(file.local, 'wx');
      writeFileSync(descriptor, data);
      hash.update(data);
      const isLastChunk = offset + CHUNK_BYTES >= file.bytes;
      if (!isLastChunk) continue;
      if (hash.digest('hex') !== file.sha256) {
        throw new RunError(
          `${link.settings.host}:${file.remote} changed or was damaged during the transfer`,
        );
      }
      fsyncSync(descriptor);
      closeSync(descriptor);
      descriptor = undefined;
      hash = createHash('sha256');
    }
  } finally {
    signal?.removeEventListener('abort', stop);
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
