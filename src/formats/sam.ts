import type { Contig } from './genome.js';

const MAX_NAME_LENGTH = 254;
const LETTER_N = 78;

/** One read, as Latin-1. */
export interface Read {
  title: string;
  sequence: string;
  /** Absent in FASTA. */
  quality: string | undefined;
}

/** `readGroup` is a whole header line. */
export function samHeader(
  contigs: Contig[],
  program: string,
  readGroup: string | undefined,
): string {
  const lines = ['@HD\tVN:1.6\tSO:unsorted'];
  for (const { name, length } of contigs) lines.push(`@SQ\tSN:${name}\tLN:${length}`);
  if (readGroup) lines.push(readGroup);
  lines.push(`@PG\tID:hpcgen\tPN:hpcgen\tDS:${program}`, '');
  return lines.join('\n');
}

export function readGroupTag(readGroup: string | undefined): string {
  if (!readGroup) return '';
  const id = /\tID:([^\t]*)/.exec(readGroup)![1];
  return `\tRG:Z:${id}`;
}

/** As SAM allows a name to be. */
export function queryName(name: string): string {
  return name.slice(0, MAX_NAME_LENGTH).replace(/[^!-?A-~]/g, '_') || '*';
}

/** Capitals, with N for anything but the four bases. */
export function plainBases(sequence: string): string {
  if (!/[^ACGTN]/.test(sequence)) return sequence;
  const capitals = sequence.toUpperCase().replaceAll('U', 'T');
  return capitals.replace(/[^ACGT]/g, 'N');
}

/** The flags of a secondary or supplementary record. A read has one record that is neither. */
export const EXTRA_RECORD = 0x900;

export type CigarStep = [length: number, operation: string];

export function parseCigar(cigar: string): CigarStep[] {
  const length = parseInt(cigar);
  const isOneStep = cigar.length === String(length).length + 1;
  if (isOneStep) return [[length, cigar.at(-1)!]];
  const matches = [...cigar.matchAll(/(\d+)(\D)/g)];
  return matches.map(([, count, operation]) => [Number(count), operation!]);
}

/** The reference bases that an alignment of M, I and D covers. */
export function referenceSpanOf(steps: CigarStep[]): number {
  return steps.reduce((span, [length, operation]) => span + (operation === 'I' ? 0 : length), 0);
}

/** The tags NM and MD, for an alignment of M, I and D at `reference[start]`. N matches nothing. */
export function differenceTags(
  sequence: string,
  steps: CigarStep[],
  reference: Uint8Array,
  start: number,
): string {
  let differences = 0;
  let text = '';
  let same = 0;
  let at = 0;
  let place = start;
  for (const { 0: length, 1: operation } of steps) {
    if (operation === 'M') {
      for (const end = at + length; at < end; at++, place++) {
        const base = reference[place]!;
        if (base === sequence.charCodeAt(at) && base !== LETTER_N) {
          same++;
        } else {
          text += same + String.fromCharCode(base);
          same = 0;
          differences++;
        }
      }
      continue;
    }
    differences += length;
    if (operation === 'I') {
      at += length;
    } else {
      const deleted = String.fromCharCode(...reference.subarray(place, place + length));
      text += `${same}^${deleted}`;
      place += length;
      same = 0;
    }
  }
  return `NM:i:${differences}\tMD:Z:${text}${same}`;
}
