import type { Chunks } from '../../formats/chunks.js';
import { readBatches, writeOut } from '../../formats/read-batches.js';
import { type Read, samHeader } from '../../formats/sam.js';
import { upTo } from '../../numbers.js';
import { loadIndex } from './mapper/index-file.js';
import { type MapOptions, recordMaker, type Records } from './mapper/map-records.js';
import { toSharedIndex } from './mapper/shared-index.js';
import { MapThread } from './map-thread.js';
import { verifyingSeconds } from './seed-costs.js';

/** A thread takes about so much work at a time. */
const BATCH_SECONDS = 0.2;

/** A few short reads can take minutes, and must not all go to one thread. */
async function* evenBatches(
  batches: AsyncIterable<Read[]>,
  referenceLetters: number,
  options: MapOptions,
): AsyncGenerator<Read[]> {
  const secondsOfLength: number[] = [];
  for await (const reads of batches) {
    let first = 0;
    let seconds = 0;
    for (const [at, { sequence }] of reads.entries()) {
      const { length } = sequence;
      seconds += secondsOfLength[length] ??= verifyingSeconds(length, referenceLetters, options);
      const endsFragment = !options.paired || at % 2 === 1;
      if (seconds < BATCH_SECONDS || !endsFragment) continue;
      yield reads.slice(first, at + 1);
      first = at + 1;
      seconds = 0;
    }
    if (first < reads.length) yield reads.slice(first);
  }
}

async function writeRecords(records: Records): Promise<void> {
  for (;;) {
    const part = records.next();
    await writeOut(part.value);
    if (part.done) return;
  }
}

/** The thread starts at once, but its records are written only after the `earlier` ones. */
async function mapInTurn(thread: MapThread, reads: Read[], earlier: Promise<void>): Promise<void> {
  let part = await thread.request(reads);
  await earlier;
  while (!part.done) {
    await writeOut(part.value);
    part = await thread.request('more');
  }
  await writeOut(part.value);
}

async function mapOnThreads(batches: AsyncIterable<Read[]>, threads: MapThread[]): Promise<void> {
  let written = Promise.resolve();
  // Each thread takes the next batch and its turn to write at one moment, which keeps the order.
  async function serve(thread: MapThread): Promise<void> {
    for await (const reads of batches) {
      written = mapInTurn(thread, reads, written);
      await written;
    }
  }
  const failures = threads.map(({ failure }) => failure);
  try {
    await Promise.race([Promise.all(threads.map(serve)), ...failures]);
  } finally {
    await Promise.all(threads.map(thread => thread.stop()));
  }
}

/** A filter from reads to SAM. A batch's records go out as soon as all before them have. */
export async function mapStep(options: MapOptions, path: string, threads: number): Promise<void> {
  const index = loadIndex(path);
  const batches = readBatches(process.stdin as Chunks, options.paired);
  await writeOut(samHeader(index.contigs, 'map', options.readGroup));
  try {
    if (threads === 1) {
      const recordsOf = recordMaker(index, options);
      for await (const reads of batches) await writeRecords(recordsOf(reads));
    } else {
      const workerData = { index: toSharedIndex(index), options };
      const workers = upTo(threads).map(() => new MapThread(workerData));
      await mapOnThreads(evenBatches(batches, index.bases.length, options), workers);
    }
  } finally {
    // After a failure, an open input would keep this process alive.
    process.stdin.destroy();
  }
}
