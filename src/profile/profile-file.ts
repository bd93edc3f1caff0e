// Reads a profile's text, and refuses a file that is something else.
import { InputError } from '../errors.js';
import { excerpt } from '../printable.js';
import { decodeUnicode, type ExpectedFile, readSmallFile, wrongFile } from '../small-file.js';
import { profileSchema } from './profile-schema.js';

const PROFILE: ExpectedFile = {
  title: 'a cluster profile',
  maxBytes: 2 ** 18,
  fix: 'give --cluster a YAML file with lines such as "scheduler: slurm". "hpcgen init" writes one',
  decode: decodeUnicode,
};
/** A shorter file gets a message for each mistake, since all its keys may be misspelt. */
const MIN_FOREIGN_LINES = 4;
/** It comes along when a profile is copied from a web page or a chat. */
const CODE_FENCE = '```';

function hasProfileKey(text: string): boolean {
  const keys = Object.keys(profileSchema.shape).join('|');
  return new RegExp(String.raw`\b(${keys})["']?\s*:`, 'i').test(text);
}

function checkedText(path: string): string {
  const text = readSmallFile(path, PROFILE);
  const lines = text.split('\n').filter(line => /^\s*[^\s#]/.test(line));
  if (lines[0]?.startsWith(CODE_FENCE)) {
    throw new InputError(`${path}: remove the ${CODE_FENCE} lines, which are Markdown, not YAML`);
  }
  if (lines.length >= MIN_FOREIGN_LINES && !hasProfileKey(text)) {
    const finding = `this file has no profile key, and begins "${excerpt(lines[0]!)}"`;
    throw wrongFile(path, PROFILE, finding);
  }
  return text;
}

export function readProfileText(path: string): Promise<string> {
  return Promise.resolve(path).then(checkedText);
}
