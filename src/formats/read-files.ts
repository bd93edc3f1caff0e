// A file of reads as FASTQ or FASTA: the whole of it, or a range.
import { statSync } from 'node:fs';
import { BamRecords, isBam } from './bam.js';
import { bamAsFastq, findBamRecord } from './bam-reads.js';
import { bgzfBlocks, blockBytesAt, endsAsBgzf, findBlock, nearestPosition } from './bgzf.js';
import { type Chunks, peek } from './chunks.js';
import { compressorOf, decompress } from './decompress.js';
import { fastGunzip } from './fast-gunzip.js';
import { decodeText, readBytes } from './plain-text.js';
import {
  type Block,
  type Blocks,
  NotSeekable,
  plainBlocks,
  type Position,
  START,
  textOf,
} from './text-blocks.js';

/** The first three can be read from any place. "other" includes text that must be converted. */
export const PACKINGS = ['plain', 'bgzf', 'bam', 'gzip', 'other'] as const;
export type Packing = (typeof PACKINGS)[number];

export interface ReadFile {
  path: string;
  /** As the user typed it. */
  name: string;
  packing: Packing;
}

const LF = 10;
const CR = 13;
const PLUS = 43;
const GREATER = 62;
const AT = 64;
const BYTE_ORDER_MARK = Buffer.from([0xef, 0xbb, 0xbf]);
const FASTQ_LINES = 4;
const MAX_SEARCHED_BYTES = 2 ** 26;

export const isSeekable = (packing: Packing): boolean => packing !== 'gzip' && packing !== 'other';

function mustBeConverted(text: Buffer): boolean {
  if (text.includes(CR)) return true;
  if (!text.includes(BYTE_ORDER_MARK[0]!)) return false;
  // A mark may also lie across the end of the block.
  return text.includes(BYTE_ORDER_MARK) || text.subarray(-2).includes(BYTE_ORDER_MARK[0]!);
}

/** Where its records begin shows only when it is read from its start. */
function isWrappedFastq(head: Buffer): boolean {
  if (head[0] !== AT) return false;
  const wholeLines = head.toString('latin1').split('\n').slice(0, -1);
  return wholeLines.some((line, at) => at % FASTQ_LINES === 2 && !line.startsWith('+'));
}

/** UTF-16 has zeros. */
function isPlainText(head: Buffer): boolean {
  return !mustBeConverted(head) && !head.includes(0) && !isWrappedFastq(head);
}

function firstText(blocks: Iterable<Block>): Buffer {
  for (const { text } of blocks) return text;
  return Buffer.alloc(0);
}

export function packingOf(path: string): Packing {
  const head = firstText(plainBlocks(path, START));
  const compressor = compressorOf(head);
  if (!compressor) return isPlainText(head) ? 'plain' : 'other';
  if (compressor !== 'gzip') return 'other';
  if (blockBytesAt(head, 0) === 0) return 'gzip';
  // The reader of whole files says what is wrong with a damaged one.
  if (!endsAsBgzf(path)) return 'other';
  try {
    const text = firstText(bgzfBlocks(path, path, START));
    if (isBam(text)) return 'bam';
    return isPlainText(text) ? 'bgzf' : 'other';
  } catch {
    return 'other';
  }
}

export async function* withoutPositions(chunks: Chunks): AsyncGenerator<Block> {
  for await (const text of chunks) yield { text, position: START };
}

async function inflatedAsText(inflated: Chunks, name: string, isPartial = false): Promise<Chunks> {
  const [head, chunks] = await peek(inflated, 4);
  if (!isBam(head)) return (await decodeText(chunks, name)).chunks;
  const records = new BamRecords(name, true);
  return textOf(bamAsFastq(withoutPositions(chunks), records, name, isPartial));
}

/** `isPartial` says that the bytes may end within a record. */
export async function readsAsText(bytes: Chunks, name: string, isPartial = false): Promise<Chunks> {
  const { chunks } = await decompress(bytes, name);
  return inflatedAsText(chunks, name, isPartial);
}

export function wholeText({ path, name, packing }: ReadFile): Promise<Chunks> {
  if (packing === 'gzip') return inflatedAsText(fastGunzip(path, name), name);
  return readsAsText(readBytes(path, name), name);
}

function rawBlocks(file: ReadFile, from: Position, to?: Position): Iterable<Block> {
  const { path, name, packing } = file;
  return packing === 'plain' ? plainBlocks(path, from, to) : bgzfBlocks(path, name, from, to);
}

/** From the start of a record. */
export function textRange(file: ReadFile, from: Position, to?: Position): Blocks {
  const blocks = rawBlocks(file, from, to);
  if (file.packing !== 'bam') return blocks;
  const hasHeader = from.offset === 0 && from.skip === 0;
  return bamAsFastq(blocks, new BamRecords(file.name, hasHeader), file.name);
}

/** The same, but it throws NotSeekable at text that `wholeText` would change. */
export async function* checkedRange(
  file: ReadFile,
  from: Position,
  to?: Position,
): AsyncIterable<Block> {
  for await (const block of textRange(file, from, to)) {
    if (mustBeConverted(block.text)) throw new NotSeekable();
    yield block;
  }
}

/** A line of qualities may begin with "@" too, but the next line but one never has "+" then. */
function findFastqRecord(text: Buffer): number {
  const starts: number[] = [];
  for (let feed = text.indexOf(LF); feed !== -1; feed = text.indexOf(LF, feed + 1)) {
    if (starts.push(feed + 1) <= FASTQ_LINES) continue;
    const [title, bases, plus, qualities, next] = starts as [number, ...number[]];
    const isAsLong = plus! - bases! === next! - qualities!;
    if (text[title] === AT && text[plus!] === PLUS && isAsLong) return title;
    starts.shift();
  }
  return -1;
}

function findFastaRecord(text: Buffer): number {
  const feed = text.indexOf('\n>');
  return feed === -1 ? -1 : feed + 1;
}

function recordFinder(file: ReadFile): (text: Buffer, isWhole: boolean) => number {
  if (file.packing === 'bam') return findBamRecord;
  const isFasta = firstText(rawBlocks(file, START)).find(byte => byte > 32) === GREATER;
  return isFasta ? findFastaRecord : findFastqRecord;
}

/**
 * Where a record seems to begin after `offset` bytes of the file, or else the file's end. That is
 * certain only once the records before it have been read, and end there.
 */
export function findRecord(file: ReadFile, offset: number): Position {
  const { path, packing } = file;
  const end = { offset: statSync(path).size, skip: 0 };
  if (offset === 0) return START;
  if (offset >= end.offset) return end;
  const start = packing === 'plain' ? offset : findBlock(path, offset);
  const positionAt = (skip: number): Position =>
    packing === 'plain'
      ? { offset: start + skip, skip: 0 }
      : nearestPosition(path, { offset: start, skip });

  const find = recordFinder(file);
  const texts: Buffer[] = [];
  let bytes = 0;
  let searchedBytes = 0;
  for (const { text } of rawBlocks(file, { offset: start, skip: 0 })) {
    texts.push(text);
    bytes += text.length;
    if (bytes < 2 * searchedBytes) continue;
    const found = find(Buffer.concat(texts), false);
    if (found !== -1) return positionAt(found);
    if (bytes > MAX_SEARCHED_BYTES) throw new NotSeekable();
    searchedBytes = bytes;
  }
  const found = find(Buffer.concat(texts), true);
  return found === -1 ? end : positionAt(found);
}
