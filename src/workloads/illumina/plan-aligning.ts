import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { InputError } from '../../errors.js';
import { SAMTOOLS } from '../reads/program.js';
import { type Conversion, matesByPool, matesIn } from './bcl/conversion.js';
import type { Fingerprint } from '../../run-folder/fingerprint.js';
import type { Alignment } from '../reads/aligner.js';
import {
  askToolAboutOptions,
  irreproducibleNotes,
  unknownOptionsClause,
  versionNotes,
} from '../reads/caution.js';
import { probeOptions } from '../reads/probe.js';
import { findProgram, type FoundProgram, requireVersions } from '../reads/find-program.js';
import { openReference, type Reference } from '../reads/reference.js';
import { openSideInputs } from '../reads/side-inputs.js';
import { toolCall } from '../run-tool.js';
import type { PlanRequest } from '../workload.js';
import type { AligningOptions } from './aligning-options.js';
import type { Aligning } from './settings.js';

const PROBE_READ = '@probe\nGATTACA\n+\nIIIIIII\n';
/** Aligners' options that set a read group, or drop the records of unaligned reads. */
const RESERVED_OPTION = /^(-R|--read-group|--rg|--sam-rg|--no-unal|--sam-hit-only)/;

export interface PlannedAligning {
  alignment: Alignment;
  reference: Reference;
  programs: FoundProgram[];
  /** Bash that checks the programs' versions, and the files beside the index. */
  preamble: string;
  inputs: Fingerprint[];
  notes: string[];
  settingsFor: (threads: number) => Omit<Aligning, 'kept'>;
}

/** How the records may differ from those of demux followed by the aligner. */
function differenceNotes(alignment: Alignment, { split }: PlanRequest): string[] {
  const unknown = unknownOptionsClause(alignment);
  const batches =
    'bwa aligns each tile separately, which changes how it breaks ties and estimates insert sizes';
  const reasons = [alignment.batch && batches, unknown].filter(reason => reason !== undefined);
  if (split.identical && reasons.length > 0) {
    const fix = 'run demux and then the aligner, or leave --identical out';
    throw new InputError(`--identical: ${reasons[0]}; ${fix}`);
  }
  const caveat = 'Records may differ from those of demux and then the aligner';
  return reasons.map(reason => `${caveat}: ${reason}.`);
}

export async function readAlignment(
  { reference, aligner, options }: AligningOptions,
  mates: number,
  request: PlanRequest,
): Promise<Alignment> {
  const { load, mode, shortReadOptions = [], fileWords } = aligner.aligner!;
  const command = [aligner.name];
  if (mode) command.push(mode);
  // The names stand in for files of reads, which the pipeline sends through a pipe.
  const readNames = ['1', '2'].slice(0, mates);
  command.push(...shortReadOptions, ...options, ...fileWords(reference, readNames));
  const readCommand = await load();
  return readCommand(command, askToolAboutOptions(aligner.name, mode, request));
}

function refuseUnsupportedOptions(alignment: Alignment, options: string[]): void {
  if (alignment.rereads) {
    const why = 'the pipeline gives the aligner its reads only once';
    throw new InputError(`--aligner-options: ${why}; leave out ${alignment.rereads}`);
  }
  const reserved = options.find(word => RESERVED_OPTION.test(word)) ?? alignment.headless;
  const omitsReads = !alignment.builtIn && alignment.kept === 'some-reads';
  const writesFiles = alignment.output || alignment.sideFiles?.length;
  if (reserved || omitsReads || writesFiles || alignment.unsplittable) {
    const why =
      'the pipeline needs a record for every read, and sets the read groups and files itself';
    const unsupported = reserved ?? 'the options that affect these';
    throw new InputError(`--aligner-options: ${why}; leave out ${unsupported}`);
  }
}

export async function planAligning(
  aligning: AligningOptions,
  { lanes }: Conversion,
  request: PlanRequest,
): Promise<PlannedAligning> {
  const { aligner, options, container } = aligning;
  const mates = matesIn(lanes[0]!);
  if (mates > 2 || lanes.flatMap(matesByPool).some(count => count !== mates)) {
    throw new InputError(
      'the pipeline aligns one or two reads of each cluster, the same in every lane and sample; ' +
        'check the bases mask',
    );
  }
  const alignment = await readAlignment(aligning, mates, request);
  refuseUnsupportedOptions(alignment, options);
  const notes = irreproducibleNotes(alignment, request);
  notes.push(...differenceNotes(alignment, request));
  const sideInputs = await openSideInputs(alignment, request);
  if (sideInputs.saved.size > 0) {
    const why = 'every tile reads its files again, so none can be a pipe';
    throw new InputError(`--aligner-options: ${why}; name an ordinary file`);
  }

  const needed = alignment.program ? [alignment.program, SAMTOOLS] : [SAMTOOLS];
  const programs = await Promise.all(needed.map(program => findProgram(program, request)));
  const { found } = programs[0]!;
  const versionChecks = requireVersions(programs, request);
  const isCram = container === 'cram';
  const reference = await openReference(alignment, isCram, versionChecks, request, found);
  const layout = mates === 2 ? 'paired' : 'single';
  if (options.length > 0 && !alignment.builtIn) {
    const writeReads = (path: string): void => writeFileSync(path, PROBE_READ.repeat(mates));
    await probeOptions(alignment, layout, writeReads, request);
  }

  const { folder, prefix, letters } = reference.index;
  const inputs = [...reference.inputs, ...sideInputs.inputs];
  const identity = [aligner.name, options, found, folder, prefix, letters, inputs];
  return {
    alignment,
    reference,
    programs,
    preamble: [versionChecks, ...sideInputs.checks, ...reference.checks].join('\n'),
    inputs,
    notes: [...reference.notes, ...versionNotes(programs), ...notes],
    settingsFor: threads => ({
      call: alignment.align({
        call: program => toolCall(program, request),
        index: '"$reference_index"',
        layout,
        threads,
        batchLetters: alignment.batch && '"$batch_letters"',
      }),
      batchLetters: alignment.batch?.letters,
      writing: { container, sort: true, cramReference: reference.cramReference },
      key: createHash('sha256').update(JSON.stringify(identity)).digest('hex'),
    }),
  };
}
