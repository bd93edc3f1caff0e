// The price of a core-hour, as people type it: "0.03", "$0.03", "0.03 EUR" or "1.5 SU".
import { InputError } from '../errors.js';
import type { Price } from '../report/capacity/question.js';
import { readDecimal } from './amounts.js';

const MAX_UNIT_LENGTH = 32;
const PER_CORE_HOUR = /\s*(\/|\bper\s)\s*(core|cpu)[- ]?(hour|hr|h)$/i;
const PARTS = /^(\D*?)(\.?\d(?:[\d.,_ ]*\d)?\.?(?:e[-+]?\d+)?)(\D*)$/i;
/**
 * A unit before the number ends in a currency sign or a space, or is a code such as EUR. That
 * rules out "bash.03", which is what bash makes of $0.03 without quotes.
 */
const LEADING_UNIT = /(^|\p{Sc}|\s|^[A-Z]{2,3})$/u;

/** "EUR per node-hour" is refused, because the price would be taken for a core-hour's. */
function isUnit(text: string): boolean {
  const isRate = /\/|\bper\b/i.test(text);
  return /[\p{L}\p{Sc}]/u.test(text) && !isRate && text.length <= MAX_UNIT_LENGTH;
}

function priceError(text: string): InputError {
  return new InputError(
    "--price: expected the price of one core-hour, such as 0.03, '$0.03', '0.03 EUR' or " +
      `'1.5 SU', got ${JSON.stringify(text)}. Use a decimal point, and put $ in single quotes`,
  );
}

export function readPrice(text: string | undefined): Price | undefined {
  if (text === undefined) return undefined;
  const parts = PARTS.exec(text.trim().replace(PER_CORE_HOUR, ''));
  const [, before = '', digits, after = ''] = parts ?? [];
  if (!parts || !LEADING_UNIT.test(before) || (before && after)) throw priceError(text);
  const unit = (before + after).trim();
  if (unit && !isUnit(unit)) throw priceError(text);
  try {
    return { perCoreHour: readDecimal('price', digits)!, unit: unit || null };
  } catch {
    throw priceError(text);
  }
}
