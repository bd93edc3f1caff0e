// The one plan that a capacity report recommends.
import type { Estimate } from './estimate.js';
import { askedOf, type Question } from './question.js';
import { MIN_NOTABLE_SPEEDUP, type ScalingLimit, totalOf } from './scaling.js';
import { fastestOf } from './splits.js';
import { type Storage, storageOf } from './storage.js';

/** Why the answer has its size. The names are in the JSON, so they are a promise. */
export type Basis =
  | 'deadline'
  | 'needs-larger-cluster'
  | 'deadline-unreachable'
  | 'scaling-limit'
  | 'whole-cluster'
  | 'no-plan-fits';

type Range = [low: number, high: number];

/** It appears as it is in the JSON, so its keys are a promise. */
export interface Answer extends Estimate {
  basis: Basis;
  /** For the two ends of `rangeSeconds`. */
  rangeCoreHours: Range;
  rangeCost: Range | null;
  storage: Storage;
}

/** The parts of the analysis that the answer is chosen from. */
interface Known {
  plan: Estimate;
  scaling: Estimate[];
  scalingLimit: ScalingLimit | null;
  deadline: { met: boolean; fewestNodes: Estimate | null } | null;
}

type Choice = [basis: Basis, estimate: Estimate];

/** The plan on the fewest whole nodes that takes at most so long. */
type FewestWithin = (seconds: number) => Estimate | null;

/** Cores beyond the scaling limit cost much and gain little, so they are not asked for. */
function withoutDeadline({ plan, scaling, scalingLimit }: Known, fewest: FewestWithin): Choice {
  if (!scalingLimit || scalingLimit.cores >= plan.cores) return ['whole-cluster', plan];
  const atLimit = fastestOf(scaling.filter(({ cores }) => cores === scalingLimit.cores));
  if (atLimit.rejected) return ['whole-cluster', plan];
  if (atLimit.nodes === 1) return ['scaling-limit', atLimit];
  // The limit is a doubling, and may have nodes that get no task.
  return ['scaling-limit', fewest(totalOf(atLimit)) ?? atLimit];
}

/** About as fast as this cluster can be. */
function nearlyFastest({ plan, scaling }: Known, fewest: FewestWithin): Estimate {
  const fastest = fastestOf(scaling.filter(({ cores }) => cores <= plan.cores));
  const leanest = fewest(MIN_NOTABLE_SPEEDUP * totalOf(fastest));
  return leanest && leanest.cores <= fastest.cores ? leanest : fastest;
}

function choose(known: Known, fewest: FewestWithin): Choice {
  const { plan, deadline } = known;
  if (deadline?.fewestNodes) {
    return [deadline.met ? 'deadline' : 'needs-larger-cluster', deadline.fewestNodes];
  }
  if (plan.rejected) return ['no-plan-fits', plan];
  if (deadline) return ['deadline-unreachable', nearlyFastest(known, fewest)];
  return withoutDeadline(known, fewest);
}

export function answerTo(question: Question, known: Known, fewest: FewestWithin): Answer {
  const [basis, estimate] = choose(known, fewest);
  const rangeOf = (value: number): Range => {
    const [low, high] = estimate.rangeSeconds;
    return [(value * low) / totalOf(estimate), (value * high) / totalOf(estimate)];
  };
  const resized = askedOf(question, { ...question.cluster, cores: estimate.cores });
  return {
    basis,
    ...estimate,
    rangeCoreHours: rangeOf(estimate.coreHours),
    rangeCost: estimate.cost === null ? null : rangeOf(estimate.cost),
    storage: storageOf(resized, estimate),
  };
}
