// The release archive's own Node.js, which is sent to a login node that has none.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { installedPath, RUNTIME_FOLDER } from '../installation.js';

const KEY_LENGTH = 8;

export interface OwnRuntime {
  /** Names its folder on the cluster. Releases with the same Node.js share that folder. */
  key: string;
  names: string[];
  sizes: number[];
  /** One of the files, as templates/ssh/receive-runtime.sh reads it. */
  pack: (file: number) => Buffer;
}

export function ownRuntime(): OwnRuntime | undefined {
  const folder = installedPath(RUNTIME_FOLDER);
  if (!existsSync(folder)) return undefined;
  const names = readdirSync(folder).filter(name => !name.startsWith('.'));
  names.sort();
  const sizes = names.map(name => statSync(join(folder, name)).size);
  const listing = JSON.stringify([process.version, names, sizes]);
  const digest = createHash('sha256').update(listing).digest('hex');
  return {
    key: `node-${digest.slice(0, KEY_LENGTH)}`,
    names,
    sizes,
    pack(file) {
      const gzipped = gzipSync(readFileSync(join(folder, names[file]!)));
      return Buffer.concat([Buffer.from(`${gzipped.length}\n`), gzipped]);
    },
  };
}
