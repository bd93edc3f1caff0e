import { statSync } from 'node:fs';
import { join } from 'node:path';
import { causeOf, InputError, RunError } from '../errors.js';
import { FilterError } from '../workloads/reads/filter.js';
import { openText } from '../formats/plain-text.js';
import { syncOut, writeOut } from '../formats/read-batches.js';
import { feed } from './feed.js';
import { LiveAligner } from './live-aligner.js';
import { liveCommandFor, RESTART } from './prepare.js';
import { END, FolderWatcher } from './watch-folder.js';

export interface StreamOptions {
  command: string[];
  threads?: number;
  header: boolean;
  watch?: string;
  out?: string;
  settleSeconds: number;
}

async function alignStandardInput(
  aligner: LiveAligner,
  interleaved: boolean,
  header: boolean,
): Promise<void> {
  if (header) await writeOut(aligner.header);
  aligner.sink = writeOut;
  const feeding = openText('-', 'standard input').then(({ chunks }) =>
    feed(chunks, {
      name: 'standard input',
      interleaved,
      live: true,
      send: reads => aligner.send(reads),
    }),
  );
  try {
    await Promise.race([feeding, aligner.ended]);
  } catch (error) {
    // The reads before a bad one are not lost.
    if (error instanceof InputError) await aligner.flush();
    process.stdin.destroy();
    throw error;
  }
}

async function alignFolder(
  aligner: LiveAligner,
  interleaved: boolean,
  folder: string,
  { out, settleSeconds }: StreamOptions,
): Promise<void> {
  const results = out ?? join(folder, 'aligned');
  console.error(`Watching ${folder} until a file named ${END} appears. Results go to ${results}.`);
  const settleMs = 1000 * settleSeconds;
  await new FolderWatcher(aligner, { folder, results, settleMs, interleaved }).run();
}

/** Aligns reads as they come, until standard input ends or the folder has its end marker. */
export async function streamReads(options: StreamOptions): Promise<void> {
  const { command, threads, header, watch } = options;
  if (watch !== undefined && !statSync(watch, { throwIfNoEntry: false })?.isDirectory()) {
    throw new InputError(`${watch}: no such folder to watch`);
  }
  const { interleaved, ...live } = await liveCommandFor(command, threads);
  const aligner = new LiveAligner(live);
  try {
    await aligner.flush();
    if (watch === undefined) await alignStandardInput(aligner, interleaved, header);
    else await alignFolder(aligner, interleaved, watch, options);
    await aligner.end();
    if (watch === undefined) syncOut();
  } catch (error) {
    if (!(error instanceof FilterError)) throw error;
    throw new RunError(`${causeOf(error)}. Its own messages are above. ${RESTART}`);
  } finally {
    aligner.stop();
  }
}
