import { type Choice, choose, type Constraints, evaluate } from '../../model/choose.js';
import { compareNodeTypes } from '../../model/compare-types.js';
import { isReliable, rangeAround } from '../../model/predict.js';
import type { Problem, Segmentation } from '../../model/problem.js';
import { walltimeMargin } from '../../model/resources.js';
import { evaluateSpan, type PredictedPart, segmentShares } from '../../model/span.js';
import { queryShares } from '../../model/taper.js';
import { largest, sum, sumOf } from '../../numbers.js';
import type { Shares } from '../../partition/balance.js';
import type { CutPoints } from '../../partition/cut-points.js';
import { calibrationSchema } from '../../profile/calibration.js';
import type { Cluster } from '../../profile/cluster.js';
import type { Basis, Candidate, Plan, Strategy } from '../../run-folder/plan-schema.js';
import type { PlanRequest } from '../workload.js';
import { finerSegments } from './cut-finer.js';
import { lettersIn, type QuerySegment } from './queries.js';

export interface Decision {
  choice: Candidate;
  segments: QuerySegment[];
  largestQueryLetters: number;
  /** What each node type searches, if the cluster lists any. */
  parts?: PredictedPart[];
  /** The model's part of the plan. */
  summary: Pick<
    Plan,
    | 'strategy'
    | 'querySegments'
    | 'dbSegments'
    | 'threads'
    | 'staged'
    | 'predictedSeconds'
    | 'basis'
    | 'candidates'
    | 'reason'
    | 'nodeTypes'
    | 'nodeTypeCandidates'
  >;
}

type Cut = (shares: Shares) => QuerySegment[];

function searchedLetters(segments: QuerySegment[]): number[] {
  return segments.map(({ searched }) => lettersIn(searched));
}

function basisOf(problem: Problem, segmentLetters: number[], totalSeconds: number): Basis {
  const { costs } = problem;
  const { tool, calibrated, batchLetters } = costs;
  const { scanSerialFraction, readsPerQuery, segmentDbPasses } = costs;
  const unfitted = { batchLetters, scanSerialFraction, readsPerQuery, segmentDbPasses };
  return {
    sizes: {
      queries: problem.queries,
      queryLetters: problem.queryLetters,
      queryUnits: problem.queryUnits,
      longestUnitLetters: problem.longestUnitLetters,
      dbLetters: problem.dbLetters,
      dbBytes: problem.dbBytes,
      dbUnits: problem.dbUnits,
      singleThreadSegments: problem.singleThreadSegments,
      secondPass: problem.secondPass,
      reads: problem.reads,
    },
    segmentLetters,
    tool,
    constants: { ...calibrationSchema.parse(costs), ...unfitted },
    calibrated,
    rangeSeconds: rangeAround(totalSeconds, problem),
    walltimeMargin: walltimeMargin(isReliable(problem)),
  };
}

/** Lets the model see the segments that a split would really get. They are cached for speed. */
export function withRealCuts(problem: Problem, cut: Cut): Problem {
  const known = new Map<string, number[]>();
  const segmentLetters = (split: Segmentation): number[] => {
    const key = `${split.querySegments} ${split.taperWidth}`;
    if (!known.has(key)) known.set(key, searchedLetters(cut(queryShares(split))));
    return known.get(key)!;
  };
  return { ...problem, segmentLetters };
}

/** `choice` is the winner as predicted from its real segments. */
function decisionFor(
  problem: Problem,
  { winner, candidates, reason }: Choice,
  choice: Candidate,
  segments: QuerySegment[],
): Decision {
  const { strategy, querySegments, dbSegments, threads, staged, predictedSeconds } = choice;
  const segmentLetters = searchedLetters(segments);
  const summary = {
    strategy,
    querySegments,
    dbSegments,
    threads,
    staged,
    predictedSeconds,
    basis: basisOf(problem, segmentLetters, predictedSeconds.total),
    candidates: candidates.map(candidate => (candidate === winner ? choice : candidate)),
    reason,
  };
  return { choice, segments, largestQueryLetters: largest(segmentLetters), summary };
}

function decideAmongTypes(
  problem: Problem,
  cluster: Cluster,
  constraints: Constraints,
  cut: Cut,
): Decision {
  const lettersFor = (shares: Shares): number[] => searchedLetters(cut(shares));
  const { winner, options } = compareNodeTypes(problem, cluster, constraints, lettersFor);
  const spansTypes = winner.parts.length > 1;
  const segments = cut(spansTypes ? segmentShares(winner.parts) : queryShares(winner.candidate));
  const segmentLetters = searchedLetters(segments);
  const { parts, candidate: choice } = evaluateSpan(problem, cluster, winner.parts, segmentLetters);
  const decision = decisionFor(problem, { ...winner, winner: winner.candidate }, choice, segments);
  const nodeTypes = parts.map(({ type, split, queryLetters }) => ({
    name: type.name,
    speed: type.speed,
    cores: type.cluster.cores,
    querySegments: split.querySegments,
    queryLetters,
  }));
  const nodeTypeCandidates = options.map(option => ({
    nodeTypes: option.parts.map(({ type }) => type.name),
    cores: sumOf(option.parts, ({ type }) => type.cluster.cores),
    chosen: option === winner,
    ...(option === winner ? choice : option.candidate),
  }));
  return { ...decision, parts, summary: { ...decision.summary, nodeTypes, nodeTypeCandidates } };
}

/** Chooses a split from the sizes, cuts the queries, and predicts again from the real segments. */
export function decideSplit(
  sizes: Problem,
  cluster: Cluster,
  constraints: Constraints,
  cut: Cut,
): Decision {
  const problem = withRealCuts(sizes, cut);
  if (cluster.nodeTypes) return decideAmongTypes(problem, cluster, constraints, cut);
  const chosen = choose(problem, cluster, constraints);
  const segments = cut(queryShares(chosen.winner));
  const segmentLetters = searchedLetters(segments);
  // Segments that share a batch search more letters, between them, than the file holds.
  const queryLetters = Math.max(problem.queryLetters, sum(segmentLetters));
  const searched = { ...problem, queryLetters };
  const choice = evaluate(searched, cluster, chosen.winner, largest(segmentLetters));
  return decisionFor(problem, chosen, choice, segments);
}

/** The earlier plan's split, with finer query segments. `points` are where those may end. */
export function withFinerCut(
  decision: Decision,
  points: CutPoints | undefined,
  { finerCut }: PlanRequest,
): Decision {
  if (!finerCut) return decision;
  // Each node type has a run of consecutive segments, which a cut would shift.
  const segments = finerSegments((decision.parts?.length ?? 1) > 1 ? undefined : points, finerCut);
  const querySegments = segments.length;
  const { dbSegments, staged, basis } = finerCut.run.plan;
  const strategy: Strategy = dbSegments > 1 ? 'hybrid' : 'query';
  const changes = { strategy, querySegments, staged };
  const segmentLetters = searchedLetters(segments);
  return {
    choice: { ...decision.choice, ...changes, taperWidth: undefined },
    segments,
    largestQueryLetters: largest(segmentLetters),
    parts: decision.parts?.map(part => ({ ...part, split: { ...part.split, querySegments } })),
    summary: { ...decision.summary, ...changes, basis: { ...basis, segmentLetters } },
  };
}
