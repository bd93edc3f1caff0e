// Fills the templates of the stages "align" and "join", which are in templates/tasks/reads.
import { dirname, join } from 'node:path';
import { bash, fillBash } from '../../bash-template.js';
import type { Layout } from '../../formats/mates.js';
import { awkProgram } from '../search/stages.js';
import { stageFiles } from '../staging.js';
import { toolCall } from '../run-tool.js';
import { type PlanRequest, RUN_TASK } from '../workload.js';
import type { Alignment, Index } from './aligner.js';
import { stepCall } from './built-in-aligner.js';
import { isPlainPath } from './index-files.js';
import { withAlignerWarnings, withWarningChecks } from './messages.js';
import type { Checking } from './output/record-checker.js';
import { encodingOptions, SORT_BYTES } from './samtools.js';
import { pieceFileOf, type Settings } from './settings.js';

/** The files that run-aligner.sh writes. */
const MATE_FILES: [string, string] = ['"$scratch/mate-1"', '"$scratch/mate-2"'];

export interface AlignTasks {
  /** The name by which scripts call the tool's steps. */
  tool: string;
  tasks: number;
  threads: number;
  hasPieces: boolean;
  /** Whether a task notes where each region's records are. */
  locates: boolean;
  /** Whether tasks read a copy of the index on their node's own disk. */
  staged: boolean;
  padded: boolean;
  index: Index;
  /** Bash that checks the programs and the files before a task starts its work. */
  checks: string[];
}

/** Bash that sets $reference_index to what the aligner is given. */
export function locateIndex(
  { folder, names, prefix }: Index,
  stage: { name: string; tasks: number },
  staged: boolean,
  request: PlanRequest,
): string {
  const tasks: [number, number] = [0, stage.tasks - 1];
  const files = names.map(name => ({ path: join(folder, name), folder: 'index', tasks }));
  return fillBash('reads/locate-index.sh', {
    stageFiles: staged ? bash(stageFiles(stage.name, files, request)) : undefined,
    plainPath: isPlainPath(folder) ? join(folder, prefix) : undefined,
    folder,
    prefix,
  });
}

/** One command of bash that aligns the reads on standard input. */
export function alignCall(
  alignment: Alignment,
  layout: Layout,
  threads: number,
  request: PlanRequest,
  continues = false,
): string {
  const usesMateFiles = alignment.needsMateFiles && layout === 'paired';
  const aligner = alignment.align({
    call: program => toolCall(program, request),
    index: '"$reference_index"',
    layout,
    threads,
    continues,
    mateFiles: usesMateFiles ? MATE_FILES : undefined,
  });
  return fillBash('reads/run-aligner.sh', { aligner: bash(aligner), mateFiles: usesMateFiles });
}

/** Bash for each run of the aligner. `layouts` has the kinds of reads as its keys. */
function alignerRuns(
  alignment: Alignment,
  layouts: Map<string, Layout>,
  { threads, padded }: AlignTasks,
  request: PlanRequest,
): string[] {
  return [...layouts].map(([kind, layout], at) =>
    fillBash('reads/align-file.sh', {
      kind,
      rereads: alignment.rereads !== undefined,
      runAligner: bash(alignCall(alignment, layout, threads, request, at > 0)),
      padded,
      padReadsAwk: padded ? bash(awkProgram('pad-reads.awk', request)) : undefined,
      batchLetters: alignment.batch?.letters,
      longest: alignment.batch?.longestPadding ?? 0,
      closed: alignment.batch?.whole ? 1 : 0,
    }),
  );
}

export function alignBody(
  alignment: Alignment,
  { sources, sideFiles, writing, checksRecords }: Settings,
  alignTasks: AlignTasks,
  request: PlanRequest,
): string {
  const { tool, tasks, threads, hasPieces, locates, staged, index, checks } = alignTasks;
  const layouts = new Map(sources.map(source => [pieceFileOf(source), source.layout]));
  const checking: Checking = {
    // Options that hpcgen does not know may leave reads out.
    kept: alignment.unknownOptions?.length ? 'some-reads' : alignment.kept!,
    numbered: alignment.numbersReads ?? false,
  };
  const createSideFiles = sideFiles.map(({ name }) =>
    fillBash('reads/create-side-file.sh', { name }),
  );
  return fillBash('reads/align.sh', {
    checks: bash(...checks),
    locateIndex: bash(locateIndex(index, { name: 'align', tasks }, staged, request)),
    createSideFiles: bash(...createSideFiles),
    alignerRuns: bash(...alignerRuns(alignment, layouts, alignTasks, request)),
    summarises: alignment.summaryLines !== undefined,
    summaryLines: alignment.summaryLines,
    hasPiece: hasPieces,
    readStep: bash(stepCall(tool, 'read', {})),
    checkStep: checksRecords ? bash(stepCall(tool, 'check', checking)) : undefined,
    locateStep: locates ? bash(stepCall(tool, 'locate', {})) : undefined,
    sort: writing.sort,
    text: writing.container === 'text',
    samtools: bash(toolCall('samtools', request)),
    extraThreads: threads - 1,
    sortMibPerThread: Math.floor(SORT_BYTES / threads / 2 ** 20),
    encoding: encodingOptions(writing),
    alignAndWrite: bash(withWarningChecks('align_and_write')),
  });
}

export function joinBody(outputPath: string, staged: boolean): string {
  return fillBash('reads/join.sh', {
    staged,
    outputFolder: dirname(outputPath),
    runTask: bash(withAlignerWarnings(RUN_TASK)),
  });
}
