// Decides which reads are written, and how they are trimmed.
import { InputError } from '../../../errors.js';
import type { OutputRead, Pool } from './conversion.js';
import type { LaneOptions } from './lane-options.js';
import { cyclesOf, hasLetter, type MaskedRead } from './masked-reads.js';
import type { SheetSettings } from './sheet-settings.js';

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

/** The reads that get a file: R1, R2 and so on, and then I1 and I2 if they are asked for. */
export function outputReads(
  lane: number,
  reads: MaskedRead[],
  indexes: Pool['indexes'],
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
  const sheetAsksForIndexes = settings.flag('createfastqforindexreads');
  if (options.indexReads ?? sheetAsksForIndexes) {
    const hasMask = options.masks.length > 0 || settings.isSet('overridecycles');
    for (const [at, allCycles] of indexOutputCycles(reads, keepsUmis).entries()) {
      const cycles = hasMask ? allCycles : (indexes[at]?.cycles ?? allCycles);
      outputs.push({ kind: 'I', number: at + 1, cycles, adapters: [] });
    }
  }
  return outputs;
}

/** The sheet's values are checked even where an option overrides them. */
export function trimmingRules(settings: SheetSettings, options: LaneOptions): Pool['trimming'] {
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
