// Finds GFF3 IDs that several parts use. They are sorted on disk, so memory stays bounded.
import { execaSync } from 'execa';
import { RunError } from '../../errors.js';
import { linesOf } from '../../formats/line-reader.js';
import { excerpt } from '../../printable.js';

const ATTRIBUTES_COLUMN = 8;

export interface DuplicateIds {
  count: number;
  example: string;
}

/** A row of the file of IDs. It is empty for a feature without one. */
export function idRow(feature: string, part: number): string {
  const attributes = feature.split('\t')[ATTRIBUTES_COLUMN] ?? '';
  const id = /(?:^|;) *ID=([^;\r\n]+)/.exec(attributes)?.[1];
  return id === undefined ? '' : `${id}\t${part}\n`;
}

/** The lines of one feature share an ID, so only its use in another part counts. */
export function findDuplicateIds(idFile: string, scratch: string): DuplicateIds | undefined {
  const args = ['-u', '-S', '64M', '-T', scratch, '-o', idFile, idFile];
  const sorting = execaSync('sort', args, { env: { LC_ALL: 'C' }, reject: false });
  if (sorting.failed) {
    throw new RunError(`cannot sort the GFF3 IDs: ${sorting.stderr || sorting.shortMessage}`);
  }
  let duplicates: DuplicateIds | undefined;
  let previous: string | undefined;
  let lastCounted: string | undefined;
  for (const row of linesOf(idFile)) {
    const id = row.slice(0, row.indexOf('\t'));
    if (id === previous && id !== lastCounted) {
      duplicates ??= { count: 0, example: excerpt(id) };
      duplicates.count++;
      lastCounted = id;
    }
    previous = id;
  }
  return duplicates;
}
