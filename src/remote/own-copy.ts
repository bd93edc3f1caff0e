// The copy of this installation of hpcgen that is sent to the login node.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { installedPath } from '../installation.js';
import { type OwnRuntime, ownRuntime } from './own-runtime.js';
import { SSH2_BUNDLE } from './ssh/library.js';

/** The command needs nothing else: its dependencies are in the bundle. */
const FOLDERS = ['bin', 'bundle', 'examples', 'templates'];
/** The login node has no use for these. The cache is for this machine's Node.js. */
const UNSENT = [SSH2_BUNDLE, 'bundle/main.cache'];
const KEY_LENGTH = 16;

export interface OwnCopy {
  /** Names the copy by its content, so that runs keep theirs when hpcgen is upgraded. */
  key: string;
  /** As templates/ssh/loader.cjs reads it: a 32-bit length, then the files as gzipped JSON. */
  pack: () => Buffer;
  runtime: OwnRuntime | undefined;
}

function entriesIn(folder: string): string[] {
  const names = readdirSync(installedPath(folder), { recursive: true, encoding: 'utf8' });
  return names.map(name => `${folder}/${name}`);
}

function isSent(name: string): boolean {
  const isHidden = name.includes('/.');
  return !UNSENT.includes(name) && !isHidden && statSync(installedPath(name)).isFile();
}

function gzipWithLength(text: string): Buffer {
  const gzipped = gzipSync(text);
  const length = Buffer.alloc(4);
  length.writeUInt32BE(gzipped.length);
  return Buffer.concat([length, gzipped]);
}

export function ownCopy(): OwnCopy {
  const entries = ['package.json', ...FOLDERS.flatMap(entriesIn)];
  const files: Record<string, string> = {};
  for (const name of entries.filter(isSent).sort()) {
    files[name] = readFileSync(installedPath(name), 'utf8');
  }
  const text = JSON.stringify(files);
  return {
    key: createHash('sha256').update(text).digest('hex').slice(0, KEY_LENGTH),
    pack: () => gzipWithLength(text),
    runtime: ownRuntime(),
  };
}
