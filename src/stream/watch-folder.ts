import { existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../errors.js';
import { ByteWriter } from '../formats/byte-writer.js';
import { openText } from '../formats/plain-text.js';
import type { Read } from '../formats/sam.js';
import { syncFile } from '../run-folder/atomic-write.js';
import { counted } from '../words.js';
import { withClaim } from './claims.js';
import { feed } from './feed.js';
import type { LiveAligner } from './live-aligner.js';
import { isOpenForWriting } from './open-writers.js';
import { coverLine, progressOf, publish } from './results.js';

export const END = 'END';
const READS_FILE = /^[^.].*\.(fq|fastq|fa|fasta|fna)(\.(gz|bgz|bz2|xz|zst))?$/i;
const POLL_MS = 100;
/** Files that are done are looked at again only now and then, to spare shared storage. */
const RECHECK_MS = 30_000;

export interface WatchOptions {
  folder: string;
  results: string;
  /** How long a file must stay as it is. */
  settleMs: number;
  interleaved: boolean;
}

/** What is known of a file of reads, for as long as it does not change. */
interface WatchedFile {
  path: string;
  /** Its size and modification time. */
  state: string;
  bytes: number;
  firstSeenMs: number;
  done?: boolean;
  /** Why it cannot be aligned. */
  error?: string;
}

/** What is to be aligned of a file, and where the records go. */
interface Job {
  file: WatchedFile;
  /** The reads that earlier results cover. */
  skippedReads: number;
  draft: string;
  result: string;
}

function stateOf(path: string): string | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats?.isFile() ? `${stats.size} ${stats.mtimeMs}` : undefined;
}

export class FolderWatcher {
  readonly #seen = new Map<string, WatchedFile>();

  constructor(
    private readonly aligner: LiveAligner,
    private readonly options: WatchOptions,
  ) {}

  /** Returns after the end marker, once every file has a result. Throws if any has an error. */
  async run(): Promise<void> {
    const { folder, results } = this.options;
    mkdirSync(join(results, '.claims'), { recursive: true });
    let recheckedMs = 0;
    for (;;) {
      // First, so that no file that came before it is overlooked.
      const ended = existsSync(join(folder, END));
      const rechecks = ended || Date.now() - recheckedMs > RECHECK_MS;
      if (rechecks) recheckedMs = Date.now();
      const unfinished = await this.#visitAll(ended, rechecks);
      if (ended && unfinished.length === 0) return;
      if (ended && unfinished.every(({ error }) => error)) {
        const errors = unfinished.map(({ error }) => error).join('\n');
        throw new InputError(
          `${errors}\nThe other files are aligned. Fix the files above, then repeat the command.`,
        );
      }
      await this.aligner.unlessFailed(sleep(POLL_MS));
    }
  }

  /** Returns the files that are not done. With `rechecks`, it looks at the others too. */
  async #visitAll(ended: boolean, rechecks: boolean): Promise<WatchedFile[]> {
    const names = readdirSync(this.options.folder).filter(name => READS_FILE.test(name));
    names.sort();
    for (const name of names) {
      if (rechecks || !this.#seen.get(name)?.done) await this.#visit(name, ended);
    }
    const files = names.flatMap(name => this.#seen.get(name) ?? []);
    return files.filter(({ done }) => !done);
  }

  /** A file that has changed counts as new. Undefined if it has gone. */
  #lookAt(name: string): WatchedFile | undefined {
    const path = join(this.options.folder, name);
    const state = stateOf(path);
    if (state === undefined) {
      this.#seen.delete(name);
    } else if (this.#seen.get(name)?.state !== state) {
      this.#seen.set(name, { path, state, bytes: parseInt(state), firstSeenMs: Date.now() });
    }
    return this.#seen.get(name);
  }

  async #visit(name: string, ended: boolean): Promise<void> {
    const { results, settleMs } = this.options;
    const file = this.#lookAt(name);
    if (!file || file.done || file.error) return;
    if (Date.now() - file.firstSeenMs < settleMs) return;
    if (file.bytes === 0 && !ended) return;

    const { covered, next: result } = progressOf(results, name);
    if (covered && file.bytes < covered.bytes) {
      const fix = 'give each new file a new name';
      file.error = `${file.path}: it has shrunk since it was aligned; ${fix}`;
    } else if (covered?.bytes === file.bytes) {
      file.done = true;
    } else {
      const skippedReads = covered?.reads ?? 0;
      await withClaim(join(results, '.claims', basename(result)), claim =>
        this.#align({ file, skippedReads, draft: join(claim, 'records'), result }, ended),
      );
    }
  }

  async #read(path: string, send: (reads: Read[]) => Promise<void>): Promise<void> {
    const { interleaved } = this.options;
    const { chunks } = await openText(path, path);
    await feed(chunks, { name: path, interleaved, live: false, send });
  }

  /** Checks the whole file, and returns its count of reads. Undefined if it has an error. */
  async #countReads(file: WatchedFile, ended: boolean): Promise<number | undefined> {
    let reads = 0;
    try {
      await this.#read(file.path, batch => {
        reads += batch.length;
        return Promise.resolve();
      });
      return reads;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      file.error = error.message;
      if (!ended) console.error(`Waiting, because ${error.message}`);
      return undefined;
    }
  }

  /** Returns whether the file could be read to its end. */
  async #sendNewReads({ file, skippedReads }: Job): Promise<boolean> {
    let readsSoFar = 0;
    try {
      await this.#read(file.path, batch => {
        const firstNew = Math.max(0, skippedReads - readsSoFar);
        readsSoFar += batch.length;
        return this.aligner.send(batch.slice(firstNew));
      });
      return true;
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  }

  async #align(job: Job, ended: boolean): Promise<void> {
    const { file, skippedReads, draft, result } = job;
    const { aligner } = this;
    if (existsSync(result) || isOpenForWriting(file.path)) return;
    // Nothing of a file is aligned before all of it is known to be valid.
    const reads = await this.#countReads(file, ended);
    if (reads === undefined) return;

    const writer = new ByteWriter(draft);
    writer.text(aligner.header + coverLine({ reads, bytes: file.bytes }));
    aligner.sink = records => writer.bytes(records);
    const sentAll = await this.#sendNewReads(job);
    await aligner.flush();
    writer.close();
    if (!sentAll || stateOf(file.path) !== file.state) return;
    syncFile(draft);
    publish(draft, result);
    console.error(`${basename(file.path)}: ${counted(reads - skippedReads, 'read')} aligned`);
  }
}
