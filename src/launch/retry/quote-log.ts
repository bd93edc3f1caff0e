import { excerpt } from '../../printable.js';
import { indented } from '../../words.js';
import { messagesAmong } from './diagnose.js';

const MAX_LINE_CHARACTERS = 600;

/** The end of a failed task's log, indented, and safe for a terminal. */
export function quoteLog(lastLines: string[]): string {
  const lines = messagesAmong(lastLines).map(line => excerpt(line, MAX_LINE_CHARACTERS));
  return indented(lines.join('\n') || '(The task printed no message.)');
}
