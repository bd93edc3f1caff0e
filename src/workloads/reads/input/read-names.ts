// A task lists its reads in the file NAMES before it gives them to the aligner. A line is one of
// the kinds below, and then the read's key.
export const NAMES = 'read-names';

export const WITH_BASES = 43;
export const WITHOUT_BASES = 45;
export const NAMELESS = 63;
export const MAX_KEY_BYTES = 200;

const TAB = 9;
const FORM_FEED = 12;
const SPACE = 32;
const DOT = 46;
const SLASH = 47;
const ZERO = 48;
const NINE = 57;
const UNDERSCORE = 95;
const TILDE = 126;
/** Of a longer name, no ending lies within the key. */
export const MAX_NAME_BYTES = 1000;

const TOP_BITS = 0x80808080 | 0;

/** Whether each of its four bytes is from "!" to "~". The sums carry into a byte's top bit. */
function isPrintable(word: number): boolean {
  return ((word + 0x5f5f5f5f) & ~(word + 0x01010101) & ~word & TOP_BITS) === TOP_BITS;
}

/**
 * Writes the key of the name at `start`, and returns where it ends. Aligners differ in which of the
 * endings "/1", ".1" and "_1" they remove, in the longest name, and in whether they keep bytes
 * outside ASCII.
 */
export function writeKey(source: DataView, start: number, target: DataView, at: number): number {
  let end = at;
  let from = start;
  const limit = Math.min(source.byteLength, start + MAX_NAME_BYTES);
  for (; from + 4 <= limit; from += 4, end += 4) {
    const word = source.getInt32(from, true);
    if (!isPrintable(word)) break;
    target.setInt32(end, word, true);
  }
  for (; from < limit; from++) {
    const byte = source.getUint8(from);
    if (byte > SPACE && byte <= TILDE) target.setUint8(end++, byte);
    else if (byte === SPACE || (byte >= TAB && byte <= FORM_FEED)) break;
  }
  for (; end - at >= 2; end -= 2) {
    const digit = target.getUint8(end - 1);
    const separator = target.getUint8(end - 2);
    if (digit < ZERO || digit > NINE) break;
    if (separator !== SLASH && separator !== DOT && separator !== UNDERSCORE) break;
  }
  return Math.min(end, at + MAX_KEY_BYTES);
}
