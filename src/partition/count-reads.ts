// Checks and counts the records of one range of a file, and notes places to start reading at.
import { setImmediate } from 'node:timers/promises';
import { ByteWriter } from '../formats/byte-writer.js';
import type { Chunks } from '../formats/chunks.js';
import { ReadCursor } from '../formats/reads.js';
import { advanced, type Blocks, type Position } from '../formats/text-blocks.js';
import { LengthWriter } from './read-lengths.js';

const SPACE = 32;
const SLASH = 47;
const ZERO = 48;
const NINE = 57;

/** The start of a record, with the records and lines before it. */
export interface Mark extends Position {
  records: number;
  lines: number;
}

export interface Count {
  records: number;
  lines: number;
  bases: number;
  blocks: number;
  /** About one for each block. They count from the start of the range. */
  marks: Mark[];
}

export interface Counting {
  name: string;
  lengthsPath: string;
  /** Whether to mark reads that have the name of the read before. Otherwise none is marked. */
  comparesNames: boolean;
  /** What comes before the range, if that is known. Messages count from there. */
  before?: Pick<Count, 'records' | 'lines'>;
  /** It stops after so many. */
  maxBases?: number;
}

/** Mates' names give the same number, with or without "/1" and "/2". Others rarely do. */
function nameHash({ buffer, start }: ReadCursor): number {
  let end = start + 1;
  while (buffer[end]! > SPACE) end++;
  const last = buffer[end - 1]!;
  if (buffer[end - 2] === SLASH && last >= ZERO && last <= NINE) end -= 2;
  let hash = 0;
  for (let at = start + 1; at < end; at++) hash = Math.imul(hash ^ buffer[at]!, 0x01000193);
  return hash;
}

export async function countReads(blocks: Blocks, counting: Counting): Promise<Count> {
  const { name, comparesNames, before = { records: 0, lines: 0 }, maxBases = Infinity } = counting;
  /** The blocks that have no mark yet, by where their text begins. */
  const unmarked: { textOffset: number; position: Position }[] = [];
  let blockCount = 0;
  async function* chunks(): Chunks {
    let textOffset = 0;
    for await (const { text, position } of blocks) {
      if (text.length === 0) continue;
      unmarked.push({ textOffset, position });
      textOffset += text.length;
      blockCount++;
      yield text;
      // Files are read without waiting, so timers such as a heartbeat would never get a turn.
      await setImmediate();
    }
  }
  const cursor = new ReadCursor(chunks(), name).resumeAfter(before.records, before.lines);

  const marks: Mark[] = [];
  function mark(textOffset: number): void {
    while (unmarked.length > 1 && unmarked[1]!.textOffset <= textOffset) unmarked.shift();
    const block = unmarked.shift()!;
    marks.push({
      ...advanced(block.position, textOffset - block.textOffset),
      records: cursor.count - 1 - before.records,
      lines: cursor.line - 1 - before.lines,
    });
  }

  const lengths = new LengthWriter(new ByteWriter(counting.lengthsPath));
  let bases = 0;
  // The name before the range is not known, so it may be any.
  let lastHash: number | undefined;
  try {
    while (bases < maxBases && (cursor.next() || (await cursor.more()))) {
      const textOffset = cursor.bytesBefore + cursor.start;
      if (unmarked.length > 0 && unmarked[0]!.textOffset <= textOffset) mark(textOffset);
      const hash = comparesNames ? nameHash(cursor) : 0;
      lengths.add(cursor.bases, comparesNames && hash === (lastHash ?? hash));
      lastHash = hash;
      bases += cursor.bases;
    }
  } finally {
    lengths.close();
    await cursor.close();
  }
  const records = cursor.count - before.records;
  return { records, lines: cursor.lines - before.lines, bases, blocks: blockCount, marks };
}

/** Of ranges that follow each other. */
export function addCounts(counts: Count[]): Count {
  const total: Count = { records: 0, lines: 0, bases: 0, blocks: 0, marks: [] };
  for (const { records, lines, bases, blocks, marks } of counts) {
    for (const mark of marks) {
      const sums = { records: total.records + mark.records, lines: total.lines + mark.lines };
      total.marks.push({ ...mark, ...sums });
    }
    total.records += records;
    total.lines += lines;
    total.bases += bases;
    total.blocks += blocks;
  }
  return total;
}
