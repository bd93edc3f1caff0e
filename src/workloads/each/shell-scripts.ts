// Words of the user's command that are programs themselves, as in: sh -c 'tool {input} | cut -f 1'.
import { basename } from 'node:path';

const SHELL = /^(ba|da|k|z|c|tc)?sh$/;
const QUOTED_TEXT = /'[^']*'|"[^"]*"/g;
const PIPE = /(?<!\|)\|(?!\|)/;

function shellScriptsAmong(words: string[]): string[] {
  const shellAt = words.findIndex(word => SHELL.test(basename(word)));
  if (shellAt === -1) return [];
  return words.filter((_, at) => at > shellAt && /^-\w*c$/.test(words[at - 1]!));
}

/** Words that a shell or another interpreter is likely to read as a program. */
export function scriptsAmong(words: string[]): string[] {
  return [...shellScriptsAmong(words), ...words.filter(word => /[\s;|&()]/.test(word))];
}

export function hidesFailureInPipeline(words: string[]): boolean {
  if (words.some(word => word.includes('pipefail'))) return false;
  return shellScriptsAmong(words).some(script => PIPE.test(script.replace(QUOTED_TEXT, '')));
}
