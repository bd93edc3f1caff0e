// The stages "check", "command" and "join".
import { dirname, resolve } from 'node:path';
import { bash, type Bash, fillBash } from '../../bash-template.js';
import { resourcesFor } from '../../model/resources.js';
import { largest } from '../../numbers.js';
import type { Stage } from '../../run-folder/plan-schema.js';
import { EXIT_REFUSED } from '../../run-folder/records.js';
import { toolWords } from '../run-tool.js';
import type { RecordSplit } from '../split-records.js';
import { WARNINGS } from '../warnings.js';
import { type PlanRequest, RUN_TASK } from '../workload.js';
import { checkResources, OWN_BYTES } from './check-resources.js';
import type { EachCommand } from './command.js';
import type { Input } from './input.js';
import { commandWithPaths, type LocalPaths, ownNames } from './local-paths.js';
import type { NamedFiles } from './named-files.js';
import { OPEN_ENDED } from './open-ended.js';
import type { SampleSize } from './samples.js';
import { CHECK_STAGE, COMMAND_STAGE, type Output, partName, USED_FILES } from './settings.js';

/** The output is assumed to be as large as the input. */
const JOIN_BYTES_PER_SECOND = 2e7;
/** A chunk, and outputs that are assumed to be twice as large. */
const SCRATCH_PER_CHUNK_BYTE = 3;

export interface EachRun {
  command: EachCommand;
  input: Input;
  outputs: Output[];
  named: NamedFiles;
  local: LocalPaths;
  split: RecordSplit;
  /** Undefined if the split is not checked. */
  sample?: SampleSize;
  request: PlanRequest;
}

/** The bash functions that run the user's command in a folder of its own. */
function runnerOf(run: EachRun): Bash {
  const { command, input, named, local, split, sample, request } = run;
  const { workingDirectory, cluster } = request;
  const whole = (path: string | undefined): string => (path ? resolve(workingDirectory, path) : '');
  const [program, ...args] = commandWithPaths(command, local, split.summary.threads);
  const files = [...named.fingerprints];
  if (input.original && !input.original.copied) files.push(input.original);
  const handedOut = local.outputs.filter((_, at) => !command.outputs[at]!.collect);
  const placed = [local.input, ...handedOut].filter(path => path !== undefined);
  const folders = new Set([...named.folders, ...placed.map(path => dirname(whole(path)))]);
  return bash(
    fillBash('each/task-folder.sh', { workingDirectory, folders: [...folders] }),
    fillBash('each/watch-files.sh', {
      exitRefused: EXIT_REFUSED,
      paths: [...files.map(({ path }) => path), ...named.absent],
      versions: [
        ...files.map(({ bytes, modifiedSeconds }) => `${bytes} ${modifiedSeconds}`),
        ...named.absent.map(() => 'absent'),
      ],
    }),
    fillBash('each/run-command.sh', {
      command: [...toolWords(program!, cluster), ...args],
      inputPath: whole(local.input),
      outputPaths: local.outputs.map(whole),
      gzipped: run.outputs.map(({ compressedBy }) => (compressedBy ? 'yes' : 'no')),
      allowsMissingOutput: command.allowsMissingOutput,
      checks: command.checks,
      hasCheck: Boolean(sample),
    }),
  );
}

function checkStage(run: EachRun, sample: SampleSize): Stage {
  const { together, ...resources } = checkResources(run.split, sample, run.request.cluster);
  return {
    name: CHECK_STAGE,
    description: 'it runs the command on a sample, whole and in halves, and compares the results.',
    role: 'prepare',
    tasks: 1,
    body: fillBash('each/check.sh', { runner: runnerOf(run), together, runTask: bash(RUN_TASK) }),
    outputs: [OPEN_ENDED, WARNINGS],
    ...resources,
  };
}

function commandStage(run: EachRun): Stage {
  const { command, input, outputs, local, split, request } = run;
  const hasCheck = Boolean(run.sample);
  const parts = outputs.map((_, at) => partName(at));
  const chunkBytes = largest(split.spans.map(({ start, end }) => end.offset - start.offset));
  return {
    name: COMMAND_STAGE,
    description: 'each runs the command on one chunk of the input.',
    role: 'compute',
    needs: hasCheck ? { stage: CHECK_STAGE, tasks: 'all' } : undefined,
    body: fillBash('each/command.sh', {
      runner: runnerOf(run),
      input: input.path,
      isSplit: split.stage.tasks > 1,
      hasCheck,
      ownNames: ownNames(command, local),
      identical: Boolean(request.split.identical),
      partsToCompress: parts.filter((_, at) => outputs[at]!.compressedBy === 'tasks'),
    }),
    outputs: [...parts, USED_FILES, WARNINGS],
    scratchBytes: SCRATCH_PER_CHUNK_BYTE * chunkBytes,
    ...split.stage,
  };
}

function joinStage({ input, outputs, sample, request }: EachRun): Stage {
  const seconds = 1 + input.points.end.offset / JOIN_BYTES_PER_SECOND;
  return {
    name: 'join',
    description: 'it joins the parts in order.',
    role: 'merge',
    tasks: 1,
    needs: { stage: COMMAND_STAGE, tasks: 'all' },
    alsoReads: sample ? CHECK_STAGE : undefined,
    body: fillBash('search/join.sh', {
      staged: false,
      outputFolder: dirname(outputs[0]!.path),
      runTask: bash(RUN_TASK),
    }),
    outputs: ['notes', WARNINGS],
    products: outputs.map(({ path }) => path),
    ...resourcesFor({ seconds, privateBytes: OWN_BYTES }, request.cluster),
  };
}

export function stagesOf(run: EachRun): Stage[] {
  const stages = [commandStage(run), joinStage(run)];
  return run.sample ? [checkStage(run, run.sample), ...stages] : stages;
}
