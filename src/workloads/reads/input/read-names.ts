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

/**
 * Writes the key of the name at `start`, and returns where it ends. Aligners differ in which of the
 * endings "/1", ".1" and "_1" they remove, in the longest name, and in whether they keep bytes
 * outside ASCII.
 */
export function writeKey(source: Buffer, start: number, target: Buffer, at: number): number {
  let end = at;
  const limit = Math.min(source.length, start + MAX_NAME_BYTES);
  for (let from = start; from < limit; from++) {
    const byte = source[from]!;
    if (byte > SPACE && byte <= TILDE) target[end++] = byte;
    else if (byte === SPACE || (byte >= TAB && byte <= FORM_FEED)) break;
  }
  for (; end - at >= 2 && target[end - 1]! >= ZERO && target[end - 1]! <= NINE; end -= 2) {
    const separator = target[end - 2];
    if (separator !== SLASH && separator !== DOT && separator !== UNDERSCORE) break;
  }
  return Math.min(end, at + MAX_KEY_BYTES);
}
