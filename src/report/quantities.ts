import type { Segmentation } from '../model/problem.js';
import { counted, describeSeconds, grouped } from '../words.js';

/** Stands in a table for what was not measured, or does not apply. */
export const ABSENT = '-';

export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 86_400;
const TIME_UNITS = [
  [DAY, 'day', 'days'],
  [HOUR, 'h', 'h'],
  [MINUTE, 'min', 'min'],
] as const;
const LARGE_NUMBERS = [
  [1e12, 'trillion'],
  [1e9, 'billion'],
  [1e6, 'million'],
] as const;

export const capitalised = (text: string): string => text[0]!.toUpperCase() + text.slice(1);

/** "a, b and c". */
export function listed(items: readonly string[]): string {
  if (items.length < 2) return items.join('');
  return `${items.slice(0, -1).join(', ')} and ${items.at(-1)}`;
}

export function describeShare(share: number | null): string {
  if (share === null) return ABSENT;
  const percent = 100 * share;
  const needsDecimal = share > 0 && share < 0.0995;
  return needsDecimal ? `${percent.toFixed(1)}%` : `${grouped(percent)}%`;
}

/** Three significant digits (two below 1), or the whole number if it has more. */
export function describeAmount(value: number): string {
  if (value >= 100) return grouped(value);
  const digits = value < 1 ? 2 : 3;
  return String(Number(value.toPrecision(digits)));
}

/** "3,592 queries", "63.9 billion letters". */
export function describeCount(count: number, one: string, many = `${one}s`): string {
  const large = LARGE_NUMBERS.find(([size]) => count >= size);
  if (!large) return counted(count, one, many);
  const [size, name] = large;
  return `${describeAmount(count / size)} ${name} ${many}`;
}

/** Marks an amount that the user did not give. */
export function orAssumed(amount: string, isAssumed = false): string {
  return isAssumed ? `an assumed ${amount}` : amount;
}

/** A predicted time. Days keep their fraction, so that it can be compared with a deadline. */
export function describeTime(seconds: number): string {
  if (seconds < 2 * DAY) return describeSeconds(seconds);
  return `${describeAmount(seconds / DAY)} days`;
}

/** In the largest unit of which the time is a whole number, or a whole number and a half. */
export function describeRoundTime(seconds: number): string {
  for (const [unitSeconds, one, many] of TIME_UNITS) {
    if (seconds < unitSeconds || (seconds * 2) % unitSeconds !== 0) continue;
    const unit = seconds === unitSeconds ? one : many;
    return `${describeAmount(seconds / unitSeconds)} ${unit}`;
  }
  return `${describeAmount(seconds)} s`;
}

/** A currency sign goes before the number, and any other unit after it. */
export function withUnit(amount: string, unit: string | null): string {
  if (unit === null) return amount;
  return /^[A-Z]{0,3}\p{Sc}$/u.test(unit) ? `${unit}${amount}` : `${amount} ${unit}`;
}

export function describeCost(cost: number, unit: string | null): string {
  if (cost > 0 && cost < 0.005) return `under ${withUnit('0.01', unit)}`;
  return withUnit(cost >= 1000 ? grouped(cost) : cost.toFixed(2), unit);
}

export function describeSplit({ querySegments, dbSegments, threads }: Segmentation): string {
  const segments = `${grouped(querySegments)} x ${grouped(dbSegments)}`;
  return threads > 1 ? `${segments}, ${counted(threads, 'thread')}` : segments;
}

/**
 * Control characters could move a terminal's cursor, end a line of a table or reverse the text
 * after them.
 */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, character => {
    const code = character.charCodeAt(0).toString(16).padStart(4, '0');
    return `\\u${code}`;
  });
}
