import { clustersOf, onNodeType } from '../../model/node-types.js';
import type { Problem } from '../../model/problem.js';
import type { Sizes, Strategy } from '../../run-folder/plan-schema.js';
import { type Answer, answerTo } from './answer.js';
import { type Estimate, estimateOf, estimatesOn } from './estimate.js';
import { askedOf, type Question, withChange } from './question.js';
import {
  coreCounts,
  type Estimator,
  fewestNodes,
  type ScalingLimit,
  scalingLimit,
  totalOf,
} from './scaling.js';
import { fastestOf, plannersChoice } from './splits.js';

// These types are the JSON of "hpcgen capacity", so their keys are a promise.

export interface Deadline {
  seconds: number;
  /** Whether the cluster has the nodes for it. */
  met: boolean;
  /**
   * On the fewest nodes, which may be more than the cluster has; and the same for the slow end of
   * the range.
   */
  fewestNodes: Estimate | null;
  fewestNodesWithMargin: Estimate | null;
}

export interface Capacity {
  report: 'capacity';
  tool: string;
  calibrated: boolean;
  sizes: Pick<Sizes, 'queries' | 'queryLetters' | 'dbLetters' | 'dbBytes'>;
  cluster: {
    name: string;
    nodeType: string | null;
    nodes: number;
    cores: number;
    coresPerNode: number;
    memoryPerNodeBytes: number;
  };
  pricePerCoreHour: number | null;
  /** Of the price and of every cost. */
  costUnit: string | null;
  answer: Answer;
  /** What "hpcgen plan" would choose on the whole cluster, and why. */
  plan: Estimate;
  reason: string;
  /** By cores, then by strategy. */
  scaling: Estimate[];
  scalingLimit: ScalingLimit | null;
  scalingLimitByStrategy: Partial<Record<Strategy, ScalingLimit | null>>;
  deadline: Deadline | null;
  growth: (Estimate & { factor: number; dbLetters: number; dbBytes: number })[];
  nodeTypes: (Estimate & { name: string; speed: number; memoryPerNodeBytes: number })[];
}

/** `known` are the estimates for the whole cluster. */
function cachingEstimator(question: Question, known: Estimate[]): Estimator {
  const cache = new Map([[question.cluster.cores, known]]);
  return cores => {
    if (!cache.has(cores)) cache.set(cores, estimatesOn(question, cores));
    return cache.get(cores)!;
  };
}

function deadlineOf(
  { cluster, deadlineSeconds: seconds }: Question,
  counts: number[],
  estimator: Estimator,
): Deadline | null {
  if (seconds === undefined) return null;
  const isInTime = (plan: Estimate): boolean => plan.predictedSeconds.total <= seconds;
  const isSurelyInTime = (plan: Estimate): boolean => plan.rangeSeconds[1] <= seconds;
  const fewest = fewestNodes(counts, cluster, estimator, isInTime);
  const withMargin = fewest && fewestNodes(counts, cluster, estimator, isSurelyInTime);
  return {
    seconds,
    met: fewest !== null && fewest.cores <= cluster.cores,
    fewestNodes: fewest,
    fewestNodesWithMargin: withMargin,
  };
}

function grownBy(factor: number, problem: Problem): Problem {
  const secondPass = problem.secondPass && {
    ...problem.secondPass,
    dbSequences: factor * problem.secondPass.dbSequences,
  };
  return {
    ...problem,
    dbLetters: factor * problem.dbLetters,
    dbBytes: factor * problem.dbBytes,
    dbUnits: Math.ceil(factor * problem.dbUnits),
    secondPass,
  };
}

function growthOf(question: Question, today: Estimate): Capacity['growth'] {
  const { cluster, growthFactors, hasQueries } = question;
  if (!hasQueries) return [];
  const factors = [...new Set([1, ...growthFactors])].sort((a, b) => a - b);
  return factors.map(factor => {
    const grown = withChange(question, problem => grownBy(factor, problem));
    const { dbLetters, dbBytes } = grown.problem;
    const estimate = factor === 1 ? today : fastestOf(estimatesOn(grown, cluster.cores));
    return { factor, dbLetters, dbBytes, ...estimate };
  });
}

function sizesOf({ problem, wording }: Question): Capacity['sizes'] {
  const { queries, queryLetters, dbLetters, dbBytes } = problem;
  if (!wording.database) return { queries, queryLetters, dbLetters: 0, dbBytes: 0 };
  return { queries, queryLetters, dbLetters, dbBytes };
}

interface FastestType {
  /** The question, asked of that type alone. */
  question: Question;
  nodeType: string | null;
  nodeTypes: Capacity['nodeTypes'];
}

/** With several node types, the report compares them, and goes on with the fastest. */
function onFastestType(asked: Question): FastestType {
  if (!asked.cluster.nodeTypes) return { question: asked, nodeType: null, nodeTypes: [] };
  const types = clustersOf(asked.cluster).map(({ name, speed, cluster }) => {
    const question = withChange(askedOf(asked, cluster), problem => onNodeType(problem, speed));
    const estimate = fastestOf(estimatesOn(question, cluster.cores));
    const row = { name, speed, memoryPerNodeBytes: cluster.memoryPerNodeBytes, ...estimate };
    return { question, row };
  });
  const nodeTypes = types.map(({ row }) => row);
  const fastest = fastestOf(nodeTypes);
  const { question } = types[nodeTypes.indexOf(fastest)]!;
  return { question, nodeType: fastest.name, nodeTypes };
}

export interface Analysis {
  capacity: Capacity;
  /** Each strategy's best plan on the answer's cores. */
  rivals: Estimate[];
}

export function analyseCapacity(asked: Question): Analysis {
  const { question, nodeType, nodeTypes } = onFastestType(asked);
  const { problem, cluster } = question;
  const { costs } = problem;
  const { cores, coresPerNode, memoryPerNodeBytes } = cluster;
  const { winner, candidates, reason } = plannersChoice(question, cluster);
  const plan = estimateOf(question, winner);
  const onWholeCluster = candidates.map(candidate => estimateOf(question, candidate));
  const estimator = cachingEstimator(question, onWholeCluster);

  const doublings = coreCounts(cluster, estimator, question.deadlineSeconds);
  const counts = [...new Set([...doublings, cores])].sort((a, b) => a - b);
  const limitOf = (strategy: Strategy): ScalingLimit | null =>
    scalingLimit(doublings.flatMap(estimator).filter(step => step.strategy === strategy));
  const known = {
    plan,
    scaling: counts.flatMap(estimator),
    scalingLimit: scalingLimit(doublings.map(count => fastestOf(estimator(count)))),
    deadline: deadlineOf(question, counts, estimator),
  };
  const fewestWithin = (seconds: number): Estimate | null =>
    fewestNodes(counts, cluster, estimator, estimate => totalOf(estimate) <= seconds);
  const answer = answerTo(question, known, fewestWithin);
  const capacity: Capacity = {
    report: 'capacity',
    answer,
    tool: costs.tool,
    calibrated: costs.calibrated,
    sizes: sizesOf(question),
    cluster: {
      name: question.clusterName,
      nodeType,
      nodes: plan.nodes,
      cores,
      coresPerNode,
      memoryPerNodeBytes,
    },
    pricePerCoreHour: question.price?.perCoreHour ?? null,
    costUnit: question.price?.unit ?? null,
    ...known,
    reason,
    scalingLimitByStrategy: Object.fromEntries(
      candidates.map(({ strategy }) => [strategy, limitOf(strategy)]),
    ),
    growth: growthOf(question, plan),
    nodeTypes: nodeTypes.map(type => (type.name === nodeType ? { ...type, ...plan } : type)),
  };
  return { capacity, rivals: estimator(answer.cores) };
}
