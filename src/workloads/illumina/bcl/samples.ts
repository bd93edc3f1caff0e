import { InputError } from '../../../errors.js';
import { excerpt } from '../../../printable.js';
import type { Sample } from './conversion.js';
import type { SampleSheet, SheetRow } from './sample-sheet.js';
import { INDEX_FILE } from './text-files.js';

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

/** Whether Sample_Project and Sample_Name go into the paths of files. */
export interface FileNaming {
  usesProjects: boolean;
  usesNames: boolean;
}

const BCL2FASTQ_NAMING: FileNaming = { usesProjects: true, usesNames: true };

/**
 * As bcl2fastq does: numbered by first appearance, in a folder for the project, and in one for the
 * ID if the name is another.
 */
export function sampleOf(row: SheetRow, sheet: SampleSheet, naming = BCL2FASTQ_NAMING): Sample {
  const { id, project } = row;
  const name = naming.usesNames ? row.name : id;
  const ids = [...new Set(sheet.rows.map(other => other.id))];
  const folders: string[] = [];
  if (project && naming.usesProjects) folders.push(safeName(project));
  if (name !== id) folders.push(safeName(id));
  return {
    number: ids.indexOf(id) + 1,
    id,
    name,
    folder: folders.join('/'),
    fileName: safeName(name),
  };
}

export function refuseBadIndexes(
  { name, indexFiles }: SampleSheet,
  rows: SheetRow[],
  lane: number,
): void {
  for (const { line, id, indexes } of rows) {
    const invalid = indexes.find(index => /[^ACGTN]/.test(index));
    if (invalid?.startsWith('SI-')) {
      const problem = `${excerpt(invalid)} names a 10x Genomics index set`;
      const where = indexFiles ? ` that is not in ${indexFiles.join(' or ')}` : '';
      throw new InputError(`${name}:${line}: ${problem}${where}; ${INDEX_FILE.fix}`);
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
