// The least-squares fit of the constants that a task's time is linear in.
import { sum, sumOf } from '../numbers.js';
import { type Observation, relativeError, type SearchSize, weightOf } from './observation.js';
import {
  amountsIn,
  LINEAR_CONSTANTS,
  type LinearConstant,
  NO_BATCHES,
  type TaskCosts,
  taskSeconds,
  type TaskSize,
} from './task-time.js';

/**
 * How strongly the earlier constants hold, against one observation. They decide only what the
 * observations cannot.
 */
const PRIOR_WEIGHT = 1e-3;
const SWEEPS = 3000;

/** The constants that these tasks can show. */
function fittableConstants(observations: Observation[], prior: TaskCosts): LinearConstant[] {
  const hidden: LinearConstant[] = [];
  // Unless some tasks ranked their hits and some did not, ranking cannot be told from aligning.
  // A first pass only ranks.
  const showsRanking =
    new Set(observations.map(({ ranked }) => ranked)).size > 1 ||
    observations.some(({ pass }) => pass === 1);
  if (!showsRanking) hidden.push('rankSecondsPerLetter');
  // An aligner's time does not grow with reads times reference, and one reference cannot show that.
  if (prior.batchLetters === NO_BATCHES) hidden.push('secondsPerPair', 'tracebackSecondsPerLetter');
  // Reading then grows with queries times database, as searching does, and cannot be told from it.
  // Nor can aligning, since HMMER, which reads so, has no hit list that fills.
  if (prior.readsPerQuery) {
    hidden.push('secondsPerDbLetter', 'tracebackSecondsPerLetter', 'rankSecondsPerLetter');
    // Left free, the cost of building a model would absorb that of a sample's hits.
    hidden.push('secondsPerQueryLetter');
  }
  return LINEAR_CONSTANTS.filter(name => !hidden.includes(name));
}

/** One constant in the least-squares fit. */
interface Term {
  name: LinearConstant;
  /** How much each observation's relative error grows with the constant. */
  column: number[];
  /** How strongly it is held to its earlier value. */
  stiffness: number;
  value: number;
  curvature: number;
}

function termsToFit(observations: Observation[], prior: TaskCosts, whole: SearchSize): Term[] {
  const wholeTasks = [1, 2, 16].map(segments => ({
    ...whole,
    dbLetters: whole.dbLetters / segments,
    ranked: segments > 1,
    threads: 1,
  }));
  const weights = observations.map(weightOf);
  const terms = fittableConstants(observations, prior).map(name => {
    const amountIn = (task: TaskSize): number => amountsIn(task, prior)[name];
    const column = observations.map(task => amountIn(task) / task.seconds);
    const inWhole = wholeTasks.map(task => amountIn(task) / (taskSeconds(task, prior) || 1));
    const stiffness = PRIOR_WEIGHT * Math.max(...column, ...inWhole) ** 2;
    const curvature = stiffness + sum(column.map((amount, at) => weights[at]! * amount ** 2));
    return { name, column, stiffness, value: prior[name], curvature };
  });
  return terms.filter(({ curvature }) => curvature > 0);
}

/**
 * Least squares of the relative errors, with no constant below zero, by coordinate descent. A
 * constant is held back by what it would do to the whole search too: one that hardly shows in the
 * samples must not be inflated to explain their noise.
 */
export function fitLinear(
  observations: Observation[],
  prior: TaskCosts,
  whole: SearchSize,
): { costs: TaskCosts; loss: number } {
  const weights = observations.map(weightOf);
  const errors = observations.map(task => relativeError(task, prior));
  const terms = termsToFit(observations, prior, whole);

  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const term of terms) {
      const { name, column, stiffness, value, curvature } = term;
      const slope = column.reduce(
        (total, amount, at) => total + weights[at]! * amount * errors[at]!,
        stiffness * (value - prior[name]),
      );
      term.value = Math.max(0, value - slope / curvature);
      column.forEach((amount, at) => {
        errors[at]! += amount * (term.value - value);
      });
    }
  }

  const misfit = sum(errors.map((error, at) => weights[at]! * error ** 2));
  const penalty = sumOf(terms, term => term.stiffness * (term.value - prior[term.name]) ** 2);
  const costs = { ...prior };
  for (const { name, value } of terms) costs[name] = value;
  return { costs, loss: misfit + penalty };
}
