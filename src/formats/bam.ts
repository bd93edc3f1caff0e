// BAM, once inflated: a header, and then records that each begin with their own size.
import { InputError } from '../errors.js';
import { advanced, type Block, type Position } from './text-blocks.js';

const MAGIC = 'BAM\x01';

/** Where a record's fields are, from its start. */
export const FIELDS = {
  contig: 4,
  position: 8,
  nameBytes: 12,
  cigarSteps: 16,
  flag: 18,
  bases: 20,
  mateContig: 24,
  name: 36,
} as const;

export const isBam = (head: Buffer): boolean => head.toString('latin1', 0, MAGIC.length) === MAGIC;

export const recordBytesAt = (data: Buffer, at: number): number => 4 + data.readInt32LE(at);

/** Where the record's packed bases begin. Its qualities follow them. */
export function basesAt(data: Buffer, at: number): number {
  const cigarBytes = 4 * data.readUInt16LE(at + FIELDS.cigarSteps);
  return at + FIELDS.name + data[at + FIELDS.nameBytes]! + cigarBytes;
}

/** Whether the parts that a record states fit within its size. */
export function isConsistent(data: Buffer, at: number): boolean {
  const bases = data.readInt32LE(at + FIELDS.bases);
  const end = basesAt(data, at) + Math.ceil(bases / 2) + bases;
  return bases >= 0 && data[at + FIELDS.nameBytes]! > 0 && end <= at + recordBytesAt(data, at);
}

export interface BamHeader {
  bytes: number;
  contigLengths: number[];
}

/** Undefined if the header goes on beyond the data. */
function parseHeader(data: Buffer): BamHeader | undefined {
  if (data.length < 12) return undefined;
  let at = 8 + data.readUInt32LE(4);
  if (at + 4 > data.length) return undefined;
  const contigs = data.readUInt32LE(at);
  at += 4;
  const contigLengths: number[] = [];
  while (contigLengths.length < contigs) {
    if (at + 4 > data.length) return undefined;
    at += 4 + data.readUInt32LE(at) + 4;
    if (at > data.length) return undefined;
    contigLengths.push(data.readUInt32LE(at - 4));
  }
  return { bytes: at, contigLengths };
}

/** Takes blocks that are cut anywhere, and gives blocks of whole records. */
export class BamRecords {
  header: BamHeader | undefined;
  #held: Block[] = [];
  #heldBytes = 0;
  /** There is nothing to give before so many bytes are held. */
  #wantedBytes = 1;

  constructor(
    private readonly name: string,
    private readonly hasHeader: boolean,
  ) {}

  push(block: Block): Block | undefined {
    this.#held.push(block);
    this.#heldBytes += block.text.length;
    return this.#heldBytes < this.#wantedBytes ? undefined : this.#takeRecords();
  }

  /** Gives the last records, and throws if the data ended within one. */
  end(): Block | undefined {
    const last = this.#heldBytes > 0 ? this.#takeRecords() : undefined;
    if (this.#heldBytes > 0) throw this.#damaged();
    return last;
  }

  #takeRecords(): Block | undefined {
    const texts = this.#held.map(({ text }) => text);
    const data = texts.length === 1 ? texts[0]! : Buffer.concat(texts);
    let start = 0;
    if (this.hasHeader && !this.header) {
      this.header = parseHeader(data);
      this.#wantedBytes = 2 * data.length;
      if (!this.header) return undefined;
      start = this.header.bytes;
    }
    let end = start;
    for (this.#wantedBytes = 4; end + 4 <= data.length; this.#wantedBytes = 4) {
      this.#wantedBytes = recordBytesAt(data, end);
      if (this.#wantedBytes < FIELDS.name) throw this.#damaged();
      if (end + this.#wantedBytes > data.length) break;
      end += this.#wantedBytes;
    }
    const position = this.#drop(start);
    this.#drop(end - start);
    return end > start ? { text: data.subarray(start, end), position: position! } : undefined;
  }

  /** Returns the position of the first byte that is still held. */
  #drop(bytes: number): Position | undefined {
    this.#heldBytes -= bytes;
    while (this.#held.length > 0 && bytes >= this.#held[0]!.text.length) {
      bytes -= this.#held.shift()!.text.length;
    }
    const first = this.#held[0];
    if (!first) return undefined;
    this.#held[0] = { text: first.text.subarray(bytes), position: advanced(first.position, bytes) };
    return this.#held[0].position;
  }

  #damaged(): InputError {
    return new InputError(
      `${this.name}: the BAM data is truncated or damaged; copy or download the file again`,
    );
  }
}
