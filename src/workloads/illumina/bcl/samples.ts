import { InputError } from '../../../errors.js';
import { excerpt } from '../../../printable.js';
import type { Lane, Sample } from './conversion.js';
import { distanceOf } from './index-matcher.js';
import type { SampleSheet, SheetRow } from './sample-sheet.js';

export const UNDETERMINED: Sample = {
  number: 0,
  id: 'Undetermined',
  name: 'Undetermined',
  folder: '',
  fileName: 'Undetermined',
};

/** Other characters than ASCII take several bytes each, and a file's name has at most 255. */
const MAX_NAME_CHARACTERS = { ascii: 150, other: 50 };

/** One part of a path that cannot lead elsewhere, be hidden, or be taken for an option. */
export function safeName(text: string): string {
  const safe = text
    .normalize()
    .replace(/[^\p{L}\p{N}._+-]/gu, '_')
    .replace(/^[.-]/, '_');
  const isAscii = /^[\x20-\x7e]*$/.test(text);
  const maxCharacters = isAscii ? MAX_NAME_CHARACTERS.ascii : MAX_NAME_CHARACTERS.other;
  return [...safe].slice(0, maxCharacters).join('');
}

/**
 * As bcl2fastq does: numbered by first appearance, in a folder for the project, and in one for the
 * ID if the name is another.
 */
export function sampleOf({ id, name, project }: SheetRow, sheet: SampleSheet): Sample {
  const ids = [...new Set(sheet.rows.map(row => row.id))];
  const folders: string[] = [];
  if (project) folders.push(safeName(project));
  if (name !== id) folders.push(safeName(id));
  return {
    number: ids.indexOf(id) + 1,
    id,
    name,
    folder: folders.join('/'),
    fileName: safeName(name),
  };
}

export function refuseBadIndexes({ name }: SampleSheet, rows: SheetRow[], lane: number): void {
  for (const { line, id, indexes } of rows) {
    const invalid = indexes.find(index => /[^ACGTN]/.test(index));
    if (invalid?.startsWith('SI-')) {
      throw new InputError(
        `${name}:${line}: ${excerpt(invalid)} names a 10x Genomics index set; ` +
          `give the sample a row for each of the set's sequences, which 10x publishes`,
      );
    }
    if (invalid) {
      throw new InputError(
        `${name}:${line}: the index "${excerpt(invalid)}" of ${excerpt(id)} is ` +
          `not a sequence of bases`,
      );
    }
    const other = rows.find(row => row.id !== id);
    if (other && indexes.every(index => !index)) {
      throw new InputError(
        `${name}:${line}: ${excerpt(id)} has no index, but shares lane ${lane} with ` +
          `${excerpt(other.id)}; give each sample of the lane an index`,
      );
    }
  }
}

function describeRow({ id, indexes, line }: SheetRow): string {
  const barcode = indexes.filter(Boolean).join('+');
  return `${excerpt(id)} (${barcode}, line ${line})`;
}

function fixForCollision(distances: number[]): string {
  const maxDistance = Math.max(0, ...distances);
  if (maxDistance === 0) return 'correct one of them';
  const safeMismatches = Math.floor((maxDistance - 1) / 2);
  return `give --barcode-mismatches ${safeMismatches}`;
}

/** Two samples collide if one read could match both. `rows` are those of the barcodes. */
export function refuseCollisions(
  { lane, barcodes, indexes }: Lane,
  { name }: SampleSheet,
  rows: SheetRow[],
): void {
  for (const [at, barcode] of barcodes.entries()) {
    for (let before = 0; before < at; before++) {
      if (barcodes[before]!.sample === barcode.sample) continue;
      const distances = indexes.map((_, index) =>
        distanceOf(barcode.indexes[index]!, barcodes[before]!.indexes[index]!),
      );
      if (distances.some((distance, index) => distance > 2 * indexes[index]!.mismatches)) continue;
      const row = rows[at]!;
      const both = `${describeRow(rows[before]!)} and ${describeRow(row)}`;
      const problem = `in lane ${lane}, the indexes of ${both} collide`;
      throw new InputError(`${name}:${row.line}: ${problem}; ${fixForCollision(distances)}`);
    }
  }
}
