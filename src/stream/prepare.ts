// From an aligner's command to one that takes reads as they come.
import { join, relative } from 'node:path';
import { execa } from 'execa';
import { bash, fillBash } from '../bash-template.js';
import { InputError, RunError } from '../errors.js';
import { resolveCluster } from '../profile/resolve-cluster.js';
import type { Stage } from '../run-folder/plan-schema.js';
import { quote } from '../shell.js';
import { alternatives, indented } from '../words.js';
import type { Alignment } from '../workloads/reads/aligner.js';
import { taskStandIns } from '../workloads/reads/filter.js';
import { findProgram } from '../workloads/reads/find-program.js';
import { isPlainPath } from '../workloads/reads/index-files.js';
import { openReference } from '../workloads/reads/reference.js';
import { allTools, toolFor } from '../workloads/registry.js';
import { withTemporaryFolder } from '../workloads/run-tool.js';
import type { PlanRequest } from '../workloads/workload.js';
import type { LiveCommand } from './live-aligner.js';

/** Small enough to be filled up with padding in a moment. */
const BATCH_LETTERS = 150_000;
export const RESTART = 'Fix this, then repeat the "hpcgen stream" command.';
const MAX_ERROR_LINES = 5;

function reasonNotToStream(alignment: Alignment, command: string[]): string | undefined {
  const { reads, output, sideFiles, rereads, writesBam, format, unsplittable } = alignment;
  if (reads.length > 1 || reads[0]!.names.join() !== '-') {
    return 'do not name a file of reads: they come from standard input, or from --watch';
  }
  if (output ?? sideFiles?.[0]) {
    return (
      'do not name an output file: the records go to standard output, ' + 'or with --watch to --out'
    );
  }
  if (rereads) return `a stream cannot be read twice; leave out ${rereads}`;
  if (writesBam) return 'the output of stream is SAM; leave out --bam';
  if (format !== 'sam') return 'the output of stream is SAM; add -a';
  const omitsUnaligned = command.some(word => /^--(no-unal|sam-hit-only)$/.test(word));
  if (unsplittable || omitsUnaligned) {
    const fix = 'filter it afterwards, for example with "samtools view -F 4"';
    return `a stream needs a record for every read; ${fix}`;
  }
  return undefined;
}

async function alignmentOf(command: string[]): Promise<Alignment> {
  const { name, aligner } = toolFor(command);
  if (!aligner?.stream) {
    const supported = allTools().filter(tool => tool.aligner?.stream);
    const titles = alternatives(supported.map(tool => tool.title));
    throw new InputError(`stream takes ${titles}, not ${name}`);
  }
  const inputWords = command.includes('-') ? [] : aligner.stream.inputWords;
  const parseCommand = await aligner.load();
  const alignment = parseCommand([...command, ...inputWords]);
  const reason = reasonNotToStream(alignment, command);
  if (reason) throw new InputError(`stream: ${reason}`);
  return alignment;
}

async function runIndexTask({ body }: Stage, task: number, scratch: string): Promise<void> {
  const script = fillBash('stream/build-index.sh', {
    standIns: bash(taskStandIns()),
    task,
    scratch,
    body: bash(body),
  });
  const { failed, all } = await execa('bash', ['-c', script], {
    stdin: 'ignore',
    all: true,
    reject: false,
  });
  const lines = all.split('\n');
  if (failed) {
    const lastLines = lines.slice(-MAX_ERROR_LINES).join('\n');
    throw new RunError(`building the index failed:\n${indented(lastLines.trimEnd())}\n${RESTART}`);
  }
  const warnings = lines.filter(line => /warning|\[W::/i.test(line));
  for (const warning of new Set(warnings)) console.error(warning);
}

/** Runs the index stage's tasks on this machine, one after another. */
async function buildIndex(stage: Stage): Promise<void> {
  for (let task = 0; task < stage.tasks; task++) {
    await withTemporaryFolder(scratch => runIndexTask(stage, task, scratch));
  }
}

/** bowtie2 hands the path to a shell, so the working folder's own name is best left out of it. */
function plainestPath(path: string): string {
  return isPlainPath(path) ? path : `./${relative('.', path)}`;
}

export async function liveCommandFor(
  command: string[],
  threads: number | undefined,
): Promise<LiveCommand & { interleaved: boolean }> {
  const alignment = await alignmentOf(command);
  const here = process.cwd();
  const request: PlanRequest = {
    command,
    split: {},
    cluster: resolveCluster({ scheduler: 'local' }),
    workingDirectory: here,
    environment: process.env,
    runFolder: here,
    draftFolder: here,
  };
  if (alignment.program) await findProgram(alignment.program, request);
  const { index, stage, notes } = await openReference(alignment, false, '', request);
  if (stage) {
    console.error(notes.join('\n'));
    await buildIndex(stage);
  }
  const { layout } = alignment.reads[0]!;
  const interleavedOption = toolFor(command).aligner?.stream?.interleavedOption;
  const asksForPairs = command.some(word => word === interleavedOption);
  return {
    bash: alignment.align({
      call: quote,
      index: '"$reference_index"',
      layout,
      threads: threads ?? alignment.threads ?? 1,
      batchLetters: String(BATCH_LETTERS),
    }),
    variables: { reference_index: plainestPath(join(index.folder, index.prefix)) },
    format: alignment.onlyFormat,
    interleaved: layout === 'interleaved' || (layout === 'mixed' && asksForPairs),
  };
}
