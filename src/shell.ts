import { readFileSync } from 'node:fs';
import { quote as quoteForPosix } from 'shlex';
import { installedPath } from './installation.js';

/** Line breaks, and the lone surrogates that stand for an argument's bytes that are not UTF-8. */
const ESCAPED = /([\n\r\u2028\u2029\udc80-\udcff]+)/u;

function escapeOf(character: string): string {
  if (character === '\n') return '\\n';
  const code = character.charCodeAt(0);
  const bytes = code >= 0xdc80 ? [code & 0xff] : [...Buffer.from(character)];
  return bytes.map(byte => `\\x${byte.toString(16).padStart(2, '0')}`).join('');
}

/**
 * A word as bash, always on one line. So a script can be indented without changing the word, no
 * part of it is taken for a directive, and sbatch does not refuse the script for DOS line breaks.
 */
export function quote(word: string): string {
  if (word === '') return quoteForPosix(word);
  const parts = word.split(ESCAPED).map((part, at) => {
    if (at % 2 === 1) return `$'${[...part].map(escapeOf).join('')}'`;
    return part && quoteForPosix(part);
  });
  return parts.join('');
}

/** Words as a bash command line that passes each of them on unchanged. */
export function commandLine(words: readonly string[]): string {
  return words.map(word => quote(word)).join(' ');
}

/**
 * A path in which bash expands $NAME, ${NAME} and a leading ~, and nothing else. `whenUnset` is
 * bash's operator for a variable without a value.
 */
export function expandablePath(path: string, whenUnset = ':-'): string {
  const withHome = path.replace(/^~(?=\/|$)/, '$HOME');
  // Plain text and the names of variables alternate.
  const parts = withHome.split(/\$([A-Za-z_]\w*|\{[A-Za-z_]\w*\})/);
  const words = parts.map((part, index) => {
    if (index % 2 === 0) return part && quote(part);
    const variable = part.replace(/[{}]/g, '');
    return `"\${${variable}${whenUnset}}"`;
  });
  return words.join('');
}

/** Text as bash comment lines, which no character in it can end early. */
export function comment(text: string): string {
  return text
    .split(/[\r\n]/)
    .map(line => `# ${line}`.trimEnd())
    .join('\n');
}

/** `fillBash` needs this file for its quoting, so this template is read without it. */
function loadModulesScript(): string {
  const text = readFileSync(installedPath('templates/tasks/launch/load-modules.sh'), 'utf8');
  return text.replace(/^##.*\n/gm, '').trimEnd();
}

/** A profile's set-up commands, which are the one place where a user's text is meant to run. */
export function setupLines(setup: string[]): string {
  const usesModules = setup.some(line => /\b(module|ml)\s/.test(line));
  const lines = usesModules ? [loadModulesScript(), ...setup] : setup;
  return lines.join('\n');
}

/** Bash that exports each variable. */
export function exportLines(variables: Record<string, string>): string {
  return Object.entries(variables)
    .map(([name, value]) => `export ${name}=${quote(value)}`)
    .join('\n');
}
