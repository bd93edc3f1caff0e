import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** The path of a file that ships with hpcgen. */
export function installedPath(relative: string): string {
  return fileURLToPath(new URL(`../${relative}`, import.meta.url));
}

const manifest = JSON.parse(readFileSync(installedPath('package.json'), 'utf8')) as {
  version: string;
  engines: { node: string };
};

export const hpcgenVersion = manifest.version;
export const minNodeVersion = manifest.engines.node.replace('>=', '');

/** Where the release archive has its own Node.js. No other kind of installation has this folder. */
export const RUNTIME_FOLDER = 'runtime';
