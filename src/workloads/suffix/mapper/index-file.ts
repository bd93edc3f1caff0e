// An index is one file, with little-endian numbers:
//   MAGIC, uint32 format version, uint32 bytes of the header, the header in JSON
//   the bases, a byte each, as formats/genome.ts packs them
//   uint32 for each prefix of `prefixLetters` bases: how many suffixes begin with it
//   uint32 for each suffix: its place
// Suffixes are in the order of their first `prefixLetters` + KEY_LETTERS bases, and then of their
// places. A seed is never looked up by more, and so a repeat of any length costs no more to sort
// than other sequence. N counts as A there, and no suffix begins with one.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import * as z from 'zod';
import { causeOf, InputError, RunError } from '../../../errors.js';
import { sum, sumOf } from '../../../numbers.js';

export const MAGIC = 'hpcgenSA';
const FORMAT_VERSION = 1;
/** MAGIC, the format version and the header's length. */
const PREAMBLE_BYTES = 16;
/** readSync takes a length of less than 2^31. */
const MAX_READ_BYTES = 2 ** 30;
const MAX_PREFIX_LETTERS = 13;
export const KEY_LETTERS = 16;
/** A partition holds the suffixes that begin with the same bases, of which there are this many. */
export const PARTITION_LETTERS = 6;
export const PARTITIONS = 4 ** PARTITION_LETTERS;
export const MAX_LETTERS = 2 ** 32 - 64;

export const CODES = new Uint8Array(256);
for (const [code, base] of [...'ACGT'].entries()) CODES[base.charCodeAt(0)] = code;

/** About four suffixes for each prefix, and at most 256 MB of counts. */
export function prefixLettersFor(letters: number): number {
  const ideal = Math.floor(Math.log2(letters) / 2);
  return Math.max(PARTITION_LETTERS, Math.min(MAX_PREFIX_LETTERS, ideal));
}

const headerSchema = z.object({
  prefixLetters: z.number().int().min(PARTITION_LETTERS).max(MAX_PREFIX_LETTERS),
  suffixes: z.number(),
  contigs: z.array(z.object({ name: z.string(), length: z.number() })),
});
export type Header = z.infer<typeof headerSchema>;

export function headerBytes(header: Header): Buffer {
  const text = Buffer.from(JSON.stringify(header));
  return Buffer.concat([
    Buffer.from(MAGIC),
    Buffer.from(Uint32Array.of(FORMAT_VERSION, text.length).buffer),
    text,
  ]);
}

/** An index in memory that threads share. */
export interface SuffixIndex extends Header {
  bases: Uint8Array;
  /** For each prefix, where its suffixes begin; and then their number. */
  starts: Uint32Array;
  places: Uint32Array;
}

/** Fills `memory` from `offset` on with the file's bytes from `position` on. */
function readInto(
  descriptor: number,
  memory: ArrayBufferLike,
  offset: number,
  position: number,
): void {
  let done = offset;
  while (done < memory.byteLength) {
    const view = new Uint8Array(memory, done, Math.min(MAX_READ_BYTES, memory.byteLength - done));
    const bytesRead = readSync(descriptor, view, { position: position + done - offset });
    if (bytesRead === 0) return;
    done += bytesRead;
  }
}

/** Checks that this is an index that can be read, and returns the length of its header. */
function readPreamble(descriptor: number, path: string): number {
  const preamble = Buffer.alloc(PREAMBLE_BYTES);
  if (fstatSync(descriptor).isFile()) readInto(descriptor, preamble.buffer, 0, 0);
  if (preamble.toString('latin1', 0, MAGIC.length) !== MAGIC) {
    throw new InputError(`${path}: not an index; make one with "hpcgen run -- index"`);
  }
  const version = preamble.readUInt32LE(8);
  if (version > FORMAT_VERSION) {
    throw new InputError(
      `${path}: format ${version} comes from a newer hpcgen; ` +
        `this one reads up to format ${FORMAT_VERSION}`,
    );
  }
  return preamble.readUInt32LE(12);
}

function parseHeader(text: Buffer): Header | undefined {
  try {
    return headerSchema.parse(JSON.parse(text.toString()));
  } catch {
    return undefined;
  }
}

interface OpenIndex {
  descriptor: number;
  header: Header;
  letters: number;
  /** Where the bases begin in the file. */
  basesAt: number;
}

/** Also checks that the file has the size that the header implies. */
function readHeader(descriptor: number, path: string): OpenIndex {
  const textBytes = readPreamble(descriptor, path);
  const { size } = fstatSync(descriptor);
  const text = Buffer.alloc(Math.min(size, textBytes));
  readInto(descriptor, text.buffer, 0, PREAMBLE_BYTES);
  const header = parseHeader(text);
  if (header) {
    const basesAt = PREAMBLE_BYTES + text.length;
    const letters = sumOf(header.contigs, ({ length }) => length);
    const words = 4 ** header.prefixLetters + header.suffixes;
    if (size === basesAt + letters + 4 * words) return { descriptor, header, letters, basesAt };
  }
  throw new InputError(`${path}: this index is truncated or damaged; build it again`);
}

function withIndexFile<T>(path: string, use: (index: OpenIndex) => T): T {
  let descriptor;
  try {
    descriptor = openSync(path, 'r');
  } catch (error) {
    throw new InputError(`${path}: cannot read the index: ${causeOf(error)}`);
  }
  try {
    return use(readHeader(descriptor, path));
  } finally {
    closeSync(descriptor);
  }
}

export function lettersOfIndex(path: string): number {
  return withIndexFile(path, ({ letters }) => letters);
}

function allocate(path: string, sizes: number[]): SharedArrayBuffer[] {
  try {
    return sizes.map(bytes => new SharedArrayBuffer(bytes));
  } catch {
    const gigabytes = (sum(sizes) / 1e9).toFixed(1);
    // The diagnosis of a task looks for the words "out of memory".
    throw new RunError(`${path}: out of memory; this index needs ${gigabytes} GB`);
  }
}

export function loadIndex(path: string): SuffixIndex {
  return withIndexFile(path, ({ descriptor, header, letters, basesAt }) => {
    const prefixes = 4 ** header.prefixLetters;
    const sizes = [letters, 4 * (prefixes + 1), 4 * header.suffixes];
    const [bases, starts, places] = allocate(path, sizes);
    readInto(descriptor, bases!, 0, basesAt);
    // The counts go in from the second word on, and are then added up to give the starts.
    readInto(descriptor, starts!, 4, basesAt + letters);
    readInto(descriptor, places!, 0, basesAt + letters + 4 * prefixes);
    const index = {
      ...header,
      bases: new Uint8Array(bases!),
      starts: new Uint32Array(starts!),
      places: new Uint32Array(places!),
    };
    for (let prefix = 1; prefix <= prefixes; prefix++) {
      index.starts[prefix]! += index.starts[prefix - 1]!;
    }
    if (index.starts[prefixes] !== header.suffixes) {
      throw new InputError(`${path}: this index is damaged; build it again`);
    }
    return index;
  });
}
