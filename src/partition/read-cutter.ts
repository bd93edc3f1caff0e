import type { ByteWriter } from '../formats/byte-writer.js';
import { areMates, type MateCursor } from '../formats/mates.js';

/** Where a chunk ends. */
export interface Goal {
  /** A count of reads from the start that it must not pass. */
  maxReads: number;
  /** Whether it may end before that, given the bases so far. */
  isReached: (bases: number) => boolean;
}

/** Checking a goal costs more than copying a read. */
const MAX_READS_BETWEEN_CHECKS = 16;
/** So that small inputs are cut precisely, the interval grows by one for so many reads. */
const READS_PER_INTERVAL_STEP = 1000;

/** Copies consecutive chunks of reads, from one source after another. Mates stay together. */
export class ReadCutter {
  reads = 0;
  bases = 0;
  /** Reads of mixed sources that have no mate. */
  unpaired = 0;
  #source = 0;
  #cursor: MateCursor | undefined;
  /** The cursor stands on a read that belongs to the next chunk. */
  #held = false;
  #batchBases = 0;
  /** With `keepsNamesakes`: the name of the pair at which the chunk reached its goal. */
  #lastName: string | undefined;

  /**
   * With `batchLetters`, a chunk ends only where bwa ends a batch: at an even count of reads that
   * hold so many bases.
   */
  constructor(
    private readonly sources: (() => Promise<MateCursor>)[],
    private readonly batchLetters?: number,
    /** minimap2 takes neighbouring pairs of one name for one fragment. */
    private readonly keepsNamesakes = false,
  ) {}

  /** `writers` has one for each source, or none to skip the chunk. */
  async copyChunk({ maxReads, isReached }: Goal, writers: ByteWriter[]): Promise<void> {
    const { batchLetters } = this;
    this.#lastName = undefined;
    let nextCheck = 0;
    for (; this.#source < this.sources.length; this.#source++) {
      this.#cursor ??= await this.sources[this.#source]!();
      const cursor = this.#cursor;
      const writer = writers[this.#source];
      while (this.#held || cursor.next() || (await cursor.more())) {
        this.#held = true;
        if (this.reads >= maxReads) return;
        const checksGoal =
          batchLetters === undefined
            ? !cursor.follows && this.reads >= nextCheck
            : this.#batchBases === 0 && this.reads % 2 === 0;
        if (checksGoal) {
          if (isReached(this.bases) && this.#mayEndBefore(cursor)) return;
          const steps = Math.floor(this.reads / READS_PER_INTERVAL_STEP);
          const interval = Math.min(MAX_READS_BETWEEN_CHECKS, steps);
          if (this.#lastName === undefined) nextCheck = this.reads + interval;
        }
        this.#held = false;
        if (writer) cursor.read.copyTo(writer);
        this.reads++;
        this.bases += cursor.read.bases;
        // It starts at 1, so that a batch of empty reads is not taken for none.
        this.#batchBases = (this.#batchBases || 1) + cursor.read.bases;
        if (batchLetters !== undefined && this.#batchBases > batchLetters && this.reads % 2 === 0) {
          this.#batchBases = 0;
        }
      }
      this.unpaired += cursor.unpaired;
      this.#cursor = undefined;
    }
  }

  /** The name before this one is gone by now, so a chunk that must know it takes one more pair. */
  #mayEndBefore({ read }: MateCursor): boolean {
    if (!this.keepsNamesakes) return true;
    const differs = this.#lastName !== undefined && !areMates(this.#lastName, read.name, false);
    this.#lastName = read.name;
    return differs;
  }

  async close(): Promise<void> {
    await this.#cursor?.close();
  }
}
