import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { type Directive, parse } from 'ssh-config';
import { InputError } from '../../errors.js';
import { decodeUnicode, type ExpectedFile, readSmallFile } from '../../small-file.js';
import { matchesPattern } from './patterns.js';
import { withHome } from './tokens.js';

/** The supported keywords. Others are not even parsed, so that they cannot cause an error. */
const KEYWORDS = new Set([
  'host',
  'match',
  'include',
  'hostname',
  'user',
  'port',
  'identityfile',
  'identitiesonly',
  'identityagent',
  'proxyjump',
  'proxycommand',
  'batchmode',
  'connecttimeout',
  'userknownhostsfile',
  'globalknownhostsfile',
  'hostkeyalias',
  'hashknownhosts',
  'stricthostkeychecking',
  // Only to tell that the system's ssh is needed.
  'certificatefile',
  'controlpath',
  'gssapiauthentication',
  'gssapikeyexchange',
  'pkcs11provider',
  'securitykeyprovider',
  'knownhostscommand',
]);

export interface ConfigLine {
  /** In lower case. */
  keyword: string;
  words: string[];
  /** FILE:LINE */
  place: string;
}

const SSH_CONFIG: ExpectedFile = {
  title: 'an ssh config',
  maxBytes: 2 ** 24,
  fix: 'correct ssh.config in the profile, or the Include line that names this file',
  decode: decodeUnicode,
};

/** Reads UTF-8, or the UTF-16 that some Windows editors write. */
export function readText(path: string): string {
  return decodeUnicode(readFileSync(path));
}

function wordsOf(keyword: string, rest: string, place: string): string[] {
  if (!rest) throw new InputError(`${place}: ${keyword} needs a value`);
  if (keyword === 'proxycommand' || keyword === 'knownhostscommand') return [rest];
  // The parser splits only some keywords' values into words, and Host is one of those.
  const takesOnePath = keyword === 'identityfile' || keyword === 'identityagent';
  const parsedAs = takesOnePath ? keyword : 'Host';
  try {
    const { value } = parse(`${parsedAs} ${rest}`)[0] as Directive;
    return typeof value === 'string' ? [value] : value.map(({ val }) => val);
  } catch {
    throw new InputError(`${place}: cannot read the value of ${keyword}; close its quotes`);
  }
}

export function readConfigLines(path: string): ConfigLine[] {
  const text = readSmallFile(path, SSH_CONFIG);
  const lines: ConfigLine[] = [];
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    const [, name = '', rest = ''] = /^(\w+)\s*=?\s*(.*)$/.exec(line.trim()) ?? [];
    const keyword = name.toLowerCase();
    if (!KEYWORDS.has(keyword)) continue;
    const place = `${path}:${index + 1}`;
    lines.push({ keyword, words: wordsOf(keyword, rest, place), place });
  }
  return lines;
}

/** As in a shell, a wildcard does not match the dot that begins a hidden name. */
function namesMatching(pattern: string, folder: string): string[] {
  if (!/[*?]/.test(pattern)) return [pattern];
  try {
    const names = readdirSync(folder)
      .filter(name => matchesPattern(pattern, name))
      .sort();
    return pattern.startsWith('.') ? names : names.filter(name => !name.startsWith('.'));
  } catch {
    return [];
  }
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The files that an Include names, in order. */
export function includedFiles(pattern: string, base: string): string[] {
  const parts = resolve(base, withHome(pattern)).split('/').slice(1);
  let paths = ['/'];
  for (const part of parts) {
    paths = paths.flatMap(folder => namesMatching(part, folder).map(name => join(folder, name)));
  }
  return paths.filter(isFile);
}
