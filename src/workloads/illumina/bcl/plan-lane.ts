import { InputError } from '../../../errors.js';
import { reverseComplement, reversed } from '../../../formats/bases.js';
import { defaultLetter, expandMask } from './bases-mask.js';
import type { Lane, OutputRead, Sample } from './conversion.js';
import { MAX_INDEX_CYCLES } from './index-matcher.js';
import type { RunInfo, RunRead } from './run-info.js';
import { rowsInLane, type SampleSheet, type SheetRow } from './sample-sheet.js';
import { refuseBadIndexes, refuseCollisions, sampleOf, UNDETERMINED } from './samples.js';
import { SheetSettings } from './sheet-settings.js';

/** A read must fit in a slot of the spool, with its name and qualities. */
const MAX_READ_CYCLES = 4000;

/** The sheet's keys for each mate's adapters. In version 1, the first read's serve both. */
const ADAPTER_KEYS = [
  { trimmed: ['adapterread1', 'adapter', 'trimadapter'], masked: ['maskadapter'] },
  {
    trimmed: ['adapterread2', 'trimadapterread2', 'adapter', 'trimadapter'],
    masked: ['maskadapterread2', 'maskadapter'],
  },
];

/** Each overrides the sample sheet. */
export interface LaneOptions {
  /** "MASK" or "LANE:MASK". */
  masks: string[];
  mismatches?: number[];
  indexReads: boolean;
  /** For aligning, where a read that is all UMI is no mate. */
  needsTemplate?: boolean;
  /** Whether the sheet's index2 is the reverse complement of what the instrument reads. */
  reversesI5?: boolean;
  stringency?: number;
  minTrimmedLength?: number;
  maskedBelow?: number;
}

/** One of the instrument's reads, with a letter for each cycle. */
type MaskedRead = RunRead & { letters: string };

/** The cycles that have one of the `wanted` letters. */
function cyclesOf({ firstCycle, letters }: MaskedRead, wanted: string): number[] {
  return [...letters].flatMap((letter, at) => (wanted.includes(letter) ? firstCycle + at : []));
}

const hasLetter = ({ letters }: MaskedRead, letter: string): boolean => letters.includes(letter);

/** The second index read, if the sheet gives its bases and its mask in reverse. */
function reversedI5(
  second: RunRead | undefined,
  sheet: SampleSheet | undefined,
  options: LaneOptions,
): RunRead | undefined {
  const byDefault = sheet?.version === 2 && second?.isReverseComplement;
  return (options.reversesI5 ?? byDefault) ? second : undefined;
}

function maskedReads(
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
  return reads.map((read, at) => {
    const isIndex = read.isIndex && !letters[at]!.includes('Y');
    return { ...read, isIndex, letters: letters[at]! };
  });
}

/**
 * Version 1 has settings for what version 2 says in OverrideCycles. Read 2's UMI counts its cycles
 * from the start of the run.
 */
function applyVersion1Settings(reads: MaskedRead[], settings: SheetSettings): void {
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

/** `mate` is 0 or 1. Any other read has no adapters. */
function adaptersOf(mate: number, settings: SheetSettings): OutputRead['adapters'] {
  const keys = ADAPTER_KEYS[mate];
  if (!keys) return [];
  const behavior = settings.matching('adapterbehavior', /^(trim|mask)$/i, 'trim or mask');
  const masks = /^mask/i.test(behavior ?? '');
  return [
    ...settings.adapters(...keys.trimmed).map(bases => ({ bases, masks })),
    ...settings.adapters(...keys.masked).map(bases => ({ bases, masks: true })),
  ];
}

/** `firstNumber` is what the sheet calls the first of the indexes. */
function indexesOf(
  indexReads: MaskedRead[],
  rows: SheetRow[],
  sheet: SampleSheet | undefined,
  settings: SheetSettings,
  { mismatches }: LaneOptions,
  firstNumber: number,
): Lane['indexes'] {
  const lengths = [0, 1].map(at => Math.max(0, ...rows.map(({ indexes }) => indexes[at]!.length)));
  for (const [at, length] of lengths.entries()) {
    const cycles = indexReads[at] ? cyclesOf(indexReads[at], 'I').length : 0;
    if (length <= Math.min(cycles, MAX_INDEX_CYCLES)) continue;
    const { line, id } = rows.find(({ indexes }) => indexes[at]!.length === length)!;
    const problem = `index ${at + firstNumber} of ${id} has ${length} bases`;
    const limit =
      length > cycles
        ? `the run has ${cycles} cycles for it`
        : `hpcgen matches at most ${MAX_INDEX_CYCLES}`;
    throw new InputError(`${sheet!.name}:${line}: ${problem}, but ${limit}; shorten it`);
  }

  const hasOnlyFirst = lengths[0]! > 0 && lengths[1] === 0;
  return indexReads.slice(0, hasOnlyFirst ? 1 : 2).map((read, at) => {
    const key = `barcodemismatchesindex${at + firstNumber}`;
    const allowed = settings.number(key, /^[012]$/, '0, 1 or 2');
    return {
      cycles: cyclesOf(read, 'I').slice(0, lengths[at] || MAX_INDEX_CYCLES),
      mismatches: mismatches?.[at] ?? mismatches?.[0] ?? allowed ?? 1,
    };
  });
}

/** The reads that become R1, R2 and so on. */
function templateOutputs(
  reads: MaskedRead[],
  keepsUmis: boolean,
  settings: SheetSettings,
  { needsTemplate }: LaneOptions,
): OutputRead[] {
  function isKeptUmi(read: MaskedRead): boolean {
    if (!keepsUmis || needsTemplate || read.isIndex) return false;
    return hasLetter(read, 'U') && !hasLetter(read, 'I');
  }
  const templates = reads.filter(read => hasLetter(read, 'Y'));
  const written = reads.filter(read => hasLetter(read, 'Y') || isKeptUmi(read));
  return written.map((read, at) => ({
    kind: 'R',
    number: at + 1,
    cycles: cyclesOf(read, keepsUmis ? 'YU' : 'Y'),
    adapters: adaptersOf(templates.indexOf(read), settings),
  }));
}

/** The cycles of I1 and I2. A kept UMI stays in its index read, unless that has an R file. */
function indexOutputCycles(reads: MaskedRead[], keepsUmis: boolean): number[][] {
  const cycles = reads.map(read => {
    const isIndex = read.isIndex || hasLetter(read, 'I');
    const holdsUmi = keepsUmis && isIndex && !hasLetter(read, 'Y');
    return cyclesOf(read, holdsUmi ? 'IU' : 'I');
  });
  return cycles.filter(({ length }) => length > 0);
}

/** Where a mask leaves only the second index read, a sheet may keep that index under index2. */
function withOnlyIndexFirst(
  rows: SheetRow[],
  indexReads: MaskedRead[],
  second?: RunRead,
): SheetRow[] {
  const onlySecond = indexReads.length === 1 && indexReads[0]!.firstCycle === second?.firstCycle;
  if (!onlySecond || rows.some(({ indexes }) => indexes[0])) return rows;
  return rows.map(row => ({ ...row, indexes: [row.indexes[1], ''] }));
}

/** The reads that get a file: R1, R2 and so on, and then I1 and I2 if they are asked for. */
function outputReads(
  lane: number,
  reads: MaskedRead[],
  indexes: Lane['indexes'],
  keepsUmis: boolean,
  settings: SheetSettings,
  options: LaneOptions,
): OutputRead[] {
  const outputs = templateOutputs(reads, keepsUmis, settings, options);
  if (outputs.length === 0 || outputs.some(({ cycles }) => cycles.length > MAX_READ_CYCLES)) {
    throw new InputError(
      `lane ${lane}: expected at least one read, of at most ${MAX_READ_CYCLES} cycles; ` +
        'check the bases mask',
    );
  }
  if (settings.flag('createfastqforindexreads') || options.indexReads) {
    const hasMask = options.masks.length > 0 || settings.find('overridecycles');
    for (const [at, allCycles] of indexOutputCycles(reads, keepsUmis).entries()) {
      const cycles = hasMask ? allCycles : (indexes[at]?.cycles ?? allCycles);
      outputs.push({ kind: 'I', number: at + 1, cycles, adapters: [] });
    }
  }
  return outputs;
}

const isSameSample = (a: Sample, b: Sample): boolean =>
  a.number === b.number && a.folder === b.folder && a.fileName === b.fileName;

/** Each row is a barcode. `isReversed` has an element for each index that is matched. */
function samplesAndBarcodes(
  rows: SheetRow[],
  sheet: SampleSheet | undefined,
  isReversed: boolean[],
): Pick<Lane, 'samples' | 'barcodes'> {
  const samples = [UNDETERMINED];
  const barcodes = rows.map(row => {
    const sample = sampleOf(row, sheet!);
    let place = samples.findIndex(other => isSameSample(other, sample));
    if (place === -1) {
      place = samples.length;
      samples.push(sample);
    }
    const indexes = isReversed.map((reverses, at) => {
      const bases = row.indexes[at]!;
      return reverses ? reverseComplement(bases) : bases;
    });
    return { sample: place, indexes };
  });
  return { samples, barcodes };
}

/** The sheet's values are checked even where an option overrides them. */
function trimmingRules(settings: SheetSettings, options: LaneOptions): Lane['trimming'] {
  const share = /^(0[.,]\d+|1([.,]0*)?)$/;
  const stringency = settings.number('adapterstringency', share, 'a fraction, such as 0.9');
  const minLength = settings.number('minimumtrimmedreadlength');
  const maskedBelow = settings.number('maskshortreads');
  return {
    stringency: options.stringency ?? stringency ?? 0.9,
    leastOverlap: settings.number('minimumadapteroverlap') ?? 1,
    leastLength: options.minTrimmedLength ?? minLength ?? 35,
    maskedBelow: options.maskedBelow ?? maskedBelow ?? 22,
  };
}

/** `usedKeys` receives the keys of the settings that were looked up. */
export function planLane(
  info: RunInfo,
  sheet: SampleSheet | undefined,
  lane: number,
  options: LaneOptions,
  usedKeys: Set<string>,
): Lane {
  const listed = sheet ? rowsInLane(sheet, lane) : [];
  if (sheet) refuseBadIndexes(sheet, listed, lane);
  const settings = new SheetSettings(sheet, listed, usedKeys);
  const second = info.reads.filter(({ isIndex }) => isIndex)[1];
  const i5 = reversedI5(second, sheet, options);
  const isReversed = (read: MaskedRead): boolean => read.firstCycle === i5?.firstCycle;
  const reads = maskedReads(info, lane, settings, options, i5);
  // BCL Convert trims a mask's UMIs unless told not to, and bcl2fastq keeps those of its settings.
  const trimsByDefault = sheet?.version === 2 || reads.some(read => hasLetter(read, 'U'));
  const keepsUmis = !(settings.flag('trimumi') ?? trimsByDefault);
  applyVersion1Settings(reads, settings);

  const indexReads = reads.filter(read => hasLetter(read, 'I'));
  const rows = withOnlyIndexFirst(listed, indexReads, second);
  const firstIndexNumber = rows === listed ? 1 : 2;
  const indexes = indexesOf(indexReads, rows, sheet, settings, options, firstIndexNumber);
  const outputs = outputReads(lane, reads, indexes, keepsUmis, settings, options);
  const matchedReads = indexReads.slice(0, indexes.length);
  const { samples, barcodes } = samplesAndBarcodes(rows, sheet, matchedReads.map(isReversed));
  const umiReads = reads.filter(read => hasLetter(read, 'U'));
  const planned: Lane = {
    lane,
    reads: outputs,
    indexes,
    umis: umiReads.map(read => ({ cycles: cyclesOf(read, 'U'), reversed: isReversed(read) })),
    samples,
    barcodes,
    trimming: trimmingRules(settings, options),
    reverseComplements: settings.flag('reversecomplement') ?? false,
  };
  if (sheet) refuseCollisions(planned, sheet, rows);
  return planned;
}
