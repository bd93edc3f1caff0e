import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Chunks } from '../../formats/chunks.js';
import { readBatches, writeOut } from '../../formats/read-batches.js';
import { samHeader } from '../../formats/sam.js';
import { installedPath } from '../../installation.js';
import { upTo } from '../../numbers.js';
import { loadIndex } from '../../suffix/index-file.js';
import { type MapOptions, recordMaker } from '../../suffix/map-records.js';

/** A filter from reads to SAM. A batch's records go out as soon as they and those before them are made. */
export async function mapStep(options: MapOptions, path: string, threads: number): Promise<void> {
  const index = loadIndex(path);
  const batches = readBatches(process.stdin as Chunks, options.paired);
  await writeOut(samHeader(index.contigs, 'map', options.readGroup));
  if (threads === 1) {
    const recordsOf = recordMaker(index, options);
    for await (const reads of batches) await writeOut(recordsOf(reads));
    return;
  }

  const workers = upTo(threads).map(() => new Worker(installedPath('bundle/map-worker.js'), { workerData: { index, options } }));
  let written = Promise.resolve();
  // Each worker's loop takes the next batch and its turn to write at one moment, which keeps the order.
  async function serve(worker: Worker): Promise<void> {
    for (;;) {
      const turn = await batches.next().then(next => {
        if (next.done) return undefined;
        worker.postMessage(next.value);
        const [made, earlier] = [once(worker, 'message'), written];
        written = Promise.all([made, earlier]).then(([[records]]) => writeOut(records as string));
        written.catch(() => undefined);
        return [made, earlier];
      });
      if (!turn) return written;
      await Promise.all(turn);
    }
  }
  try {
    await Promise.all(workers.map(serve));
  } finally {
    await Promise.all(workers.map(worker => worker.terminate()));
  }
}
