import type { Cluster } from '../plan/cluster.js';
import { type Candidate, STRATEGIES, type Strategy } from '../plan/schema.js';
import { describeBytes, describeSeconds } from '../words.js';
import { place } from './placement.js';
import { type Prediction, predict } from './predict.js';
import type { Problem, Segmentation } from './problem.js';
import { intendedSegments } from './search-time.js';

/** Splitting only the queries keeps every byte of the output, which is worth this much time. */
export const IDENTICAL_PREFERENCE = 0.05;
/** Plans this close count as equally fast, and the one with fewer tasks wins. */
export const TIE = 0.005;
const MOST_WAVES = 64;

/** What the user, or the command's options, leave open. */
export interface Constraints {
  strategy?: Strategy;
  querySegments?: number;
  dbSegments?: number;
  threads?: number;
  /** Split the database only if asked to, or if no other plan fits the cluster. */
  avoidDbSplit?: boolean;
}

export interface Choice {
  winner: Candidate;
  /** The best plan of each strategy that the constraints allow. */
  candidates: Candidate[];
  reason: string;
}

export function strategyOf({ querySegments, dbSegments }: Pick<Segmentation, 'querySegments' | 'dbSegments'>): Strategy {
  return dbSegments === 1 ? 'query' : querySegments === 1 ? 'database' : 'hybrid';
}

export function evaluate(problem: Problem, cluster: Cluster, split: Segmentation, queryLetters?: number): Candidate {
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
    rejected: objectionTo(prediction, cluster),
  };
}

function objectionTo(prediction: Prediction, cluster: Cluster): string | undefined {
  if (prediction.slots === 0) return `a task needs ${describeBytes(prediction.privateBytes)}, more than a node has`;
  if (prediction.paging) {
    return `a node would hold ${describeBytes(prediction.residentBytes)} of database in ${describeBytes(prediction.cacheBytes)} of free memory, and page`;
  }
  const taskSeconds = prediction.taskSeconds + prediction.seconds.io / prediction.waves;
  if (taskSeconds > (cluster.maxWalltimeSeconds ?? Infinity) / 2) return `a task would take ${describeSeconds(taskSeconds)}, over half of maxWalltime`;
  return undefined;
}

/** Every count up to 16, then steps of an eighth: the time changes little between neighbours. */
function ladder(most: number): number[] {
  const counts = [];
  for (let count = 1; count < most; count = Math.max(count + 1, Math.floor(count * 1.125))) counts.push(count);
  return [...counts, most];
}

function powersOfTwo(most: number): number[] {
  return Array.from({ length: Math.floor(Math.log2(most)) + 1 }, (_, power) => 2 ** power);
}

/** Whole waves of query segments, each wave smaller than the last, for as long as the smallest can still be cut. */
function* tapered(problem: Problem, cluster: Cluster, threads: number, mostTasks: number): Generator<Segmentation> {
  const { queryLetters, queryUnits } = problem;
  const taperWidth = place(problem, cluster, { querySegments: queryUnits, dbSegments: 1, threads }, (queryLetters * threads) / cluster.cores).slots;
  for (let querySegments = 2 * taperWidth; taperWidth > 1 && querySegments <= Math.min(mostTasks, queryUnits); querySegments += taperWidth) {
    const split = { querySegments, dbSegments: 1, threads, taperWidth };
    if (intendedSegments(problem, split).at(-1)!.letters < queryLetters / queryUnits) return;
    yield split;
  }
}

function* segmentations(problem: Problem, cluster: Cluster, fixed: Constraints): Generator<Segmentation> {
  const mostThreads = problem.costs.serialFraction < 1 ? Math.min(cluster.coresPerNode, cluster.cores) : 1;
  for (const threads of fixed.threads ? [fixed.threads] : new Set([...powersOfTwo(mostThreads), mostThreads])) {
    const slots = Math.max(1, Math.floor(cluster.cores / threads));
    // Leave room in the queue for the merges, which are at most one for every two searches, and for the join.
    const mostTasks = Math.max(2, Math.min(slots * MOST_WAVES, ((cluster.maxQueuedTasks ?? Infinity) - 2) / 1.5));
    // Beside the ladder, try the counts that fill a whole number of waves exactly.
    const counts = (units: number, other: number): number[] => {
      const most = Math.max(Math.min(2, units), Math.min(units, Math.floor(mostTasks / other)));
      const filling = ladder(MOST_WAVES).map(waves => Math.floor((slots * waves) / other));
      return [...new Set([...ladder(most), ...powersOfTwo(most), ...filling.filter(count => count >= 1 && count <= most)])];
    };
    for (const dbSegments of fixed.dbSegments ? [fixed.dbSegments] : counts(problem.dbUnits, fixed.querySegments ?? 1)) {
      for (const querySegments of fixed.querySegments ? [fixed.querySegments] : counts(problem.queryUnits, dbSegments)) {
        yield { querySegments, dbSegments, threads };
      }
    }
    // Segments that the user counted are equal, as the user would expect.
    if (!fixed.querySegments && (fixed.dbSegments ?? 1) === 1) yield* tapered(problem, cluster, threads, mostTasks);
  }
}

const totalOf = (candidate: Candidate): number => candidate.predictedSeconds.total;
const sizeOf = (candidate: Candidate): number => candidate.querySegments * candidate.dbSegments * candidate.threads;

/** The fastest, passing over rejected plans unless there is no other. */
function bestOf(candidates: Candidate[]): Candidate {
  const sound = candidates.filter(candidate => !candidate.rejected);
  const pool = sound.length > 0 ? sound : candidates;
  const fastest = pool.reduce((least, candidate) => Math.min(least, totalOf(candidate)), Infinity);
  return pool.filter(candidate => totalOf(candidate) <= fastest * (1 + TIE)).reduce((a, b) => (sizeOf(b) < sizeOf(a) ? b : a));
}

/** Searches over query segments × database segments × threads, within the cluster's cores and memory. */
export function choose(problem: Problem, cluster: Cluster, constraints: Constraints = {}): Choice {
  const all = [...segmentations(problem, cluster, constraints)].map(split => evaluate(problem, cluster, split));
  const groups = STRATEGIES.map(strategy => all.filter(candidate => candidate.strategy === strategy));
  const candidates = groups.filter(group => group.length > 0).map(bestOf);

  const asked = candidates.find(candidate => candidate.strategy === constraints.strategy);
  if (asked) return { winner: asked, candidates, reason: `You asked for ${asked.strategy} segmentation.` };
  const fastest = bestOf(candidates);
  const identical = candidates.find(candidate => candidate.strategy === 'query' && (!candidate.rejected || fastest.rejected));
  if (identical && identical !== fastest && constraints.avoidDbSplit) return { winner: identical, candidates, reason: 'Only query segmentation is exact for this command.' };
  if (identical && identical !== fastest && totalOf(identical) <= totalOf(fastest) * (1 + IDENTICAL_PREFERENCE)) {
    const reason = `Query segmentation is within ${IDENTICAL_PREFERENCE * 100}% of the fastest plan, and needs no merge of hits.`;
    return { winner: identical, candidates, reason };
  }
  return { winner: fastest, candidates, reason: explain(fastest, candidates) };
}

const TERM_NAMES = { search: 'searching', io: 'I/O', communication: 'communication' } as const;

function explain(winner: Candidate, candidates: Candidate[]): string {
  const name = `${winner.strategy[0]!.toUpperCase()}${winner.strategy.slice(1)} segmentation`;
  const others = candidates.filter(candidate => candidate !== winner);
  if (others.length === 0) return `${name} is the only strategy open to this run.`;
  const rival = bestOf(others);
  if (rival.rejected && !winner.rejected) return `${name} is the only strategy that fits this cluster.`;
  const saving = (term: keyof typeof TERM_NAMES): number => rival.predictedSeconds[term] - winner.predictedSeconds[term];
  if (totalOf(rival) <= totalOf(winner)) return `${name} is as fast as ${rival.strategy} segmentation, with fewer tasks.`;
  const term = (['search', 'io', 'communication'] as const).reduce((a, b) => (saving(b) > saving(a) ? b : a));
  return `${name} is ${describeSeconds(totalOf(rival) - totalOf(winner))} faster than ${rival.strategy} segmentation, mainly by spending less on ${TERM_NAMES[term]}.`;
}
