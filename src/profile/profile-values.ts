// The kinds of value that a cluster profile holds.
import { split } from 'shlex';
import * as z from 'zod';
import { excerpt } from '../printable.js';
import { parseBandwidth, parseBytes, parseSeconds } from './units.js';

function describeValue(text: string): string {
  const escaped = JSON.stringify(text).slice(1, -1);
  const remark = text.includes('\t') ? ', which contains a tab' : '';
  return `"${excerpt(escaped)}"${remark}`;
}

/** A profile is read with every value as text, so that `account: 0042` keeps its zeros. */
export function parsed<T>(
  parse: (text: string) => T | undefined,
  expected: string,
): z.ZodType<T, string> {
  return z.string({ error: `expected ${expected}` }).transform((text, context) => {
    const value = parse(text.trim());
    if (value !== undefined) return value;
    context.addIssue({
      code: 'custom',
      message: `expected ${expected}, got ${describeValue(text)}`,
    });
    return z.NEVER;
  });
}

const positive = (value: number | undefined): number | undefined => value || undefined;

function decimal(text: string): number | undefined {
  return /^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text) : undefined;
}

/** Thousands may be marked, as in "1,024" and "1_024". */
function parseCount(text: string): number | undefined {
  if (!/^(\d+|\d{1,3}([,_]\d{3})+)$/.test(text)) return undefined;
  return positive(Number(text.replace(/\D/g, '')));
}

function parseFlag(text: string): boolean | undefined {
  if (/^(true|yes|on)$/i.test(text)) return true;
  if (/^(false|no|off)$/i.test(text)) return false;
  return undefined;
}

function parseShare(text: string): number | undefined {
  const value = decimal(text);
  return value !== undefined && value <= 1 ? value : undefined;
}

function parseFactor(text: string): number | undefined {
  const value = decimal(text);
  return value === Infinity ? undefined : positive(value);
}

export const count = parsed(parseCount, 'a whole number above 0');
export const countOrZero = parsed(
  text => (/^\d+$/.test(text) ? Number(text) : undefined),
  'a whole number, 0 or more',
);
export const flag = parsed(parseFlag, 'true or false');
export const amount = parsed(decimal, 'a number, 0 or more');
export const share = parsed(parseShare, 'a number from 0 to 1');
export const factor = parsed(parseFactor, 'a number above 0');
export const bytes = parsed(
  text => positive(parseBytes(text)),
  'a size with its unit, such as 128G',
);
export const seconds = parsed(
  text => positive(parseSeconds(text)),
  'a time such as 24:00:00, 1-00:00:00 or 90m',
);
export const secondsOrZero = parsed(
  text => (text === '0' ? 0 : parseSeconds(text)),
  'a time such as 20s',
);
export const bandwidth = parsed(
  text => positive(parseBandwidth(text)),
  'a rate such as 10Gb/s or 1.2GB/s',
);
export const line = parsed(text => (/[\r\n\0]/.test(text) ? undefined : text), 'one line of text');
export const name = parsed(
  text => (/["\\\r\n\0]/.test(text) ? undefined : text),
  'a name without double quotes or backslashes',
);

export function listOf(item: z.ZodType<string, string>): z.ZodType<string[]> {
  return z.preprocess(
    value => (typeof value === 'string' ? [value] : value),
    z.array(item, { error: 'expected a list' }),
  );
}

function splitIfText(value: unknown, context: z.RefinementCtx): unknown {
  if (typeof value !== 'string') return value;
  try {
    return split(value);
  } catch {
    context.addIssue({
      code: 'custom',
      message:
        'a quote is not closed, or a backslash ends the line; ' +
        'correct it, or give the words as a list',
    });
    return [];
  }
}

const word = z
  .string({ error: 'expected a word; put it in quotes' })
  .regex(/^[^\r\n\0]*$/, 'expected one line of text');

const wordList = z
  .array(word, { error: 'expected a command, or a list of its words' })
  .refine(
    ([program]) => program === undefined || /^(?!-|\w+=)./.test(program),
    'its first word must name a program; to set a variable, begin with "env"',
  );

/** A list of words, or a string that is split as a shell would split it. Nothing is expanded. */
export const commandWords: z.ZodType<string[]> = z.preprocess(splitIfText, wordList);

export function oneOf<const T extends string>(names: readonly T[]): z.ZodType<T, string> {
  return parsed(
    text => names.find(known => known === text.toLowerCase()),
    `one of ${names.join(', ')}`,
  );
}

export const section = { error: 'expected keys and values' };
