// A copy of a file's text that can be read from any place. It is a folder of numbered segments,
// each of which holds so many blocks. A block is BLOCK_BYTES of text, except the last:
//   uint32 compressed bytes, uint32 CRC-32 of the text, then the text in Brotli
// A position's offset is the number of a block. Brotli's fastest level is as small as gzip's, and
// several times as fast.
import { closeSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { brotliCompress, brotliDecompressSync, constants, crc32 } from 'node:zlib';
import { RunError } from '../errors.js';
import type { Chunks } from './chunks.js';
import { readRange } from './read-range.js';
import { type Block, BLOCK_BYTES, type Position, withoutFirst } from './text-blocks.js';

const HEAD_BYTES = 8;
/** Node.js compresses on four threads. */
const BLOCKS_AT_ONCE = 4;
const OPTIONS = { chunkSize: BLOCK_BYTES + 1, params: { [constants.BROTLI_PARAM_QUALITY]: 0 } };

export interface StoredText {
  segmentPath: (segment: number) => string;
  blocksPerSegment: number;
}

async function* evenBlocks(chunks: Chunks): Chunks {
  let block = Buffer.allocUnsafeSlow(BLOCK_BYTES);
  let filled = 0;
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length;) {
      const copied = chunk.copy(block, filled, at);
      at += copied;
      filled += copied;
      if (filled < BLOCK_BYTES) continue;
      yield block;
      block = Buffer.allocUnsafeSlow(BLOCK_BYTES);
      filled = 0;
    }
  }
  if (filled > 0) yield block.subarray(0, filled);
}

async function compressBlock(text: Buffer): Promise<Buffer> {
  const compressed = await promisify(brotliCompress)(text, OPTIONS);
  const head = Buffer.alloc(HEAD_BYTES);
  head.writeUInt32LE(compressed.length, 0);
  head.writeUInt32LE(crc32(text), 4);
  return Buffer.concat([head, compressed]);
}

/** Each segment appears whole, by a rename. */
class SegmentWriter {
  #blocks = 0;
  #descriptor: number | undefined;

  constructor(
    private readonly stored: StoredText,
    private readonly temporary: string,
  ) {}

  write(block: Buffer): void {
    this.#descriptor ??= openSync(this.temporary, 'w');
    writeFileSync(this.#descriptor, block);
    this.#blocks++;
    if (this.#blocks % this.stored.blocksPerSegment === 0) this.endSegment();
  }

  endSegment(): void {
    if (this.#descriptor === undefined) return;
    closeSync(this.#descriptor);
    this.#descriptor = undefined;
    const segment = Math.ceil(this.#blocks / this.stored.blocksPerSegment) - 1;
    renameSync(this.temporary, this.stored.segmentPath(segment));
  }
}

/** Passes the text on in blocks, and stores it. The receiver must not change a block. */
export async function* storeText(
  chunks: Chunks,
  stored: StoredText,
  temporary: string,
): AsyncGenerator<Block> {
  mkdirSync(dirname(temporary), { recursive: true });
  const writer = new SegmentWriter(stored, temporary);
  const compressing: Promise<Buffer>[] = [];
  let offset = 0;
  try {
    for await (const text of evenBlocks(chunks)) {
      if (compressing.length === BLOCKS_AT_ONCE) writer.write(await compressing.shift()!);
      compressing.push(compressBlock(text));
      yield { text, position: { offset: offset++, skip: 0 } };
    }
    for (const block of compressing) writer.write(await block);
    writer.endSegment();
  } finally {
    rmSync(temporary, { force: true });
  }
}

function expand(path: string, at: number, head: Buffer): Buffer {
  const { data } = readRange(path, at + HEAD_BYTES, head.readUInt32LE(0));
  try {
    const text = brotliDecompressSync(data, OPTIONS);
    if (crc32(text) === head.readUInt32LE(4)) return text;
  } catch {
    // The message below says as much.
  }
  throw new RunError(`${path}: damaged; delete it, and submit the run again`);
}

function* blocksFrom(first: number, lastSegment: number, stored: StoredText): Generator<Block> {
  const { segmentPath, blocksPerSegment } = stored;
  for (let segment = Math.floor(first / blocksPerSegment); segment <= lastSegment; segment++) {
    const path = segmentPath(segment);
    for (let at = 0, offset = segment * blocksPerSegment; ; offset++) {
      const { data: head } = readRange(path, at, HEAD_BYTES);
      if (head.length < HEAD_BYTES) break;
      if (offset >= first) yield { text: expand(path, at, head), position: { offset, skip: 0 } };
      at += HEAD_BYTES + head.readUInt32LE(0);
    }
  }
}

export function storedBlocks(
  stored: StoredText,
  from: Position,
  lastSegment: number,
): Iterable<Block> {
  return withoutFirst(from.skip, blocksFrom(from.offset, lastSegment, stored));
}
