// Finds and checks the programs and the files of an aligner's command.
import type { Fingerprint } from '../../run-folder/fingerprint.js';
import { refuseOverwritingInputs, resolveOutput, resolveSideOutput } from '../output.js';
import type { PlanRequest, WorkloadPlan } from '../workload.js';
import type { Aligner, Alignment } from './aligner.js';
import { askToolAboutOptions, irreproducibleNotes } from './caution.js';
import { refuseDatabaseSplit } from './chunks.js';
import { probeOptions } from './probe.js';
import { findProgram, type FoundProgram, requireVersions } from './find-program.js';
import { type Program, SAMTOOLS } from './program.js';
import { openReference, type Reference } from './reference.js';
import { writingFor } from './samtools.js';
import type { Settings, Writing } from './settings.js';
import { commandWithCopies, type CopyPath, openSideInputs } from './side-inputs.js';
import { openSources, type Sources } from './sources.js';

export interface ReadsCommand {
  /** The name by which scripts call the tool's steps. */
  tool: string;
  /** Without --sort. */
  command: string[];
  /** The word that follows the program, as "mem" follows "bwa". */
  mode?: string;
  sort: boolean;
}

/** A command whose programs and files have been found and checked. */
export interface CheckedCommand {
  alignment: Alignment;
  programs: FoundProgram[];
  reads: Sources;
  reference: Reference;
  inputs: Fingerprint[];
  output: WorkloadPlan['output'];
  sideFiles: Settings['sideFiles'];
  writing: Writing;
  /** Bash with which each task that aligns checks the programs and the files again. */
  checks: string[];
  optionNotes: string[];
}

function findPrograms(
  { program }: Alignment,
  { container, sort }: Writing,
  request: PlanRequest,
): Promise<FoundProgram[]> {
  const needed: Program[] = [];
  if (program) needed.push(program);
  if (container !== 'text' || sort) needed.push(SAMTOOLS);
  return Promise.all(needed.map(each => findProgram(each, request)));
}

export async function checkCommand(
  aligner: Aligner,
  { command, mode, sort }: ReadsCommand,
  request: PlanRequest,
): Promise<CheckedCommand> {
  const takesValue = askToolAboutOptions(command[0]!, mode, request);
  const asTyped = aligner(command, takesValue);
  const sideInputs = await openSideInputs(asTyped, request);
  const hasPipedSideInputs = sideInputs.saved.size > 0;
  function withCopies(copyPath: CopyPath): Alignment {
    if (!hasPipedSideInputs) return asTyped;
    return aligner(commandWithCopies(asTyped, sideInputs, copyPath), takesValue);
  }
  const alignment = withCopies('path');
  const optionNotes = [...(alignment.notes ?? []), ...irreproducibleNotes(alignment, request)];
  refuseDatabaseSplit(
    request,
    'an aligner needs the whole reference, so only the reads can be split',
  );

  const writing = writingFor(alignment, sort);
  const output = resolveOutput(alignment.output, alignment.format, request);
  const sideFiles = (alignment.sideFiles ?? []).map(({ name, path }) => ({
    name,
    path: resolveSideOutput(path, name, request),
  }));

  const [programs, reads] = await Promise.all([
    findPrograms(alignment, writing, request),
    openSources(alignment, request),
  ]);
  const versionChecks = requireVersions(programs, request);
  const wantsCram = writing.container === 'cram';
  const version = programs[0]?.found;
  const reference = await openReference(alignment, wantsCram, versionChecks, request, version);

  // A piped file leaves no fingerprint, so such a run must never be taken for an earlier one.
  if (hasPipedSideInputs) {
    for (const input of reads.inputs) input.holdsQueries = false;
  }
  const inputs = [...reads.inputs, ...reference.inputs, ...sideInputs.inputs];
  for (const { path } of [output, ...sideFiles]) refuseOverwritingInputs(path, inputs);
  if (!alignment.builtIn) {
    const { layout } = reads.sources[0]!;
    await probeOptions(withCopies('currentPath'), layout, reads.writeFirstReads, request);
  }

  const checks = [versionChecks, ...sideInputs.checks, ...reference.checks];
  return {
    alignment,
    programs,
    reads,
    reference,
    inputs,
    output,
    sideFiles,
    writing,
    checks,
    optionNotes,
  };
}
