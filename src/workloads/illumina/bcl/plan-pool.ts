// Plans the conversion of samples that have the same settings, and of the undetermined reads.
import { InputError } from '../../../errors.js';
import { reverseComplement } from '../../../formats/bases.js';
import type { Pool } from './conversion.js';
import { MAX_INDEX_CYCLES } from './index-matcher.js';
import type { LaneOptions } from './lane-options.js';
import {
  applyVersion1Settings,
  combinedMask,
  cyclesOf,
  hasLetter,
  type MaskedRead,
  maskedReads,
  reversedI5,
  secondIndexRead,
} from './masked-reads.js';
import { outputReads, trimmingRules } from './output-reads.js';
import type { RunInfo, RunRead } from './run-info.js';
import type { SampleSheet, SheetRow } from './sample-sheet.js';
import { SheetSettings } from './sheet-settings.js';

export interface LaneRequest {
  info: RunInfo;
  sheet: SampleSheet | undefined;
  lane: number;
  options: LaneOptions;
  /** Receives the keys of the settings that were looked up. */
  usedKeys: Set<string>;
}

export interface PlannedPool {
  pool: Pool;
  mask: MaskedRead[];
  keepsUmis: boolean;
  /** For each row: the indexes that are matched, as the instrument reads them. */
  sequences: string[][];
}

/** `firstNumber` is what the sheet calls the first of the indexes. */
function indexesOf(
  indexReads: MaskedRead[],
  rows: SheetRow[],
  sheet: SampleSheet | undefined,
  settings: SheetSettings,
  { mismatches }: LaneOptions,
  firstNumber: number,
): Pool['indexes'] {
  const lengths = [0, 1].map(at => Math.max(0, ...rows.map(({ indexes }) => indexes[at]!.length)));
  for (const [at, length] of lengths.entries()) {
    const cycles = indexReads[at] ? cyclesOf(indexReads[at], 'I').length : 0;
    if (length <= Math.min(cycles, MAX_INDEX_CYCLES)) continue;
    const { line, id, indexSet } = rows.find(({ indexes }) => indexes[at]!.length === length)!;
    const problem = `index ${at + firstNumber} of ${id} has ${length} bases`;
    const limit =
      length > cycles
        ? `the run has ${cycles} cycles for it`
        : `hpcgen matches at most ${MAX_INDEX_CYCLES}`;
    const fix = indexSet
      ? `check the bases mask, and that ${indexSet} is the right set`
      : 'shorten it';
    throw new InputError(`${sheet!.name}:${line}: ${problem}, but ${limit}; ${fix}`);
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

function isReversed(read: RunRead, { info, sheet, options }: LaneRequest): boolean {
  return read.firstCycle === reversedI5(info, sheet, options)?.firstCycle;
}

function poolWith(
  { mask, keepsUmis }: Pick<PlannedPool, 'mask' | 'keepsUmis'>,
  indexes: Pool['indexes'],
  settings: SheetSettings,
  request: LaneRequest,
): Pool {
  const { lane, options } = request;
  const umiReads = mask.filter(read => hasLetter(read, 'U'));
  return {
    reads: outputReads(lane, mask, indexes, keepsUmis, settings, options),
    indexes,
    umis: umiReads.map(read => ({
      cycles: cyclesOf(read, 'U'),
      reversed: isReversed(read, request),
    })),
    trimming: trimmingRules(settings, options),
  };
}

/** The rows all have the same settings. */
export function planPool(listed: SheetRow[], request: LaneRequest): PlannedPool {
  const { info, sheet, lane, options, usedKeys } = request;
  const settings = new SheetSettings(sheet, listed, usedKeys);
  const mask = maskedReads(info, lane, settings, options, reversedI5(info, sheet, options));
  // BCL Convert trims a mask's UMIs unless told not to, and bcl2fastq keeps those of its settings.
  const trimsByDefault = sheet?.version === 2 || mask.some(read => hasLetter(read, 'U'));
  const keepsUmis = !(settings.flag('trimumi') ?? trimsByDefault);
  applyVersion1Settings(mask, settings);

  const indexReads = mask.filter(read => hasLetter(read, 'I'));
  const rows = withOnlyIndexFirst(listed, indexReads, secondIndexRead(info));
  const firstIndexNumber = rows === listed ? 1 : 2;
  const indexes = indexesOf(indexReads, rows, sheet, settings, options, firstIndexNumber);
  function sequencesOf(row: SheetRow): string[] {
    return indexes.map((_, at) => {
      const bases = row.indexes[at]!;
      return isReversed(indexReads[at]!, request) ? reverseComplement(bases) : bases;
    });
  }
  const pool = poolWith({ mask, keepsUmis }, indexes, settings, request);
  return { pool, mask, keepsUmis, sequences: rows.map(sequencesOf) };
}

/** For a lane of several pools. Its indexes show every cycle that any pool matches. */
export function planUndetermined(
  planned: PlannedPool[],
  rows: SheetRow[],
  request: LaneRequest,
): Pool {
  const { info, sheet, usedKeys } = request;
  const masks = planned.map(({ mask }) => mask);
  const mask = combinedMask(info, masks);
  const allIndexes = planned.flatMap(({ pool }) => pool.indexes);
  const matched = new Set(allIndexes.flatMap(({ cycles }) => cycles));
  const cyclesByRead = mask.map(read => cyclesOf(read, 'YIU').filter(cycle => matched.has(cycle)));
  const indexes = cyclesByRead
    .filter(cycles => cycles.length > 0)
    .slice(0, 2)
    .map(cycles => ({ cycles, mismatches: 0 }));
  const keepsUmis = planned.every(pool => pool.keepsUmis);
  const settings = new SheetSettings(sheet, rows, usedKeys);
  return poolWith({ mask, keepsUmis }, indexes, settings, request);
}
