import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { InputError } from '../../errors.js';
import { type Conversion, matesIn } from '../../illumina/conversion.js';
import type { Alignment } from '../reads/aligner.js';
import { probeOptions } from '../reads/probe.js';
import { findProgram, type FoundProgram, requireVersions, SAMTOOLS } from '../reads/programs.js';
import { openReference, type Reference } from '../reads/reference.js';
import { workloadNamed } from '../registry.js';
import { toolCall } from '../tool.js';
import type { PlanRequest } from '../workload.js';
import type { IlluminaCommand } from './command.js';
import type { Aligning } from './settings.js';

const PRESETS: Record<string, string[]> = { bwa: ['mem'], minimap2: ['-a', '-x', 'sr'], map: ['--errors', '4'] };
const PROBE_READ = '@probe\nGATTACA\n+\nIIIIIII\n';

export interface PlannedAligning {
  alignment: Alignment;
  reference: Reference;
  programs: FoundProgram[];
  preamble: string;
  settingsFor: (threads: number) => Omit<Aligning, 'kept'>;
}

export async function planAligning({ reference: name, aligner, options, container }: NonNullable<IlluminaCommand['aligning']>, { lanes }: Conversion, request: PlanRequest): Promise<PlannedAligning> {
  const mates = matesIn(lanes[0]!);
  if (mates > 2 || lanes.some(lane => matesIn(lane) !== mates)) throw new InputError('the pipeline aligns one read of each cluster or two, alike in every lane; check the bases mask');
  const entry = workloadNamed(aligner);
  const alignment = (await entry.loadAligner!())([aligner, ...(PRESETS[aligner] ?? []), ...options, ...entry.fileWords!(name, ['1', '2'].slice(0, mates))]);
  const ownsRecords = options.find(word => /^(-R|--read-group|--rg|--sam-rg|--no-unal|--sam-hit-only)/.test(word)) ?? alignment.headless;
  if (ownsRecords || alignment.output || alignment.sideFiles?.length || alignment.unsplittable) {
    throw new InputError(`--aligner-options: the pipeline needs a record for every read, and sets the read groups and files itself; leave out ${ownsRecords ?? 'the options on those'}`);
  }
  const layout = mates === 2 ? 'paired' : 'single';
  const programs = await Promise.all([alignment.program ?? [], SAMTOOLS].flat().map(program => findProgram(program, request)));
  const preamble = requireVersions(programs, request);
  const reference = await openReference(alignment, container === 'cram', preamble, request);
  if (options.length > 0 && !alignment.builtIn) await probeOptions(alignment, layout, path => writeFileSync(path, PROBE_READ.repeat(mates)), request);
  const { folder, prefix, letters } = reference.index;
  return {
    alignment,
    reference,
    programs,
    preamble,
    settingsFor: threads => ({
      call: alignment.align({ call: program => toolCall(program, request), index: '"$reference_index"', layout, threads, batchLetters: alignment.batch && '"$batch_letters"' }),
      batchLetters: alignment.batch?.letters,
      writing: { container, sort: true, cramReference: reference.cramReference },
      key: createHash('sha256').update(JSON.stringify([aligner, options, programs[0]!.found, folder, prefix, letters, reference.inputs])).digest('hex'),
    }),
  };
}
