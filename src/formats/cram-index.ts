// A .crai file is gzip, with a line for each slice. Its fourth column is the place of the slice's
// container in the CRAM file.
import { gunzipSync, gzipSync } from 'node:zlib';
import type { IndexedPart } from './bam-index.js';

const CONTAINER_COLUMN = 3;

/** The container that ends every file of CRAM 3. */
export const CRAM_END = Buffer.from(
  '0f000000ffffffff0fe0454f4600000000010005bdd94f0001000606010001000100ee63014b',
  'hex',
);

function rowsOf(index: Buffer): string[][] {
  const text = index.length > 0 ? gunzipSync(index).toString() : '';
  const lines = text.split('\n').filter(Boolean);
  return lines.map(line => line.split('\t'));
}

/** Undefined if the file has no records. */
export function firstContainerOf(index: Buffer): number | undefined {
  const [first] = rowsOf(index);
  return first && Number(first[CONTAINER_COLUMN]);
}

export class JoinedCramIndex {
  readonly ending = 'crai';
  readonly #lines: string[] = [];

  /** In the order of the parts. */
  add({ index, start, place }: IndexedPart): void {
    for (const row of rowsOf(index)) {
      row[CONTAINER_COLUMN] = String(Number(row[CONTAINER_COLUMN]) - start + place);
      this.#lines.push(`${row.join('\t')}\n`);
    }
  }

  toBuffer(): Buffer {
    return gzipSync(this.#lines.join(''));
  }
}
