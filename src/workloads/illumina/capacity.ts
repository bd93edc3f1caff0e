import type { Problem } from '../../model/problem.js';
import type { Cluster } from '../../profile/cluster.js';
import type { Wording, Work } from '../../report/capacity/question.js';
import { describeCount, orAssumed } from '../../report/quantities.js';
import { counted, grouped } from '../../words.js';
import { evenCut } from '../reads/chunks.js';
import { withRealCuts } from '../search/decide.js';
import { type Sizing, typedReferenceLetters, type TypedSizes } from '../sizing.js';
import type { Tool } from '../tool.js';
import type { PlanRequest, WorkloadPlan } from '../workload.js';
import type { AligningOptions } from './aligning-options.js';
import { matesIn } from './bcl/conversion.js';
import { type IlluminaCommand, illuminaCommand } from './command.js';
import { readAlignment } from './plan-aligning.js';
import { type AlignerSizes, runProblem, type RunSizes } from './problem.js';
import type { Settings } from './settings.js';
import { typedRun } from './typed-run.js';

interface SizedRun {
  command: IlluminaCommand;
  sizes: RunSizes;
  aligner?: AlignerSizes;
  /** Which sizes the user did not give. */
  assumed?: { cycles: boolean; files: boolean };
}

function wordingOf({ command, sizes, aligner, assumed }: SizedRun): Wording {
  const { tiles, clustersPerTile, clusterLetters, files } = sizes;
  const clusters = describeCount(tiles * clustersPerTile, 'cluster');
  const cycles = orAssumed(counted(clusterLetters, 'cycle'), assumed?.cycles);
  const output = orAssumed(counted(files, aligner ? 'sorted file' : 'FASTQ file'), assumed?.files);
  const run = `an Illumina run of ${clusters} and ${cycles}`;
  const shared = {
    sizes:
      `The run has ${counted(tiles, 'tile')} of ${grouped(clustersPerTile)} clusters each. ` +
      `${counted(clusterLetters, 'cycle')} of each cluster go into ${counted(files, 'file')}. ` +
      'A task takes whole tiles.',
    inputs: 'the Illumina run folder',
  };
  const untimed = command.follows ? ['waiting for the sequencer'] : [];
  if (!aligner) {
    return {
      ...shared,
      subject: `demux, ${clusters}`,
      purpose: `convert ${run} to ${output}`,
      untimed,
    };
  }
  const { title } = command.aligning!.aligner;
  const reference = `a reference of ${describeCount(aligner.index.letters, 'base')}`;
  return {
    ...shared,
    subject: `pipeline, ${clusters} against ${reference}`,
    purpose: `convert ${run}, align it to ${reference} with ${title}, and write ${output}`,
    database: 'reference index',
    untimed: [...untimed, 'building the reference index'],
  };
}

function workOf(run: SizedRun, assumptions: string[] = []): Work {
  function problemOn(cluster: Cluster): Problem {
    const problem = runProblem(run.sizes, run.aligner, cluster);
    return withRealCuts(problem, evenCut(problem));
  }
  return {
    problemOn,
    strategies: ['query'],
    querySegments: run.command.follows ? run.sizes.tiles : undefined,
    wording: wordingOf(run),
    assumptions,
  };
}

/** `--tool` names no files, and the command's parser needs them. */
function withStandInFiles([name = '', ...options]: string[], isPipeline: boolean): string[] {
  const reference = isPipeline ? ['--reference', 'unread'] : [];
  return [name, '-R', 'unread', '-o', 'unwritten', ...reference, ...options];
}

async function alignerOf(
  options: AligningOptions,
  mates: number,
  request: PlanRequest,
): Promise<Omit<AlignerSizes, 'index'>> {
  const alignment = await readAlignment(options, mates, request);
  return { alignment, mates, container: options.container, indexingSeconds: 0 };
}

async function fromSizes(typed: TypedSizes, request: PlanRequest, aligners: Tool[]): Promise<Work> {
  const words = withStandInFiles(request.command, aligners.length > 0);
  const command = illuminaCommand(words, aligners);
  const { sizes, mates, assumptions } = typedRun(typed, command);
  const lacks = (option: string): boolean => typed.text(option) === undefined;
  const assumed = { cycles: lacks('cycles'), files: lacks('samples') };
  const run = { command, sizes, assumed };
  if (!command.aligning) return workOf(run, assumptions);

  const letters = typedReferenceLetters(typed);
  const aligner = await alignerOf(command.aligning, mates, request);
  const bytes = Math.ceil(aligner.alignment.recipe('/dev/null').bytesPerLetter * letters);
  return workOf({ ...run, aligner: { ...aligner, index: { letters, bytes } } }, assumptions);
}

async function fromPlan(plan: WorkloadPlan, request: PlanRequest, aligners: Tool[]): Promise<Work> {
  const command = illuminaCommand(request.command, aligners);
  const { queries, queryLetters, queryUnits, dbLetters, dbBytes } = plan.basis.sizes;
  const { conversion, files } = plan.settings as Settings;
  const sizes = {
    tiles: queryUnits,
    clustersPerTile: queries / queryUnits,
    clusterLetters: queryLetters / queries,
    files: files.length,
  };
  if (!command.aligning) return workOf({ command, sizes });

  const aligner = await alignerOf(command.aligning, matesIn(conversion.lanes[0]!), request);
  const index = { letters: dbLetters, bytes: dbBytes };
  return workOf({ command, sizes, aligner: { ...aligner, index } });
}

/** `aligners` are those that the command may name: none for demux. */
export function illuminaSizing(aligners: Tool[]): Sizing {
  return {
    fromSizes: (typed, request) => fromSizes(typed, request, aligners),
    fromPlan: (plan, request) => fromPlan(plan, request, aligners),
  };
}
