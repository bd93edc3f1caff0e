// Decides what each cycle is used for.
import { reversed } from '../../../formats/bases.js';
import { upTo } from '../../../numbers.js';
import { defaultLetter, expandMask } from './bases-mask.js';
import type { LaneOptions } from './lane-options.js';
import type { RunInfo, RunRead } from './run-info.js';
import type { SampleSheet } from './sample-sheet.js';
import type { SheetSettings } from './sheet-settings.js';

/** One of the instrument's reads, with a letter for each cycle. */
export type MaskedRead = RunRead & { letters: string };

/** The cycles that have one of the `wanted` letters. */
export function cyclesOf({ firstCycle, letters }: MaskedRead, wanted: string): number[] {
  return [...letters].flatMap((letter, at) => (wanted.includes(letter) ? firstCycle + at : []));
}

export const hasLetter = ({ letters }: MaskedRead, letter: string): boolean =>
  letters.includes(letter);

function withLetters(read: RunRead, letters: string): MaskedRead {
  return { ...read, isIndex: read.isIndex && !letters.includes('Y'), letters };
}

export function secondIndexRead({ reads }: RunInfo): RunRead | undefined {
  return reads.filter(({ isIndex }) => isIndex)[1];
}

/** The second index read, if the sheet gives its bases and its mask in reverse. */
export function reversedI5(
  info: RunInfo,
  sheet: SampleSheet | undefined,
  options: LaneOptions,
): RunRead | undefined {
  const second = secondIndexRead(info);
  const byDefault = sheet?.version === 2 && second?.isReverseComplement;
  return (options.reversesI5 ?? byDefault) ? second : undefined;
}

export function maskedReads(
  { reads }: RunInfo,
  lane: number,
  settings: SheetSettings,
  { masks }: LaneOptions,
  i5: RunRead | undefined,
): MaskedRead[] {
  const laneMask = masks.findLast(mask => mask.startsWith(`${lane}:`))?.replace(/^\d+:/, '');
  const given = laneMask ?? masks.findLast(mask => !/^\d+:/.test(mask));
  const override = settings.find('overridecycles');
  let letters = reads.map(read => defaultLetter(read).repeat(read.cycles));
  if (given) {
    letters = expandMask(given, reads, '--use-bases-mask');
  } else if (override) {
    const expanded = expandMask(override.value, reads, override.place);
    letters = expanded.map((text, at) => (reads[at] === i5 ? reversed(text) : text));
  }
  return reads.map((read, at) => withLetters(read, letters[at]!));
}

/**
 * The mask for undetermined reads. Where the samples' masks differ in a read, it keeps every cycle
 * that any of them uses, as the instrument's kind of read.
 */
export function combinedMask({ reads }: RunInfo, masks: MaskedRead[][]): MaskedRead[] {
  return reads.map((read, at) => {
    const choices = [...new Set(masks.map(mask => mask[at]!.letters))];
    if (choices.length === 1) return withLetters(read, choices[0]!);
    const isUsed = (offset: number): boolean => choices.some(letters => letters[offset] !== 'N');
    const letters = upTo(read.cycles).map(offset => (isUsed(offset) ? defaultLetter(read) : 'N'));
    return withLetters(read, letters.join(''));
  });
}

/**
 * Version 1 has settings for what version 2 says in OverrideCycles. Read 2's UMI counts its cycles
 * from the start of the run.
 */
export function applyVersion1Settings(reads: MaskedRead[], settings: SheetSettings): void {
  const mates = reads.filter(read => hasLetter(read, 'Y')).slice(0, 2);
  for (const [at, read] of mates.entries()) {
    const setting = (key: string): number | undefined => settings.number(`read${at + 1}${key}`);
    const first = setting('startfromcycle') ?? 1;
    const last = setting('endwithcycle') ?? read.cycles;
    const umiLength = setting('umilength') ?? 0;
    const umiStart = setting('umistartfromcycle') ?? 1;
    const umiOffset = umiStart - (umiStart >= read.firstCycle ? read.firstCycle : 1);
    const letters = [...read.letters].map((letter, offset) => {
      if (offset >= umiOffset && offset < umiOffset + umiLength) return 'U';
      if (offset + 1 < first || offset >= last) return 'N';
      return letter;
    });
    read.letters = letters.join('');
  }
}
