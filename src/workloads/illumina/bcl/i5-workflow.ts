// Finds out in which direction an instrument reads the i5. Illumina calls forward "workflow A", and
// the reverse complement "workflow B".
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readSmallFile } from '../../../small-file.js';
import type { Workflow } from './index-file.js';
import { secondIndexRead } from './masked-reads.js';
import type { RunInfo } from './run-info.js';
import { RUN_INFO_FILE } from './text-files.js';

export interface KnownWorkflow {
  workflow: Workflow;
  /** Completes "because". */
  reason: string;
}

/** By serial number: the instruments whose workflow does not depend on the kit. */
const INSTRUMENTS: [serial: RegExp, model: string, workflow: Workflow][] = [
  [/^M\d{5}$/, 'a MiSeq', 'a'],
  [/^N[BS]\d{6}$/, 'a NextSeq 500 or 550', 'b'],
  [/^FS\d{8}$/, 'an iSeq', 'b'],
];

/** By SbsConsumableVersion. */
const NOVASEQ_REAGENTS: Partial<Record<string, KnownWorkflow>> = {
  1: { workflow: 'a', reason: 'RunParameters.xml names NovaSeq v1.0 reagents' },
  3: { workflow: 'b', reason: 'RunParameters.xml names NovaSeq v1.5 reagents' },
};

function novaSeqWorkflow(runFolder: string): KnownWorkflow | undefined {
  const path = join(runFolder, 'RunParameters.xml');
  if (!existsSync(path)) return undefined;
  const version = /<SbsConsumableVersion>\s*(\d+)\s*</.exec(readSmallFile(path, RUN_INFO_FILE));
  return NOVASEQ_REAGENTS[version?.[1] ?? ''];
}

/** Undefined if the run folder does not say. */
export function workflowOfRun(info: RunInfo, runFolder: string): KnownWorkflow | undefined {
  const isReversed = secondIndexRead(info)?.isReverseComplement;
  if (isReversed !== undefined) {
    const reason = `RunInfo.xml has IsReverseComplement="${isReversed ? 'Y' : 'N'}"`;
    return { workflow: isReversed ? 'b' : 'a', reason };
  }
  for (const [serial, model, workflow] of INSTRUMENTS) {
    if (serial.test(info.instrument)) return { workflow, reason: `${info.instrument} is ${model}` };
  }
  return /^A\d{5}$/.test(info.instrument) ? novaSeqWorkflow(runFolder) : undefined;
}
