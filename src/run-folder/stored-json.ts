import { readFileSync } from 'node:fs';
import { causeOf } from '../errors.js';
import { HEAD_BYTES, kindHint } from '../file-kind.js';
import { excerpt } from '../printable.js';
import { readStart } from '../small-file.js';

const MAX_CAUSE_CHARACTERS = 120;

/** Reads a JSON object that hpcgen wrote. A SyntaxError's message is fit to show. */
export function readStoredJson(file: string): unknown {
  const head = readStart(file, HEAD_BYTES);
  if (head.length === 0) throw new SyntaxError('it is empty');
  if (!head.toString().trimStart().startsWith('{')) {
    throw new SyntaxError(`it is not a JSON object${kindHint(head)}`);
  }
  const text = readFileSync(file, 'utf8');
  try {
    return JSON.parse(text.trim());
  } catch (error) {
    throw new SyntaxError(excerpt(causeOf(error), MAX_CAUSE_CHARACTERS), { cause: error });
  }
}
