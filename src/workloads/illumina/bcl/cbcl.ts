import { gunzipSync } from 'node:zlib';
import { assertIntact, readExactly } from './tile-files.js';

interface Block {
  clusters: number;
  offset: number;
  bytes: number;
}

export interface CbclHeader {
  /** The BCL byte for each half-byte. */
  calls: Uint8Array;
  blocks: Map<number, Block>;
  /** Whether the blocks hold only clusters that passed the filter. It changes within a run. */
  passedOnly: boolean;
}

/** The version, the header's length, and the bits for a base and for a quality. */
const FIXED_HEADER_BYTES = 8;
const MAX_QUALITY = 63;

export function readCbclHeader(path: string): CbclHeader {
  const start = readExactly(path, 0, FIXED_HEADER_BYTES);
  assertIntact(
    start[6] === 2 && start[7] === 2,
    'it is not a CBCL file with two bits for a base and two for a quality',
  );
  const header = readExactly(path, 0, start.readUInt32LE(2));
  let at = FIXED_HEADER_BYTES;
  function nextWord(): number {
    const word = header.readUInt32LE(at);
    at += 4;
    return word;
  }

  const calls = new Uint8Array(16);
  for (let bins = nextWord(); bins > 0; bins--) {
    const bin = nextWord();
    const quality = Math.max(1, Math.min(MAX_QUALITY, nextWord()));
    // Bin 0 is a base that was not called.
    if (bin === 0 || bin > 3) continue;
    for (let base = 0; base < 4; base++) calls[4 * bin + base] = 4 * quality + base;
  }

  const blocks = new Map<number, Block>();
  let offset = header.length;
  for (let tiles = nextWord(); tiles > 0; tiles--) {
    const tile = nextWord();
    const clusters = nextWord();
    nextWord(); // The uncompressed size.
    const bytes = nextWord();
    blocks.set(tile, { clusters, offset, bytes });
    offset += bytes;
  }
  return { calls, blocks, passedOnly: header.readUInt8(at) === 1 };
}

export function blockOf({ blocks }: CbclHeader, tile: number): Block {
  const block = blocks.get(tile);
  assertIntact(block, 'it does not hold this tile');
  return block;
}

/** Two clusters share a byte, the first in the low half. */
export function readCbcl(path: string, tile: number, filter: Uint8Array, target: Uint8Array): void {
  const header = readCbclHeader(path);
  const { calls, passedOnly } = header;
  const { offset, bytes, clusters } = blockOf(header, tile);
  const packed =
    bytes === 0
      ? Buffer.alloc(0)
      : gunzipSync(readExactly(path, offset, bytes), { chunkSize: (clusters >> 1) + 64 });
  let taken = 0;
  for (let cluster = 0; cluster < filter.length; cluster++) {
    const held = passedOnly ? filter[cluster]! & 1 : 1;
    const byte = taken >> 1 < packed.length ? packed[taken >> 1]! : 0;
    const halfByte = (byte >> (4 * (taken & 1))) & 15;
    // A mask, because a branch would be mispredicted for every fifth cluster.
    target[cluster] = calls[halfByte]! & -held;
    taken += held;
  }
  assertIntact(
    packed.length === Math.ceil(taken / 2),
    `it has ${2 * packed.length} clusters, but the filter file has ${taken}`,
  );
}
