// Sorts the suffixes of some partitions. The bases are streamed from their file, so a task holds only its own suffixes.
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import type { ByteWriter } from '../formats/byte-writer.js';
import { CODES, KEY_LETTERS, PARTITION_LETTERS, PARTITIONS, prefixLettersFor } from './index-file.js';

const N = 78;
const BLOCK_LETTERS = 2 ** 22;
/** Each takes eight bytes. Beyond this many, the bases are read again for the rest. */
export const MOST_SUFFIXES = 2 ** 27;
const MOST_INSERTED = 24;

/** Blocks of bases, each followed by as many more as a key can reach, and its first place. Beyond the end there is only N. */
function* blocksOf(path: string): Generator<{ bases: Uint8Array; length: number; first: number }> {
  const letters = statSync(path).size;
  const bases = new Uint8Array(Math.min(letters, BLOCK_LETTERS) + 2 * KEY_LETTERS);
  const descriptor = openSync(path, 'r');
  try {
    for (let first = 0; first < letters; first += BLOCK_LETTERS) {
      bases.fill(N, readSync(descriptor, bases, 0, bases.length, first));
      yield { bases, length: Math.min(BLOCK_LETTERS, letters - first), first };
    }
  } finally {
    closeSync(descriptor);
  }
}

/** Up to 16 bases as a number, which may come out negative. */
export function codeOf(bases: Uint8Array, start: number, length: number): number {
  let code = 0;
  for (let at = start; at < start + length; at++) code = (code << 2) | CODES[bases[at]!]!;
  return code;
}

/** Counts the suffixes by their first `letters` bases, from the prefix `low`. */
function countBlock(bases: Uint8Array, length: number, letters: number, low: number, counts: Uint32Array): void {
  const mask = 4 ** letters - 1;
  for (let at = 0, prefix = codeOf(bases, 0, letters); at < length; at++) {
    if ((prefix - low) >>> 0 < counts.length && bases[at] !== N) counts[prefix - low]!++;
    prefix = ((prefix << 2) & mask) | CODES[bases[at + letters]!]!;
  }
}

/** Puts each suffix's place and key at its prefix's next free entry. */
function scatterBlock(bases: Uint8Array, length: number, first: number, letters: number, low: number, next: Uint32Array, entries: Uint32Array): void {
  const mask = 4 ** letters - 1;
  for (let at = 0, prefix = codeOf(bases, 0, letters), key = codeOf(bases, letters, KEY_LETTERS); at < length; at++) {
    if ((prefix - low) >>> 0 < next.length && bases[at] !== N) {
      const entry = 2 * next[prefix - low]!++;
      entries[entry] = first + at;
      entries[entry + 1] = key;
    }
    prefix = ((prefix << 2) & mask) | (key >>> 30);
    key = (key << 2) | CODES[bases[at + letters + KEY_LETTERS]!]!;
  }
}

/** Entries arrive in the order of their places. As 64-bit numbers they sort by key, and then by place. */
function sortEntries(entries: Uint32Array, start: number, end: number): void {
  if (end - start > MOST_INSERTED) return void new BigUint64Array(entries.buffer, 8 * start, end - start).sort();
  for (let entry = start + 1; entry < end; entry++) {
    const place = entries[2 * entry]!;
    const key = entries[2 * entry + 1]!;
    let at = entry;
    for (; at > start && entries[2 * at - 1]! > key; at--) {
      entries[2 * at] = entries[2 * at - 2]!;
      entries[2 * at + 1] = entries[2 * at - 1]!;
    }
    entries[2 * at] = place;
    entries[2 * at + 1] = key;
  }
}

export function partitionSizes(path: string): number[] {
  const counts = new Uint32Array(PARTITIONS);
  for (const { bases, length } of blocksOf(path)) countBlock(bases, length, PARTITION_LETTERS, 0, counts);
  return [...counts];
}

function writeWords(writer: ByteWriter, words: Uint32Array, count: number): void {
  for (let at = 0; at < count; at += 2 ** 24) writer.bytes(Buffer.from(words.buffer, 4 * at, 4 * Math.min(2 ** 24, count - at)));
}

function sortGroup(path: string, first: number, end: number, suffixes: number, countsFile: ByteWriter, placesFile: ByteWriter): void {
  const letters = prefixLettersFor(statSync(path).size);
  const perPartition = 4 ** (letters - PARTITION_LETTERS);
  const low = first * perPartition;
  const next = new Uint32Array((end - first) * perPartition);
  for (const { bases, length } of blocksOf(path)) countBlock(bases, length, letters, low, next);
  writeWords(countsFile, next, next.length);
  for (let prefix = 0, total = 0; prefix < next.length; prefix++) next[prefix] = (total += next[prefix]!) - next[prefix]!;

  const entries = new Uint32Array(2 * suffixes);
  for (const block of blocksOf(path)) scatterBlock(block.bases, block.length, block.first, letters, low, next, entries);
  for (let prefix = 0, start = 0; prefix < next.length; start = next[prefix++]!) sortEntries(entries, start, next[prefix]!);
  for (let entry = 0; entry < suffixes; entry++) entries[entry] = entries[2 * entry]!;
  writeWords(placesFile, entries, suffixes);
}

/** Writes the index's counts and places for the partitions from `first` to before `end`. */
export function sortPartitions(path: string, sizes: number[], [first, end]: [number, number], counts: ByteWriter, places: ByteWriter, mostSuffixes = MOST_SUFFIXES): void {
  while (first < end) {
    let [next, suffixes] = [first + 1, sizes[first]!];
    while (next < end && suffixes + sizes[next]! <= mostSuffixes) suffixes += sizes[next++]!;
    sortGroup(path, first, next, suffixes, counts, places);
    first = next;
  }
}

/** The partitions whose middles lie between two shares of all the suffixes. */
export function partitionsBetween(sizes: number[], shares: [number, number]): [number, number] {
  const total = sizes.reduce((sum, size) => sum + size, 0);
  const cutAt = (share: number): number => {
    let [cut, before] = [0, 0];
    while (cut < sizes.length && (share === 1 || before + sizes[cut]! / 2 < share * total)) before += sizes[cut++]!;
    return cut;
  };
  return [cutAt(shares[0]), cutAt(shares[1])];
}
