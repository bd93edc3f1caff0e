// The stages after aligning: the passes over the records, and the join.
import { type OutputStages, passScratchBytes, type ReadStage } from '../../../model/read-stages.js';
import { resourcesFor } from '../../../model/resources.js';
import type { Stage } from '../../../run-folder/plan-schema.js';
import { WARNINGS } from '../../warnings.js';
import { type PlanRequest, RUN_TASK } from '../../workload.js';
import type { PassStage } from '../aligner.js';
import { joinBody } from '../bodies.js';
import type { CheckedCommand } from '../check-command.js';
import { withAlignerWarnings } from '../messages.js';
import { NODE_BYTES } from '../read-sizes.js';
import { SORT_BYTES } from '../samtools.js';
import { MERGE_STAGE } from '../settings.js';
import { OFFSETS } from './regions.js';

/** The longest contig, which samtools holds to write CRAM, is rarely more than this. */
const MAX_CONTIG_BYTES = 2 ** 30;

const MERGE: PassStage = {
  description: "each sorts one region's records from all the chunks.",
  outputs: ['part', 'index', 'bounds'],
};

function passStageOf({ alignment }: CheckedCommand, name: string): PassStage {
  return name === MERGE_STAGE ? MERGE : alignment.builtIn!.stages![name]!;
}

export function mergesByRegion({ passes }: OutputStages): boolean {
  return passes.some(({ name }) => name === MERGE_STAGE);
}

/** Undefined if the records of the stage "align" are final. */
export function recordsStageOf(
  checked: CheckedCommand,
  { passes }: OutputStages,
): string | undefined {
  return passes.findLast(({ name }) => passStageOf(checked, name).rewritesRecords)?.name;
}

function resourcesOf(
  { writing, reference }: CheckedCommand,
  { taskSeconds, threads }: ReadStage,
  { cluster }: PlanRequest,
): ReturnType<typeof resourcesFor> {
  const letters = writing.container === 'cram' ? reference.index.letters : 0;
  const referenceBytes = Math.min(letters, threads * MAX_CONTIG_BYTES);
  const privateBytes = 2 * NODE_BYTES + (writing.sort ? SORT_BYTES : 0) + referenceBytes;
  return resourcesFor({ seconds: taskSeconds, privateBytes, cores: threads }, cluster);
}

export function outputStagesOf(
  checked: CheckedCommand,
  timed: OutputStages,
  staged: boolean,
  request: PlanRequest,
): Stage[] {
  const { alignment, reference, output, writing } = checked;
  const earlier = ['align'];
  const stages = timed.passes.map((pass): Stage => {
    const { description, outputs, rewritesRecords } = passStageOf(checked, pass.name);
    const offsets = rewritesRecords && mergesByRegion(timed) ? [OFFSETS] : [];
    const needed = earlier.at(-1)!;
    const alsoReads = earlier.slice(0, -1);
    earlier.push(pass.name);
    return {
      name: pass.name,
      description,
      role: 'merge',
      tasks: pass.tasks,
      body: withAlignerWarnings(RUN_TASK),
      outputs: [...outputs, ...offsets],
      needs: { stage: needed, tasks: 'all' },
      alsoReads,
      scratchBytes: passScratchBytes(pass),
      ...resourcesOf(checked, pass, request),
    };
  });

  const merges = writing.sort && !mergesByRegion(timed);
  const join: Stage = {
    name: 'join',
    description: `it ${merges ? 'merges' : 'joins'} the records into the output.`,
    role: 'merge',
    tasks: 1,
    body: joinBody(output.path, staged),
    outputs: ['notes', WARNINGS, ...(alignment.builtIn?.joinOutputs ?? [])],
    products: [output.path],
    needs: { stage: earlier.pop()!, tasks: 'all' },
    alsoReads: reference.stage ? [reference.stage.name, ...earlier] : earlier,
    ...resourcesOf(checked, timed.join, request),
  };
  return [...stages, join];
}
