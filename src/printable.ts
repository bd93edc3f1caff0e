import { stripVTControlCharacters } from 'node:util';

const MAX_EXCERPT_CHARACTERS = 60;

/** A program's text as one line, which can neither end a comment nor control a terminal. */
export function printable(text: string): string {
  return stripVTControlCharacters(text)
    .replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, ' ')
    .trimEnd();
}

/** As much of a file's content as a message may quote. */
export function excerpt(text: string, maxCharacters = MAX_EXCERPT_CHARACTERS): string {
  const start = printable(text.slice(0, maxCharacters));
  return text.length > maxCharacters ? `${start}...` : start;
}
