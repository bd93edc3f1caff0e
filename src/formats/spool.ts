import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import type { ByteWriter } from './byte-writer.js';
import { copyBytes, viewOf } from './copy-bytes.js';

const MAX_BYTES = 2 ** 26;
const MIN_SLOT_BYTES = 2 ** 14;
const MAX_SLOT_BYTES = 2 ** 18;

/** Where each stream lies in a pack, as [offset, bytes]. Empty streams are left out. */
export type PackContents = Record<number, [number, number]>;

/**
 * Many streams written at once, through one file. Each has a slot in `bytes`, which goes to the
 * file when it is full, as a gzip member if there is a `level`. The slots' size depends only on
 * their number, and so the members do too.
 */
export class Spool {
  bytes: Buffer;
  view: DataView;
  /** Where each stream's next byte goes. */
  readonly ends: Int32Array;
  readonly #slotBytes: number;
  readonly #descriptor: number;
  /** For each stream: offset, length, offset, length… */
  readonly #ranges: number[][];
  #written = 0;

  constructor(
    private readonly path: string,
    streams: number,
    private readonly level?: number,
  ) {
    const shareBytes = Math.floor(MAX_BYTES / streams);
    this.#slotBytes = Math.max(MIN_SLOT_BYTES, Math.min(MAX_SLOT_BYTES, shareBytes));
    this.bytes = Buffer.allocUnsafeSlow(streams * this.#slotBytes);
    this.view = viewOf(this.bytes);
    this.ends = Int32Array.from({ length: streams }, (_, stream) => stream * this.#slotBytes);
    this.#ranges = Array.from({ length: streams }, () => []);
    this.#descriptor = openSync(path, 'w+');
  }

  /** Makes room for up to 16 KB, and returns where. The caller then moves `ends`. */
  reserve(stream: number, length: number): number {
    if (this.ends[stream]! + length > (stream + 1) * this.#slotBytes) this.#flush(stream);
    return this.ends[stream]!;
  }

  append(stream: number, source: DataView, start: number, end: number): void {
    while (start < end) {
      const length = Math.min(end - start, MIN_SLOT_BYTES);
      copyBytes(source, start, start + length, this.view, this.reserve(stream, length));
      this.ends[stream]! += length;
      start += length;
    }
  }

  flush(): void {
    for (const stream of this.ends.keys()) this.#flush(stream);
  }

  /** What has been flushed of a stream. */
  *read(stream: number): Generator<Buffer> {
    const ranges = this.#ranges[stream]!;
    for (let at = 0; at < ranges.length; at += 2) {
      const part = Buffer.allocUnsafe(ranges[at + 1]!);
      readSync(this.#descriptor, part, 0, part.length, ranges[at]!);
      yield part;
    }
  }

  /** Lets the slots' memory go. From then on it can only be read. */
  release(): void {
    this.flush();
    this.bytes = Buffer.alloc(0);
    this.view = viewOf(this.bytes);
  }

  remove(): void {
    closeSync(this.#descriptor);
    rmSync(this.path);
  }

  #flush(stream: number): void {
    const start = stream * this.#slotBytes;
    const text = this.bytes.subarray(start, this.ends[stream]);
    if (text.length === 0) return;
    const { level } = this;
    const chunkSize = Math.max(1024, text.length >> 1);
    const part = level === undefined ? text : gzipSync(text, { level, chunkSize });
    writeFileSync(this.#descriptor, part);
    this.#ranges[stream]!.push(this.#written, part.length);
    this.#written += part.length;
    this.ends[stream] = start;
  }
}

/**
 * Writes one file with each stream in one piece, so that shared storage is asked once for it.
 * `streams` lists [number, parts] in the order wanted.
 */
export function writePack(
  writer: ByteWriter,
  streams: Iterable<[number, Iterable<Buffer>]>,
): PackContents {
  const contents: PackContents = {};
  let offset = 0;
  for (const [stream, parts] of streams) {
    for (const part of parts) {
      writer.bytes(part);
      contents[stream] ??= [offset, 0];
      contents[stream][1] += part.length;
      offset += part.length;
    }
  }
  return contents;
}

/** For a pack that has its streams in order: where each begins, and where the last ends. */
export function offsetsIn(contents: PackContents, streams: number): number[] {
  const offsets = [0];
  for (let stream = 0; stream < streams; stream++) {
    offsets.push(offsets[stream]! + (contents[stream]?.[1] ?? 0));
  }
  return offsets;
}
