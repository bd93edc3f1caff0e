import type { Arguments } from '../reads/arguments.js';

export function oneOf<T extends string>(
  given: Arguments,
  flag: string,
  choices: T[],
): T | undefined {
  const value = given.value(flag);
  if (value === undefined || choices.includes(value as T)) return value as T | undefined;
  return given.refuse(`${flag}: expected ${choices.join(' or ')}, got "${value}"`);
}

export function booleanOf(given: Arguments, flag: string): boolean | undefined {
  const value = given.value(flag);
  if (value === undefined) return undefined;
  if (/^(true|1)$/i.test(value)) return true;
  if (/^(false|0)$/i.test(value)) return false;
  return given.refuse(`${flag}: expected true or false, got "${value}"`);
}

/** Only BCL Convert names the run folder in this way. Its defaults then apply. */
export const isBclConvert = (given: Arguments): boolean => given.has('--bcl-input-directory');

/** A comma separates patterns, unless it is within a count such as {1,2}. */
const COMMA = /,(?!\d*\})/;
/** BCL Convert separates patterns with "+". In these places that cannot be meant as a repeat. */
const CLEAR_PLUS = /\+(?=s_)|(?<=\d)\+(?=[\d[])/;

/** Matches "s_LANE_TILE". */
export function tilePattern(given: Arguments, flag: string): RegExp | undefined {
  const plus = isBclConvert(given) ? '+' : CLEAR_PLUS;
  const patterns = given
    .values(flag)
    .flatMap(list => list.split(COMMA))
    .flatMap(list => list.split(plus))
    .filter(Boolean);
  try {
    return patterns.length > 0 ? new RegExp(patterns.join('|')) : undefined;
  } catch {
    return given.refuse(
      `${flag}: expected regular expressions such as s_1_11, got "${patterns.join(',')}"`,
    );
  }
}
