import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError } from '../errors.js';
import { decodeUnicode, readSmallFile } from '../small-file.js';
import { installedPath } from '../installation.js';
import type { Cluster } from '../profile/cluster.js';

/** A script that lacked one of these would not do its work, or could not be found in the queue. */
const REQUIRED_PLACEHOLDERS = [
  'task',
  'ownTasks',
  'body',
  'outputs',
  'requirements',
  'hpcgen',
  'action',
  'runFolder',
  'stage',
  'jobName',
];

const MAX_TEMPLATE_BYTES = 2 ** 20;

function shippedTemplateNames(): string[] {
  const names = readdirSync(installedPath('templates'), { recursive: true, encoding: 'utf8' });
  return names.filter(name => name.endsWith('.in'));
}

/** Reads a template without any byte order mark or DOS line breaks, and checks its placeholders. */
function readOwnTemplate(folder: string, name: string): { path: string; text: string } {
  const path = join(folder, name);
  const shippedPath = installedPath(`templates/${name}`);
  const fix = `start from a copy of ${shippedPath}`;
  const text = readSmallFile(path, {
    title: 'a job script template',
    maxBytes: MAX_TEMPLATE_BYTES,
    fix,
    decode: decodeUnicode,
  });
  const shippedText = readFileSync(shippedPath, 'utf8');
  for (const key of REQUIRED_PLACEHOLDERS) {
    const placeholder = `{{${key}}}`;
    if (shippedText.includes(placeholder) && !text.includes(placeholder)) {
      throw new InputError(
        `${path}: lacks ${placeholder}, without which no run can finish; ${fix}`,
      );
    }
  }
  return { path, text };
}

/**
 * A site's replacements for the shipped templates. The plan keeps their text, since it writes more
 * scripts as the run goes.
 */
export function readSiteTemplates(folder: string): Cluster['templates'] {
  if (!existsSync(folder)) {
    throw new InputError(
      `${folder}: the profile's templates folder is missing; correct "templates"`,
    );
  }
  const names = shippedTemplateNames();
  const found = names.filter(name => existsSync(join(folder, name)));
  if (found.length === 0) {
    throw new InputError(
      `${folder}: contains no template; put in ${basename(folder)}/ any of ${names.join(', ')}`,
    );
  }
  return Object.fromEntries(found.map(name => [name, readOwnTemplate(folder, name)]));
}
