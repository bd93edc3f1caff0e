import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { RunError } from '../errors.js';
import type { Chunks } from '../formats/chunks.js';
import { lineBlocks } from '../formats/line-blocks.js';
import { recordText } from '../formats/read-batches.js';
import type { Read } from '../formats/sam.js';
import { filterThrough } from '../workloads/reads/filter.js';

const TICK_MS = 25;
const LF = 10;
/** Padding in one tick. With more real input than this, that pushes the records out by itself. */
const PADDING = { reads: 256, bases: 250 };
/** For bases that have no quality of their own. */
const DEFAULT_QUALITY = 'I';

export interface LiveCommand {
  bash: string;
  variables: Record<string, string>;
  /** The only format that the aligner takes, if it minds. */
  format?: 'fastq' | 'fasta';
}

function inFormat(read: Read, format: LiveCommand['format']): Read {
  if (!format) return read;
  if (format === 'fasta') return { ...read, quality: undefined };
  return { ...read, quality: read.quality ?? DEFAULT_QUALITY.repeat(read.sequence.length) };
}

/**
 * An aligner that stays loaded. Aligners wait for a full batch, and buffer what they write, so
 * while any read is within, reads of N are sent after it. Their records are dropped, and show that
 * all before them have come out.
 */
export class LiveAligner {
  header = '';
  /** Receives the records. A slow one holds the aligner back, and that the sender. */
  sink: (records: Buffer) => Promise<void> | void = () => undefined;
  /** Rejects if the aligner fails. */
  readonly ended: Promise<void>;
  readonly #input = new PassThrough({ highWaterMark: 2 ** 18 });
  /** A padding read's name is this, and then the number of the batch that it follows. */
  readonly #paddingPrefix = `hpcgen-${randomBytes(6).toString('hex')}-`;
  readonly #timer = setInterval(() => this.#pad(), TICK_MS);
  /** Batches that were sent, and those that have come out. The header counts as the first. */
  #sent = 1;
  #confirmed = 0;
  #recentBytes = 0;
  #inHeader = true;
  #onConfirmed: (() => void) | undefined;
  #failure: Error | undefined;
  #onFailure: ((error: Error) => void) | undefined;

  constructor(private readonly command: LiveCommand) {
    const output = filterThrough(command.bash, this.#input as Chunks, command.variables);
    this.ended = this.#receive(output).finally(() => clearInterval(this.#timer));
    // Whoever sends or waits is told.
    this.ended.catch(() => undefined);
  }

  /** Whole pairs, if the reads are paired. */
  async send(reads: Read[]): Promise<void> {
    if (reads.length === 0) return;
    const text = this.#textOf(reads);
    this.#sent++;
    this.#recentBytes += text.length;
    if (!this.#input.write(text, 'latin1')) await this.unlessFailed(once(this.#input, 'drain'));
  }

  /** Resolves once the header, and the records of all that was sent, have come. */
  async flush(): Promise<void> {
    this.#recentBytes = 0;
    this.#pad();
    while (this.#confirmed < this.#sent) {
      const confirmation = new Promise<void>(resolve => {
        this.#onConfirmed = resolve;
      });
      await this.unlessFailed(confirmation);
    }
  }

  async end(): Promise<void> {
    await this.flush();
    this.#input.end();
    await this.ended;
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#input.destroy();
  }

  /** Promise.race would keep every result for as long as the aligner runs. */
  unlessFailed<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#onFailure = reject;
      if (this.#failure) reject(this.#failure);
      work.then(resolve, reject);
    });
  }

  #textOf(reads: Read[]): string {
    const { format } = this.command;
    return reads.map(read => recordText(inFormat(read, format))).join('');
  }

  #pad(): void {
    const busy = this.#recentBytes > PADDING.reads * PADDING.bases || this.#input.writableNeedDrain;
    this.#recentBytes = 0;
    if (busy || this.#confirmed === this.#sent || !this.#input.writable) return;
    const sequence = 'N'.repeat(PADDING.bases);
    const quality = DEFAULT_QUALITY.repeat(PADDING.bases);
    // Named in twos: mates must agree, but minimap2 reads on while the name stays the same.
    const reads = Array.from({ length: PADDING.reads }, (_, at) => ({
      title: `${this.#paddingPrefix}${this.#sent}-${at >> 1}`,
      sequence,
      quality,
    }));
    this.#input.write(this.#textOf(reads), 'latin1');
  }

  /** Adds any lines of the header to `header`, and returns the rest of the block. */
  #takeHeader(block: Buffer): Buffer {
    let rest = block;
    while (this.#inHeader && rest.length > 0) {
      this.#inHeader = /^@\w\w\t/.test(rest.toString('latin1', 0, 4));
      if (!this.#inHeader) break;
      const end = rest.indexOf(LF) + 1;
      this.header += rest.toString('latin1', 0, end);
      rest = rest.subarray(end);
    }
    return rest;
  }

  /** Returns the real records, and the last batch that the padding shows to have come out. */
  #dropPadding(block: Buffer): { records: Buffer; confirmed: number } {
    const prefix = this.#paddingPrefix;
    if (!block.includes(prefix)) return { records: block, confirmed: this.#confirmed };
    const lines = block.toString('latin1').split(/(?<=\n)/);
    const lastPadding = lines.findLast(line => line.startsWith(prefix)) ?? '';
    const confirmed = parseInt(lastPadding.slice(prefix.length)) || this.#confirmed;
    const realLines = lines.filter(line => !line.startsWith(prefix));
    return { records: Buffer.from(realLines.join(''), 'latin1'), confirmed };
  }

  async #receive(output: Chunks): Promise<void> {
    try {
      for await (const block of lineBlocks(output)) {
        const { records, confirmed } = this.#dropPadding(this.#takeHeader(block));
        if (records.length > 0) await this.sink(records);
        this.#confirmed = confirmed;
        this.#onConfirmed?.();
      }
      if (!this.#input.writableEnded) {
        throw new RunError('the aligner exited before the end of the reads');
      }
    } catch (error) {
      this.#failure = error as Error;
      this.#onFailure?.(this.#failure);
      throw error;
    }
  }
}
