// BGZF is gzip in members ("blocks") of at most 64 KiB, each of which states its own size.
import { statSync } from 'node:fs';
import { crc32, deflateRawSync, gunzipSync } from 'node:zlib';
import { causeOf } from '../errors.js';
import { BGZF_END, damaged } from './decompress.js';
import { readRange } from './read-range.js';
import {
  type Block,
  BLOCK_BYTES,
  NotSeekable,
  type Position,
  withoutFirst,
} from './text-blocks.js';

const MAX_BLOCK_BYTES = 2 ** 16;
/** Text that cannot be compressed still fits in a block. */
const MAX_WRITTEN_TEXT_BYTES = 0xff00;
const HEADER_BYTES = 18;
/** The header, the shortest deflate stream, a checksum and the size of the text. */
const MIN_BLOCK_BYTES = HEADER_BYTES + 2 + 8;
const MAGIC = Buffer.from('1f8b0804', 'hex');
/** Six bytes of extra fields: "BC", with a value of two bytes. */
const EXTRA_FIELD = Buffer.from('060042430200', 'hex');
const EXTRA_FIELD_AT = 10;

export const END_BLOCK = Buffer.from(BGZF_END, 'hex');

/** The size of the block that begins at `at`, or 0 if none does. */
export function blockBytesAt(data: Buffer, at: number): number {
  if (at + HEADER_BYTES > data.length) return 0;
  const has = (part: Buffer, start: number): boolean =>
    part.compare(data, start, start + part.length) === 0;
  if (!has(MAGIC, at) || !has(EXTRA_FIELD, at + EXTRA_FIELD_AT)) return 0;
  const bytes = data.readUInt16LE(at + HEADER_BYTES - 2) + 1;
  return bytes >= MIN_BLOCK_BYTES ? bytes : 0;
}

const textBytesBefore = (data: Buffer, blockEnd: number): number => data.readUInt32LE(blockEnd - 4);

export function endsAsBgzf(path: string): boolean {
  const start = Math.max(0, statSync(path).size - END_BLOCK.length);
  return readRange(path, start, END_BLOCK.length).data.equals(END_BLOCK);
}

/**
 * The first block that begins at or after `offset`, or the end of the file. Compressed data can
 * look like a block by chance. Then the reader that comes from before does not arrive here.
 */
export function findBlock(path: string, offset: number): number {
  const { data, fileBytes } = readRange(path, offset, 3 * MAX_BLOCK_BYTES);
  for (let at = data.indexOf(MAGIC); at !== -1; at = data.indexOf(MAGIC, at + 1)) {
    const bytes = blockBytesAt(data, at);
    const isLast = offset + at + bytes === fileBytes;
    if (bytes > 0 && (isLast || blockBytesAt(data, at + bytes) > 0)) return offset + at;
  }
  if (fileBytes - offset < MAX_BLOCK_BYTES) return fileBytes;
  throw new NotSeekable();
}

/** Whole blocks, which are inflated in one call. */
interface Group {
  offset: number;
  data: Buffer;
  textBytes: number;
}

/** A group begins at `stop`. What follows there is read in small steps, as little is wanted. */
function* groupsFrom(path: string, offset: number, stop: number): Generator<Group> {
  for (;;) {
    const wanted = Math.min(BLOCK_BYTES, Math.max(0, stop - offset) + MAX_BLOCK_BYTES);
    const { data } = readRange(path, offset, wanted);
    if (data.length === 0) return;
    let start = 0;
    let end = 0;
    let textBytes = 0;
    for (let bytes = blockBytesAt(data, 0); bytes > 0; bytes = blockBytesAt(data, end)) {
      if (end + bytes > data.length) break;
      if (offset + end < stop && offset + end + bytes > stop) throw new NotSeekable();
      end += bytes;
      textBytes += textBytesBefore(data, end);
      if (textBytes < BLOCK_BYTES && offset + end < stop) continue;
      yield { offset: offset + start, data: data.subarray(start, end), textBytes };
      start = end;
      textBytes = 0;
    }
    if (end === 0) throw new NotSeekable();
    if (end > start) yield { offset: offset + start, data: data.subarray(start, end), textBytes };
    offset += end;
  }
}

function inflate({ data, textBytes }: Group, name: string): Buffer {
  const chunkSize = Math.min(textBytes, 2 * BLOCK_BYTES) + 64;
  let text;
  try {
    text = gunzipSync(data, { chunkSize });
  } catch (error) {
    throw damaged(name, 'gzip', causeOf(error));
  }
  // zlib stops without a word at zeros after a member.
  if (text.length !== textBytes) throw damaged(name, 'gzip', 'a block has the wrong size');
  return text;
}

function* blocksUpTo(path: string, name: string, start: number, to?: Position): Generator<Block> {
  const stop = to?.offset ?? Infinity;
  let bytesAfterStop = to?.skip ?? 0;
  for (const group of groupsFrom(path, start, stop)) {
    const position = { offset: group.offset, skip: 0 };
    if (group.offset < stop) {
      yield { text: inflate(group, name), position };
      continue;
    }
    if (bytesAfterStop <= 0) return;
    yield { text: inflate(group, name).subarray(0, bytesAfterStop), position };
    bytesAfterStop -= group.textBytes;
  }
}

/** To the end of the file, unless `to` is given. `name` is for messages. */
export function bgzfBlocks(
  path: string,
  name: string,
  from: Position,
  to?: Position,
): Iterable<Block> {
  return withoutFirst(from.skip, blocksUpTo(path, name, from.offset, to));
}

/** The same place, from the block that holds it. Reading from there inflates nothing in vain. */
export function nearestPosition(path: string, { offset, skip }: Position): Position {
  for (const group of groupsFrom(path, offset, offset)) {
    if (skip === 0 || skip < group.textBytes) return { offset: group.offset, skip };
    skip -= group.textBytes;
  }
  return { offset: statSync(path).size, skip: 0 };
}

/** The whole file, with a position for each of its blocks. */
export function* singleBlocks(path: string): Generator<Block> {
  for (const group of groupsFrom(path, 0, Infinity)) {
    const text = inflate(group, path);
    for (let at = 0, start = 0; at < group.data.length;) {
      const position = { offset: group.offset + at, skip: 0 };
      at += blockBytesAt(group.data, at);
      const end = start + textBytesBefore(group.data, at);
      if (end > start) yield { text: text.subarray(start, end), position };
      start = end;
    }
  }
}

export function compressBgzf(text: Buffer): Buffer {
  const blocks: Buffer[] = [];
  for (let start = 0; start < text.length; start += MAX_WRITTEN_TEXT_BYTES) {
    const part = text.subarray(start, start + MAX_WRITTEN_TEXT_BYTES);
    const header = END_BLOCK.subarray(0, HEADER_BYTES);
    const block = Buffer.concat([header, deflateRawSync(part), Buffer.alloc(8)]);
    block.writeUInt16LE(block.length - 1, HEADER_BYTES - 2);
    block.writeUInt32LE(crc32(part), block.length - 8);
    block.writeUInt32LE(part.length, block.length - 4);
    blocks.push(block);
  }
  return Buffer.concat([...blocks, END_BLOCK]);
}
