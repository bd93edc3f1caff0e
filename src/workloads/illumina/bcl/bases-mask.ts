import { InputError } from '../../../errors.js';
import { excerpt } from '../../../printable.js';
import type { RunRead } from './run-info.js';

/** The letter of every cycle of a read that has no mask. */
export const defaultLetter = ({ isIndex }: RunRead): string => (isIndex ? 'I' : 'Y');

/** Repeats each letter by its count. The one before "*" takes all the cycles that are left. */
function expandCounts(part: string, cycles: number): string {
  const counted = part.replace(/([YINU])(\d+)/g, (_, letter: string, count: string) =>
    letter.repeat(Number(count)),
  );
  const otherCycles = counted.length - 'Y*'.length;
  const cyclesLeft = Math.max(0, cycles - otherCycles);
  return counted.replace(/(.)\*/, (_, letter: string) => letter.repeat(cyclesLeft));
}

/**
 * Spells a mask such as "Y*,I8N2,N*,U8Y*" out, as a letter for each cycle of each read: Y for a
 * read's bases, I for an index, U for a UMI and N for nothing. BCL Convert's form has ";" between
 * the reads, and may label them.
 */
export function expandMask(mask: string, reads: RunRead[], place: string): string[] {
  const parts = mask
    .toUpperCase()
    .replace(/\b[RI][12]:|\s/g, '')
    .split(/[,;]/);
  function refuse(why: string): never {
    const structure = reads.map(read => `${defaultLetter(read)}${read.cycles}`).join(',');
    throw new InputError(`${place}: "${excerpt(mask)}" ${why}; the run has ${structure}`);
  }
  if (parts.length !== reads.length) refuse(`has ${parts.length} reads`);
  return parts.map((part, at) => {
    if (!/^([YINU](\d{1,4}|\*)?)+$/.test(part) || part.split('*').length > 2) {
      refuse(`has "${excerpt(part)}", where Y, I, U or N and a count were expected`);
    }
    const { cycles } = reads[at]!;
    const letters = expandCounts(part, cycles);
    if (letters.length !== cycles) refuse(`gives read ${at + 1} ${letters.length} cycles`);
    return letters;
  });
}
