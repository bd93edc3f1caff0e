// Where each read, UMI and index lies among the rows of a tile's calls.
import { AdapterTrimmer } from './adapters.js';
import type { Pool } from './conversion.js';

/** Rows that follow one another. */
export interface RowSpan {
  row: number;
  length: number;
}

export interface PlacedRead extends RowSpan {
  number: number;
  isTemplate: boolean;
  trimmer: AdapterTrimmer | undefined;
}

export interface PlacedPool {
  reads: PlacedRead[];
  umis: (RowSpan & { reversed: boolean })[];
  /** An index that the pool lacks has no rows. */
  firstIndex: RowSpan;
  secondIndex: RowSpan;
}

export class MatrixRows {
  /** The cycle of each row. */
  readonly cycles: number[] = [];

  place({ reads, umis, indexes, trimming }: Pool): PlacedPool {
    return {
      reads: reads.map(read => ({
        ...this.#spanOf(read.cycles),
        number: read.number,
        isTemplate: read.kind === 'R',
        trimmer: read.adapters.length > 0 ? new AdapterTrimmer(read, trimming) : undefined,
      })),
      umis: umis.map(({ cycles, reversed }) => ({ ...this.#spanOf(cycles), reversed })),
      firstIndex: this.#spanOf(indexes[0]?.cycles ?? []),
      secondIndex: this.#spanOf(indexes[1]?.cycles ?? []),
    };
  }

  /** Rows are shared where possible, because each costs the reading of a file. */
  #spanOf(wanted: number[]): RowSpan {
    const { cycles } = this;
    const beginsAt = (row: number): boolean =>
      wanted.every((cycle, at) => cycles[row + at] === cycle);
    let row = cycles.findIndex((_, at) => beginsAt(at));
    if (row === -1) {
      row = cycles.length;
      cycles.push(...wanted);
    }
    return { row, length: wanted.length };
  }
}
