// bwa reads PREFIX.alt, if there is one, at every start. Building the index does not use it.
import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { causeOf, InputError } from '../../../errors.js';
import { temporaryNameFor } from '../../../run-folder/atomic-write.js';
import type { Index } from '../aligner.js';
import { isFile } from '../index-files.js';

/** A folder with the .alt file and links to the index, which may be built later. */
function linkIndex(folder: string, prefix: string, endings: string[], alt: Buffer): void {
  const draft = temporaryNameFor(folder);
  try {
    mkdirSync(draft);
    writeFileSync(join(draft, 'index.alt'), alt, { flush: true });
    for (const ending of endings) {
      symlinkSync(join('..', prefix + ending), join(draft, `index${ending}`));
    }
    renameSync(draft, folder);
  } catch (error) {
    // Another plan may have been faster.
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

/** A cached index as bwa is to see it. Each content of `path` has a folder, so none goes stale. */
export function withAltContigs(index: Index, endings: string[], path: string): Index {
  if (!isFile(path)) return { ...index, optionalFiles: [path] };
  try {
    const alt = readFileSync(path);
    const digest = createHash('sha256').update(alt).digest('hex');
    const name = `alt-${digest.slice(0, 12)}`;
    const folder = join(index.folder, name);
    if (!existsSync(folder)) linkIndex(folder, index.prefix, endings, alt);
    return { ...index, names: [name], prefix: `${name}/index`, optionalFiles: [path] };
  } catch (error) {
    throw new InputError(`${path}: cannot copy it to ${index.folder}: ${causeOf(error)}`);
  }
}
