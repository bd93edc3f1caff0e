import { choose, type Constraints, evaluate } from '../../model/choose.js';
import { rangeAround } from '../../model/predict.js';
import type { Problem, Segmentation } from '../../model/problem.js';
import { walltimeMargin } from '../../model/resources.js';
import { queryShares } from '../../model/taper.js';
import type { Shares } from '../../partition/balance.js';
import { calibrationSchema } from '../../plan/calibration.js';
import type { Cluster } from '../../plan/cluster.js';
import type { Basis, Candidate, Plan } from '../../plan/schema.js';
import { lettersIn, type QuerySegment } from './queries.js';

export interface Decision {
  choice: Candidate;
  segments: QuerySegment[];
  largestQueryLetters: number;
  /** The model's part of the plan. */
  summary: Pick<Plan, 'strategy' | 'querySegments' | 'dbSegments' | 'threads' | 'predictedSeconds' | 'basis' | 'candidates' | 'reason'>;
}

function basisOf(problem: Problem, segmentLetters: number[], totalSeconds: number): Basis {
  const { queries, queryLetters, queryUnits, longestUnitLetters, dbLetters, dbBytes, dbUnits, costs } = problem;
  const { tool, calibrated, batchLetters, serialFraction } = costs;
  return {
    sizes: { queries, queryLetters, queryUnits, longestUnitLetters, dbLetters, dbBytes, dbUnits },
    segmentLetters,
    tool,
    constants: { ...calibrationSchema.parse(costs), batchLetters, serialFraction },
    calibrated,
    rangeSeconds: rangeAround(totalSeconds, costs),
    walltimeMargin: walltimeMargin(calibrated),
  };
}

/** Lets the model see the segments that a split would really get. It asks about the same ones many times. */
function withRealCuts(problem: Problem, cut: (shares: Shares) => QuerySegment[]): Problem {
  const known = new Map<string, number[]>();
  const segmentLetters = (split: Segmentation): number[] => {
    const key = `${split.querySegments} ${split.taperWidth}`;
    if (!known.has(key)) known.set(key, cut(queryShares(split)).map(({ searched }) => lettersIn(searched)));
    return known.get(key)!;
  };
  return { ...problem, segmentLetters };
}

/** Chooses a split from the sizes, cuts the queries, and predicts again from the segments as they really fell. */
export function decide(sizes: Problem, cluster: Cluster, constraints: Constraints, cut: (shares: Shares) => QuerySegment[]): Decision {
  const problem = withRealCuts(sizes, cut);
  const { winner, candidates, reason } = choose(problem, cluster, constraints);
  const segments = cut(queryShares(winner));
  const segmentLetters = segments.map(({ searched }) => lettersIn(searched));
  const largestQueryLetters = segmentLetters.reduce((most, letters) => Math.max(most, letters), 0);
  // Segments that share a batch search more letters, between them, than the file holds.
  const queryLetters = Math.max(problem.queryLetters, segmentLetters.reduce((sum, letters) => sum + letters, 0));
  const choice = evaluate({ ...problem, queryLetters }, cluster, winner, largestQueryLetters);
  const { strategy, querySegments, dbSegments, threads, predictedSeconds } = choice;
  const summary = {
    strategy,
    querySegments,
    dbSegments,
    threads,
    predictedSeconds,
    basis: basisOf(problem, segmentLetters, predictedSeconds.total),
    candidates: candidates.map(candidate => (candidate === winner ? choice : candidate)),
    reason,
  };
  return { choice, segments, largestQueryLetters, summary };
}
