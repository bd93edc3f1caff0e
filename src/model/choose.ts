import type { Cluster } from '../profile/cluster.js';
import { type Candidate, STRATEGIES, type Strategy } from '../run-folder/plan-schema.js';
import { describeBytes, describeSeconds } from '../words.js';
import { lowerBoundSeconds, type Prediction, predict } from './predict.js';
import type { Problem, Segmentation } from './problem.js';
import { type Constraints, segmentations } from './segmentations.js';

export type { Constraints };

/** Splitting only the queries is the most exact split, which is worth this much time. */
export const IDENTICAL_PREFERENCE = 0.05;
/** Plans this close count as equally fast, and the one with fewer tasks wins. */
export const TIE_TOLERANCE = 0.005;
/**
 * Shrinking waves make up for a slow node or an uneven file, however bad, which is worth this much
 * of the expected time.
 */
const TAPER_PREFERENCE = 0.015;

export interface Choice {
  winner: Candidate;
  /** The best plan of each strategy that the constraints allow. */
  candidates: Candidate[];
  reason: string;
}

export function strategyOf(split: Pick<Segmentation, 'querySegments' | 'dbSegments'>): Strategy {
  if (split.dbSegments === 1) return 'query';
  return split.querySegments === 1 ? 'database' : 'hybrid';
}

export function evaluate(
  problem: Problem,
  cluster: Cluster,
  split: Segmentation,
  queryLetters?: number,
): Candidate {
  const prediction = predict(problem, cluster, split, queryLetters);
  const { querySegments, dbSegments, threads, taperWidth } = split;
  return {
    strategy: strategyOf(split),
    querySegments,
    dbSegments,
    threads,
    taperWidth,
    predictedSeconds: prediction.seconds,
    paging: prediction.paging,
    staged: prediction.staged,
    rejected: reasonToReject(prediction, cluster),
  };
}

function reasonToReject(prediction: Prediction, cluster: Cluster): string | undefined {
  if (prediction.slots === 0) {
    return `a task needs ${describeBytes(prediction.privateBytes)}, more than a node has`;
  }
  if (prediction.paging) {
    return (
      `a node would hold ${describeBytes(prediction.residentBytes)} of database in ` +
      `${describeBytes(prediction.cacheBytes)} of free memory, and so read it again and again`
    );
  }
  const taskSeconds = prediction.taskSeconds + prediction.seconds.io / prediction.waves;
  if (taskSeconds > (cluster.maxWalltimeSeconds ?? Infinity) / 2) {
    return `a task would take ${describeSeconds(taskSeconds)}, more than half of maxWalltime`;
  }
  return undefined;
}

const totalOf = (candidate: Candidate): number => candidate.predictedSeconds.total;
const coresOf = (candidate: Candidate): number =>
  candidate.querySegments * candidate.dbSegments * candidate.threads;

function fastestSeconds(candidates: Candidate[]): number {
  return candidates.reduce((min, candidate) => Math.min(min, totalOf(candidate)), Infinity);
}

/** The fastest, passing over rejected plans unless there is no other. */
export function bestOf(candidates: Candidate[]): Candidate {
  const accepted = candidates.filter(candidate => !candidate.rejected);
  const pool = accepted.length > 0 ? accepted : candidates;

  const taperLimit = fastestSeconds(pool) * (1 + TAPER_PREFERENCE);
  const tapered = pool.filter(
    candidate => candidate.taperWidth && totalOf(candidate) <= taperLimit,
  );
  const finalists = tapered.length > 0 ? tapered : pool;

  const tieLimit = (1 + TIE_TOLERANCE) * fastestSeconds(finalists);
  const tied = finalists.filter(candidate => totalOf(candidate) <= tieLimit);
  return tied.reduce((a, b) => (coresOf(b) < coresOf(a) ? b : a));
}

/**
 * A large cluster allows tens of thousands of splits. Most are ruled out by a bound that costs far
 * less than a prediction.
 */
function evaluatePromising(
  problem: Problem,
  cluster: Cluster,
  splits: Segmentation[],
): Candidate[] {
  const bounds = splits.map(split => lowerBoundSeconds(problem, cluster, split));
  let limit = Infinity;
  const consider = (split: Segmentation): Candidate => {
    const candidate = evaluate(problem, cluster, split);
    if (!candidate.rejected) limit = Math.min(limit, totalOf(candidate) * (1 + TAPER_PREFERENCE));
    return candidate;
  };
  const minBound = bounds.reduce((min, bound) => Math.min(min, bound));
  const likeliest = bounds.indexOf(minBound);
  const first = consider(splits[likeliest]!);
  const found: Candidate[] = [];
  splits.forEach((split, at) => {
    if (at === likeliest) found.push(first);
    else if (bounds[at]! <= limit) found.push(consider(split));
  });
  return found;
}

/** Searches query segments × database segments × threads, within the cores and memory. */
export function choose(problem: Problem, cluster: Cluster, constraints: Constraints = {}): Choice {
  const all = segmentations(problem, cluster, constraints);
  const groups = STRATEGIES.map(strategy => all.filter(split => strategyOf(split) === strategy));
  const candidates = groups
    .filter(group => group.length > 0)
    .map(group => bestOf(evaluatePromising(problem, cluster, group)));

  const asked = candidates.find(candidate => candidate.strategy === constraints.strategy);
  if (asked) {
    return { winner: asked, candidates, reason: `You asked for ${asked.strategy} segmentation.` };
  }
  const fastest = bestOf(candidates);
  const identical = candidates.find(
    candidate => candidate.strategy === 'query' && (!candidate.rejected || fastest.rejected),
  );
  if (identical && identical !== fastest) {
    if (constraints.avoidDbSplit) {
      const reason = 'Only query segmentation is exact for this command.';
      return { winner: identical, candidates, reason };
    }
    if (totalOf(identical) <= totalOf(fastest) * (1 + IDENTICAL_PREFERENCE)) {
      const percent = IDENTICAL_PREFERENCE * 100;
      const reason =
        `Query segmentation is within ${percent}% of the fastest plan, ` +
        'and needs no merge of hits.';
      return { winner: identical, candidates, reason };
    }
  }
  return { winner: fastest, candidates, reason: explain(fastest, candidates) };
}

const STRATEGY_NAMES: Record<Strategy, string> = {
  query: 'Query segmentation',
  database: 'Database segmentation',
  hybrid: 'Hybrid segmentation',
};
/** A smaller lead would be shown as "0.0 s". */
const MIN_LEAD_SECONDS = 0.1;
const TERMS = ['search', 'io', 'communication'] as const;
const TERM_NAMES = { search: 'searching', io: 'I/O', communication: 'communication' } as const;

function explain(winner: Candidate, candidates: Candidate[]): string {
  const name = STRATEGY_NAMES[winner.strategy];
  const others = candidates.filter(candidate => candidate !== winner);
  if (others.length === 0) return `${name} is the only strategy possible for this run.`;
  const rival = bestOf(others);
  if (rival.rejected && !winner.rejected) {
    return `${name} is the only strategy that fits this cluster.`;
  }
  const leadSeconds = totalOf(rival) - totalOf(winner);
  if (leadSeconds <= 0) {
    return `${name} is as fast as ${rival.strategy} segmentation, with fewer tasks.`;
  }
  if (leadSeconds < MIN_LEAD_SECONDS) {
    return `${name} is about as fast as ${rival.strategy} segmentation.`;
  }
  const saving = (term: keyof typeof TERM_NAMES): number =>
    rival.predictedSeconds[term] - winner.predictedSeconds[term];
  const mainTerm = TERMS.reduce((a, b) => (saving(b) > saving(a) ? b : a));
  const lead = describeSeconds(leadSeconds);
  return (
    `${name} is ${lead} faster than ${rival.strategy} segmentation, ` +
    `mainly by spending less time on ${TERM_NAMES[mainTerm]}.`
  );
}
