import type { OutputRead, Pool } from './conversion.js';

const N = 78;
/** "#", which is quality 2. */
const NO_CALL_QUALITY = 35;
/** Allows for rounding in products of the stringency. */
const EPSILON = 1e-9;

/** Finds adapters, without gaps, in FASTQ text that lies in a buffer. */
export class AdapterTrimmer {
  /** Of the last read: the bases that were cut or masked. */
  trimmed = 0;
  readonly #adapters: { bases: Buffer; masks: boolean; maxMismatches: number }[];

  constructor(
    { adapters }: OutputRead,
    private readonly rules: Pool['trimming'],
  ) {
    this.#adapters = adapters.map(({ bases, masks }) => ({
      bases: Buffer.from(bases),
      masks,
      maxMismatches: Math.floor((1 - rules.stringency) * bases.length + EPSILON),
    }));
  }

  /**
   * Masks in place, and returns the length to keep. A read that would get too short is padded with
   * N, and a still shorter one is all N.
   */
  trim(text: Buffer, bases: number, qualities: number, length: number): number {
    const { leastLength: minLength, maskedBelow } = this.rules;
    let start = length;
    let masks = false;
    for (const adapter of this.#adapters) {
      const found = this.#find(text, bases, length, start, adapter.bases, adapter.maxMismatches);
      if (found < start) {
        start = found;
        masks = adapter.masks;
      }
    }
    this.trimmed = length - start;
    if (start === length) return length;
    const kept = masks ? length : Math.min(length, Math.max(start, minLength));
    const masksAll = start < Math.min(maskedBelow, minLength);
    for (let at = masksAll ? 0 : start; at < kept; at++) {
      text[bases + at] = N;
      text[qualities + at] = NO_CALL_QUALITY;
    }
    return kept;
  }

  /** The first place before `limit` where enough of the called bases match. */
  #find(
    text: Buffer,
    bases: number,
    length: number,
    limit: number,
    adapter: Buffer,
    maxMismatches: number,
  ): number {
    const { stringency, leastOverlap: minOverlap } = this.rules;
    for (let start = 0; start < limit; start++) {
      const overlap = Math.min(adapter.length, length - start);
      let matches = 0;
      let mismatches = 0;
      for (let at = 0; at < overlap && mismatches <= maxMismatches; at++) {
        const base = text[bases + start + at];
        if (base === adapter[at]) matches++;
        else if (base !== N) mismatches++;
      }
      if (
        mismatches <= maxMismatches &&
        matches >= Math.max(minOverlap, overlap / 2) &&
        matches >= stringency * (matches + mismatches) - EPSILON
      ) {
        return start;
      }
    }
    return limit;
  }
}
