import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { bash, fillBash } from '../../bash-template.js';
import type { Problem } from '../../model/problem.js';
import { type OutputStages, passScratchBytes, type ReadStage } from '../../model/read-stages.js';
import { resourcesFor } from '../../model/resources.js';
import { upTo } from '../../numbers.js';
import type { Stage } from '../../run-folder/plan-schema.js';
import { locateIndex } from '../reads/bodies.js';
import { withWarningChecks } from '../reads/messages.js';
import { NODE_BYTES } from '../reads/read-sizes.js';
import { SORT_BYTES } from '../reads/samtools.js';
import type { Decision } from '../search/decide.js';
import { computeResources } from '../search/stages.js';
import { WARNINGS } from '../warnings.js';
import { type PlanRequest, RUN_TASK } from '../workload.js';
import { UNIT_OFFSETS } from './bins.js';
import type { PlannedAligning } from './plan-aligning.js';
import { MAX_GATHERERS } from './problem.js';
import { type Settings, SORT_STAGE, STATS, TILE_STAGE } from './settings.js';

const MAX_GATHER_SECONDS = 6 * 3600;
/**
 * How long a job may watch a folder, unless the profile gives a limit. It is submitted again if
 * that is too short.
 */
const WATCHING_SECONDS = 24 * 3600;
/** How long a task may wait for its own tile, once the first has arrived. */
const ARRIVAL_SECONDS = 4 * 3600;

interface Planned {
  settings: Settings;
  problem: Problem;
  decision: Decision;
  aligning?: PlannedAligning;
  /** The pipeline's stages after aligning. */
  timed?: OutputStages;
  follows: boolean;
}

/**
 * On a cluster, tasks should not hold nodes for the day or two that a run takes, so one small job
 * waits for the first tile.
 */
function watchingStages({ cluster }: PlanRequest): Stage[] {
  const common = {
    role: 'prepare' as const,
    tasks: 1,
    body: RUN_TASK,
    outputs: [],
    cores: 1,
    memoryBytes: Math.min(NODE_BYTES, cluster.memoryPerNodeBytes),
    walltimeSeconds: cluster.maxWalltimeSeconds ?? WATCHING_SECONDS,
  };
  const watch: Stage = {
    ...common,
    name: 'watch',
    description:
      'it announces each tile once its files are whole, and the last once the run is complete.',
  };
  if (cluster.scheduler === 'local') return [watch];
  return [
    { ...common, name: 'await', description: 'it waits for the first whole tile.' },
    { ...watch, needs: { stage: 'await', tasks: 'all' } },
  ];
}

/** Only the pipeline runs other programs, whose warnings are kept. */
const warningOutputs = ({ aligning }: Planned): string[] => (aligning ? [WARNINGS] : []);

function tilesBody({ decision, aligning }: Planned, request: PlanRequest): string {
  if (!aligning) return RUN_TASK;
  const { querySegments: tasks, staged = false } = decision.choice;
  const stage = { name: TILE_STAGE, tasks };
  return fillBash('illumina/align-tiles.sh', {
    checks: bash(aligning.preamble),
    locateIndex: bash(locateIndex(aligning.reference.index, stage, staged, request)),
    runTask: bash(withWarningChecks(RUN_TASK)),
  });
}

function tilesStage(planned: Planned, request: PlanRequest): Stage {
  const { problem, decision, aligning, follows } = planned;
  const { cluster } = request;
  const index = aligning?.reference.stage;
  const resources = computeResources(problem, decision, cluster);
  const seconds = resources.walltimeSeconds + (follows ? ARRIVAL_SECONDS : 0);
  const outputs = ['pack', 'contents'];
  if (aligning) outputs.push('header', WARNINGS);
  if (planned.settings.aligning?.bins) outputs.push(UNIT_OFFSETS);
  return {
    name: TILE_STAGE,
    description: aligning
      ? 'each converts its tiles, and aligns each as soon as it is converted.'
      : 'each converts its tiles to FASTQ.',
    role: 'compute',
    tasks: decision.choice.querySegments,
    body: tilesBody(planned, request),
    outputs,
    needs: index && { stage: index.name, tasks: 'all' },
    fedBy: follows ? 'watch' : undefined,
    ...resources,
    walltimeSeconds: Math.min(seconds, cluster.maxWalltimeSeconds ?? Infinity),
  };
}

function sortResources(
  { settings, problem }: Planned,
  seconds: number,
  cores: number,
  { cluster }: PlanRequest,
): ReturnType<typeof resourcesFor> {
  const referenceBytes = settings.aligning!.writing.cramReference ? problem.dbLetters : 0;
  const privateBytes = NODE_BYTES + 2 * SORT_BYTES + referenceBytes;
  return resourcesFor({ seconds, privateBytes, cores }, cluster);
}

function sortStage(planned: Planned, pass: ReadStage, request: PlanRequest): Stage {
  return {
    name: SORT_STAGE,
    description: "each sorts some regions of the samples' records from all the tiles.",
    role: 'merge',
    tasks: pass.tasks,
    body: withWarningChecks(RUN_TASK),
    outputs: ['parts', 'bounds', WARNINGS],
    needs: { stage: TILE_STAGE, tasks: 'all' },
    scratchBytes: passScratchBytes(pass),
    ...sortResources(planned, pass.taskSeconds, pass.threads, request),
  };
}

function gatherResources(
  planned: Planned,
  gatherers: number,
  request: PlanRequest,
): ReturnType<typeof resourcesFor> {
  const { decision, timed } = planned;
  const evenSeconds = timed?.join.taskSeconds ?? decision.choice.predictedSeconds.communication;
  // One sample may hold most of the reads.
  const seconds = Math.max(evenSeconds, Math.min(MAX_GATHER_SECONDS, gatherers * evenSeconds));
  if (timed?.passes.length === 0) {
    return sortResources(planned, seconds, timed.join.threads, request);
  }
  const cores = timed?.join.threads;
  return resourcesFor({ seconds, privateBytes: NODE_BYTES, cores }, request.cluster);
}

function gatherStage(planned: Planned, request: PlanRequest): Stage {
  const { files, outputFolder, aligning } = planned.settings;
  const gatherers = Math.min(files.length, request.cluster.cores, MAX_GATHERERS);
  // Files wait here until all are made. Those of an earlier plan are never taken, because the
  // records of its tasks are gone.
  const runHash = createHash('sha256').update(request.runFolder).digest('hex').slice(0, 10);
  const holdingFolder = join(outputFolder, `.hpcgen-${runHash}`);
  const runTask = aligning ? withWarningChecks(RUN_TASK) : RUN_TASK;
  const verb = aligning && !aligning.bins ? 'sorts' : 'puts together';
  return {
    name: 'gather',
    description: `each ${verb} some samples' reads from all the tiles.`,
    role: 'merge',
    tasks: gatherers,
    body: fillBash('illumina/gather.sh', { holdingFolder, runTask: bash(runTask) }),
    outputs: ['sizes', ...warningOutputs(planned)],
    products: upTo(gatherers).map(task => join(holdingFolder, String(task))),
    needs: { stage: aligning?.bins ? SORT_STAGE : TILE_STAGE, tasks: 'all' },
    ...gatherResources(planned, gatherers, request),
  };
}

function publishStage(planned: Planned, { cluster }: PlanRequest): Stage {
  return {
    name: 'publish',
    description: 'it moves the files into place, and writes the statistics last.',
    role: 'merge',
    tasks: 1,
    body: RUN_TASK,
    outputs: ['notes', ...warningOutputs(planned)],
    products: [join(planned.settings.outputFolder, STATS)],
    needs: { stage: 'gather', tasks: 'all' },
    alsoReads: planned.settings.aligning?.bins ? [TILE_STAGE, SORT_STAGE] : TILE_STAGE,
    ...resourcesFor({ seconds: 60, privateBytes: 2 * NODE_BYTES }, cluster),
  };
}

export function stagesOf(planned: Planned, request: PlanRequest): Stage[] {
  const stages: Stage[] = [];
  const index = planned.aligning?.reference.stage;
  if (index) stages.push(index);
  if (planned.follows) stages.push(...watchingStages(request));
  stages.push(tilesStage(planned, request));
  for (const pass of planned.timed?.passes ?? []) stages.push(sortStage(planned, pass, request));
  stages.push(gatherStage(planned, request));
  stages.push(publishStage(planned, request));
  return stages;
}
