// Plans "each". It reads the input and looks at the command's files, but runs nothing.
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Span } from '../../partition/cut-points.js';
import { counted } from '../../words.js';
import { refuseOverwritingInputs } from '../output.js';
import { refuseDatabaseSplit } from '../reads/chunks.js';
import type { PlanRequest, WorkloadPlan } from '../workload.js';
import { eachCommand } from './command.js';
import { openInput } from './input.js';
import { chooseLocalPaths } from './local-paths.js';
import { findNamedFiles, findProgram } from './named-files.js';
import { resolveOutputs } from './outputs.js';
import { writeSamples } from './samples.js';
import { CHUNK_TABLE, type Settings, SETTINGS_VERSION } from './settings.js';
import { hidesFailureInPipeline } from './shell-scripts.js';
import { calibrationKey, chooseChunks, commandCosts } from './split.js';
import { type EachRun, stagesOf } from './stages.js';

const RECORD_NAMES = { fasta: 'FASTA record', fastq: 'FASTQ record', lines: 'line' };

function chunkTable(spans: Span[]): string {
  const rows = spans.map(({ start, end }) => [
    start.offset,
    end.offset - start.offset,
    start.records + 1,
    end.records,
  ]);
  const heading = ['offset', 'bytes', 'first record', 'last record'];
  return [heading, ...rows].map(row => `${row.join('\t')}\n`).join('');
}

function notesOn({ command, input, named, split, sample }: EachRun): string[] {
  const unit = RECORD_NAMES[input.format];
  const notes = [`Input: ${counted(input.points.end.records, unit)} in ${input.name}.`];
  if (sample) {
    notes.push(
      `First, a task checks on ${counted(sample.records, unit)} that splitting does not change ` +
        'the result. A sample cannot show every such change.',
    );
  } else if (split.stage.tasks > 1) {
    notes.push('The split is not checked, so the output may differ from the unsplit output.');
  }
  if (sample && command.ignore.length > 0) {
    notes.push('Text that --ignore matches may differ from the unsplit output.');
  }
  if (hidesFailureInPipeline(command.words)) {
    notes.push(
      'Warning: a shell ignores a failure before a "|", so a task could lose results unnoticed. ' +
        "Write: bash -o pipefail -c 'COMMAND | COMMAND'",
    );
  }
  for (const folder of named.uncheckedFolders) {
    notes.push(`Changes to files in ${folder} may go unnoticed; --depends-on FILE checks one.`);
  }
  return notes;
}

export async function planEach(request: PlanRequest): Promise<WorkloadPlan> {
  const command = eachCommand(request.command);
  refuseDatabaseSplit(request, 'each splits only its input');
  const { main, outputs } = resolveOutputs(command, request);
  const outputPaths = outputs.map(({ path }) => path);
  const program = findProgram(command.words[0]!, request);
  const named = findNamedFiles(command, outputPaths, request);

  const input = await openInput(command, request);
  const local = chooseLocalPaths(command, input, named.paths, request.workingDirectory);
  const inputs = [input.original ?? [], named.fingerprints].flat();
  for (const path of outputPaths) refuseOverwritingInputs(path, inputs);

  const key = calibrationKey(command, input, [program ?? [], named.fingerprints].flat());
  const split = chooseChunks(command, input, commandCosts(key, command, request), request);
  writeFileSync(join(request.draftFolder, CHUNK_TABLE), chunkTable(split.spans));

  // A single chunk is the unsplit command, and a calibration keeps no output.
  const hasCheck = command.checks && split.stage.tasks > 1 && !request.sampleLetters;
  const { draftFolder } = request;
  const sample = hasCheck ? writeSamples(input, draftFolder, command.sampleRecords) : undefined;

  const run: EachRun = { command, input, outputs, named, local, split, sample, request };
  const { ignore, checks, allowsDuplicateIds } = command;
  const settings: Settings = {
    formatVersion: SETTINGS_VERSION,
    outputs,
    ignore,
    checks,
    allowsDuplicateIds,
  };
  // There is no way to ask any program for its version, so its content stands for that.
  const version = program && `checksum ${program.sample.slice(0, 12)}`;
  return {
    ...split.summary,
    notes: [...notesOn(run), ...split.summary.notes],
    tools: version ? [{ name: basename(program.path), version }] : [],
    inputs,
    output: main,
    stages: stagesOf(run),
    settings,
  };
}
