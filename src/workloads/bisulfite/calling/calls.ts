// A task keeps each fragment's methylation calls for the count. A record is HEAD_BYTES and then a
// 32-bit word for each call:
//   head  float64 anchor, uint32 the fragment's number in its chunk, uint16 calls, uint16 span,
//         uint8 strand, three spare bytes
//   call  bit 0 methylated; 1-2 context; 3 second mate; 4-16 cycle; 17-31 place - anchor + REACH
// The anchor is the place by which duplicates are known: a pair's first, or that of a single read's
// 5' end. Records are grouped by the anchor's bin, and keep their order within it.

export const HEAD_BYTES = 20;
/** No call is this far from its anchor. */
export const REACH = 2 ** 14;
export const MAX_BIN_LETTERS = 2 ** 22;
export const MAX_CYCLES = 2000;
export const MAX_INSERT = 10_000;

export const CONTEXTS = ['CpG', 'CHG', 'CHH', 'unknown'] as const;
const CPG = 0;
const CHG = 1;
const CHH = 2;
export const UNKNOWN = 3;

const C = 67;
const G = 71;
const N = 78;

/** Of the cytosine at `bases[at]`, or on the other strand if a guanine is there. */
export function contextAt(bases: Uint8Array, at: number): number {
  const step = bases[at] === C ? 1 : -1;
  const guanine = step === 1 ? G : C;
  const next = bases[at + step];
  if (next === guanine) return CPG;
  const second = bases[at + 2 * step];
  if (next === N || second === N) return UNKNOWN;
  return second === guanine ? CHG : CHH;
}
