// A watched file's result is NAME.sam, and its being there is the only record that the file is
// done. Should the file grow all the same, the further reads go to NAME.2.sam, and so on. A line of
// each header says how much of the file it and those before it cover.
import { existsSync, linkSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode, InputError } from '../errors.js';
import { linesOf } from '../formats/line-reader.js';

export interface Covered {
  reads: number;
  bytes: number;
}

const COVER_LINE = /^@CO\thpcgen stream, format 1: up to read (\d+), of (\d+) bytes/;
/** What a file system without hard links answers. */
const NO_LINK_CODES = ['EPERM', 'ENOTSUP', 'EXDEV'];

export function coverLine({ reads, bytes }: Covered): string {
  return `@CO\thpcgen stream, format 1: up to read ${reads}, of ${bytes} bytes\n`;
}

function coveredBy(path: string): Covered {
  for (const line of linesOf(path)) {
    const match = COVER_LINE.exec(line);
    if (match) return { reads: Number(match[1]), bytes: Number(match[2]) };
    if (!line.startsWith('@')) break;
  }
  throw new InputError(
    `${path}: not written by this version of hpcgen; move it, or choose another --out`,
  );
}

/** What the results so far cover, if there are any, and the path of the next. */
export function progressOf(folder: string, name: string): { covered?: Covered; next: string } {
  let covered: Covered | undefined;
  for (let part = 1; ; part++) {
    const next = join(folder, part === 1 ? `${name}.sam` : `${name}.${part}.sam`);
    if (!existsSync(next)) return { covered, next };
    covered = coveredBy(next);
  }
}

/** Unlike a rename, a link never replaces another worker's result, which may cover other reads. */
export function publish(draft: string, path: string): void {
  try {
    linkSync(draft, path);
  } catch (error) {
    if (existsSync(path)) return;
    if (!NO_LINK_CODES.includes(errorCode(error) ?? '')) throw error;
    renameSync(draft, path);
  }
}
