import { statSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { RunError } from '../errors.js';
import { upTo } from '../numbers.js';

/** One stream cannot fill a network link to shared storage. Node.js has four threads for files. */
const STREAMS = 4;
const BUFFER_BYTES = 2 ** 22;

export interface ByteRange {
  path: string;
  start: number;
  end: number;
}

export const wholeFile = (path: string): ByteRange => ({
  path,
  start: 0,
  end: statSync(path).size,
});

async function copyRange(
  { path, start, end }: ByteRange,
  target: FileHandle,
  place: number,
  buffer: Buffer,
): Promise<void> {
  const source = await open(path, 'r');
  try {
    for (let at = start; at < end;) {
      const { bytesRead } = await source.read(buffer, 0, Math.min(buffer.length, end - at), at);
      if (bytesRead === 0) throw new RunError(`${path}: it ends too soon; submit the run again`);
      // After a short write, the rest is read again.
      const { bytesWritten } = await target.write(buffer, 0, bytesRead, place + at - start);
      at += bytesWritten;
    }
  } finally {
    await source.close();
  }
}

/** Writes the ranges end to end, and returns where each begins. */
export async function concatenate(ranges: ByteRange[], path: string): Promise<number[]> {
  const places: number[] = [];
  let place = 0;
  for (const { start, end } of ranges) {
    places.push(place);
    place += end - start;
  }
  const target = await open(path, 'w');
  const waiting = ranges.entries();
  async function stream(): Promise<void> {
    const buffer = Buffer.allocUnsafeSlow(BUFFER_BYTES);
    for (const [at, range] of waiting) await copyRange(range, target, places[at]!, buffer);
  }
  try {
    await Promise.all(upTo(STREAMS).map(stream));
  } finally {
    await target.close();
  }
  return places;
}
