import { InputError } from '../errors.js';
import { calibrationFrom } from '../model/fit.js';
import { MEASURED_MERGE } from '../model/problem.js';
import { median } from '../numbers.js';
import { modelOf } from '../profile/cluster.js';
import type { Profile } from '../profile/profile-schema.js';
import type { RunFolder } from '../run-folder/run-folder.js';
import type { Measurements } from './measurements.js';
import { observeSearches, observeSecondPass, timedTasks } from './observe.js';

function secondsPerSegmentOf({ plan }: RunFolder): number {
  return plan.cluster.model.mergeSecondsPerProcessor ?? MEASURED_MERGE.mergeSecondsPerProcessor;
}

/**
 * The part of a merge's time that is not for its database segments. Undefined without a merge of
 * hits.
 */
function measuredMergeSeconds(run: RunFolder): number | undefined {
  const { stages, dbSegments, cluster, basis } = run.plan;
  if (basis.secondPassLetters) return undefined;
  const mergeStages = stages.filter(({ name }) => name === 'merge');
  const merges = mergeStages.flatMap(stage => timedTasks(run, stage));
  const medianSeconds = median(merges.map(({ seconds }) => seconds));
  if (medianSeconds === undefined) return undefined;
  const secondsPerSegment = secondsPerSegmentOf(run);
  const dispatchSeconds = cluster.oneJob ? 0 : (modelOf(cluster).dispatchSeconds ?? 0);
  return Math.max(0, medianSeconds + dispatchSeconds - secondsPerSegment * dbSegments);
}

/**
 * Refines a profile's constants, or else the run's own, by its tasks' real times. What they cannot
 * tell apart keeps its proportions.
 */
export function calibrateFromRun(run: RunFolder, model?: Profile['model']): Measurements {
  const { basis, dbSegments } = run.plan;
  const observations = observeSearches(run);
  if (observations.length === 0) {
    throw new InputError(
      `${run.path}: no search of this run has finished, so there are no times to use; ` +
        'try again when the run is done',
    );
  }
  const overheads = {
    seconds: MEASURED_MERGE.mergeSeconds,
    secondsPerSegment: secondsPerSegmentOf(run),
  };
  observations.push(...observeSecondPass(run, overheads));
  const startingConstants = { ...basis.constants, ...model?.tools?.[basis.tool] };
  return {
    tool: basis.tool,
    constants: calibrationFrom(observations, startingConstants, basis.sizes, dbSegments),
    tasks: observations,
    mergeSeconds: measuredMergeSeconds(run),
  };
}
