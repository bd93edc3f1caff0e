// Questions go to the terminal itself, since standard input may hold the queries and standard error
// may be a log.
import { closeSync, openSync, writeSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { ReadStream } from 'node:tty';
import { RunError } from '../../errors.js';

const TERMINAL = '/dev/tty';

export type Ask = (question: string, echo: 'shown' | 'hidden') => Promise<string>;

/** Makes a server's text safe to print on a terminal. Line breaks and tabs stay. */
export const withoutControlCodes = (text: string): string => text.replace(/[^\P{Cc}\n\t]/gu, '');

export function hasTerminal(): boolean {
  try {
    closeSync(openSync(TERMINAL, 'r+'));
    return true;
  } catch {
    return false;
  }
}

export async function askOnTerminal(
  question: string,
  echo: 'shown' | 'hidden',
  signal: AbortSignal,
): Promise<string> {
  const output = openSync(TERMINAL, 'w');
  const input = new ReadStream(openSync(TERMINAL, 'r'));
  // As a terminal, readline turns the echo off, and without an output it shows nothing itself.
  const reader = createInterface({ input, terminal: echo === 'hidden', historySize: 0, signal });
  try {
    writeSync(output, withoutControlCodes(question));
    return await new Promise((resolve, reject) => {
      reader.once('line', resolve);
      reader.once('close', () => reject(new RunError('the login was cancelled')));
    });
  } finally {
    reader.close();
    input.destroy();
    if (echo === 'hidden') writeSync(output, '\n');
    closeSync(output);
  }
}
