const COMPLEMENTS = Buffer.alloc(256, 'N');
for (const [base, other] of ['AT', 'CG', 'GC', 'TA']) COMPLEMENTS[base!.charCodeAt(0)] = other!.charCodeAt(0);

/** Anything but A, C, G and T becomes N. */
export function reverseComplementInPlace(bases: Buffer, length = bases.length): Buffer {
  for (let left = 0, right = length - 1; left <= right; left++, right--) {
    const base = COMPLEMENTS[bases[left]!]!;
    bases[left] = COMPLEMENTS[bases[right]!]!;
    bases[right] = base;
  }
  return bases;
}

export const reverseComplement = (bases: string): string => reverseComplementInPlace(Buffer.from(bases, 'latin1')).toString('latin1');

export const reversed = (text: string): string => Buffer.from(text, 'latin1').reverse().toString('latin1');
