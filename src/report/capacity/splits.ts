import { type Choice, choose, type Constraints } from '../../model/choose.js';
import type { Cluster } from '../../profile/cluster.js';
import type { Candidate, Strategy } from '../../run-folder/plan-schema.js';
import type { Question } from './question.js';

type Search = Pick<Question, 'problem' | 'strategies' | 'querySegments'>;
type TimedPlan = Pick<Candidate, 'predictedSeconds'> & { rejected?: string | null };

/** The fastest, passing over plans that do not fit the cluster unless there is no other. */
export function fastestOf<T extends TimedPlan>(plans: T[]): T {
  const accepted = plans.filter(({ rejected }) => !rejected);
  const pool = accepted.length > 0 ? accepted : plans;
  return pool.reduce((best, plan) =>
    plan.predictedSeconds.total < best.predictedSeconds.total ? plan : best,
  );
}

function bestWithin(
  { problem }: Search,
  cluster: Cluster,
  strategy: Strategy,
  fixed: Constraints,
): Candidate[] {
  const { candidates } = choose(problem, cluster, fixed);
  return candidates.filter(candidate => candidate.strategy === strategy);
}

/**
 * The planner's own search can take half a second on a large cluster, and a report needs dozens.
 * This varies one count at a time instead.
 */
function bestHybrid(search: Search, cluster: Cluster): Candidate[] {
  const maxSegments = Math.min(search.problem.queryUnits, 4 * cluster.cores);
  const tried: Candidate[] = [];
  function attempt(count: number, threads?: number): void {
    const querySegments = Math.max(2, Math.floor(Math.min(maxSegments, count)));
    tried.push(...bestWithin(search, cluster, 'hybrid', { querySegments, threads }));
  }
  if (search.problem.queryUnits < 2) return [];
  attempt(2);
  if (tried.length === 0) return [];
  // Threads and query segments stand in for each other, so one's best count depends on the other.
  for (const threads of new Set([1, fastestOf(tried).threads])) {
    for (let count = 4; count < 3 * maxSegments; count *= 3) attempt(count, threads);
  }
  attempt(fastestOf(tried).querySegments);
  const rough = fastestOf(tried);
  for (const factor of [0.5, 0.75, 1.5, 2]) attempt(factor * rough.querySegments, rough.threads);
  return [fastestOf(tried)];
}

/** The best plan of each strategy that the search allows. */
export function bestSplits(search: Search, cluster: Cluster): Candidate[] {
  return search.strategies.flatMap(strategy => {
    if (strategy === 'hybrid') return bestHybrid(search, cluster);
    const { querySegments } = search;
    const fixed = strategy === 'query' ? { dbSegments: 1, querySegments } : { querySegments: 1 };
    return bestWithin(search, cluster, strategy, fixed);
  });
}

/** What `hpcgen plan` would choose. */
export function plannersChoice(search: Search, cluster: Cluster): Choice {
  const { problem, strategies, querySegments } = search;
  const splitsQueries = strategies.includes('hybrid') || !strategies.includes('database');
  return choose(problem, cluster, {
    dbSegments: strategies.includes('database') ? undefined : 1,
    querySegments: splitsQueries ? querySegments : 1,
  });
}
