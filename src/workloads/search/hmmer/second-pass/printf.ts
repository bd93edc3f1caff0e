// Numbers as C's printf writes them. It rounds an exact tie to the even digit, and JavaScript
// rounds it up.

/** More than the decimals of any exact tie that these formats can meet. */
const EXACT_DIGITS = 60;
const GENERAL_DIGITS = 6;
const MIN_FIXED_EXPONENT = -4;

/** `exact` has all of a number's decimals. Returns it with so many, if that rounds a tie down. */
function tieRoundedDown(exact: string, decimals: number): string | undefined {
  const end = exact.indexOf('.') + 1 + decimals;
  const kept = exact.slice(0, end);
  return /[02468]$/.test(kept) && /^50*(e|$)/.test(exact.slice(end)) ? kept : undefined;
}

/** "%.1f" */
export function oneDecimal(value: number): string {
  return tieRoundedDown(value.toFixed(EXACT_DIGITS), 1) ?? value.toFixed(1);
}

/** "%.6g", for a number from 0 to 1. */
export function sixDigits(value: number): string {
  const decimals = GENERAL_DIGITS - 1;
  const [rounded = '', power = ''] = value.toExponential(decimals).split('e');
  const digits = tieRoundedDown(value.toExponential(EXACT_DIGITS), decimals) ?? rounded;
  const exponent = Number(power);
  if (exponent >= MIN_FIXED_EXPONENT) return String(Number(`${digits}e${exponent}`));
  return `${Number(digits)}e-${String(-exponent).padStart(2, '0')}`;
}
