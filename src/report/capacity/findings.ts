// What a capacity report found, beside its answer.
import type { Strategy } from '../../run-folder/plan-schema.js';
import { commandLine } from '../../shell.js';
import { counted, grouped } from '../../words.js';
import { capitalised, describeTime } from '../quantities.js';
import type { Capacity } from './analyse.js';
import { type Estimate, takesTwoPasses } from './estimate.js';
import { describeNextStep, describeOutcome, describeSize } from './phrases.js';
import { isSearch, type Question } from './question.js';
import { type ScalingLimit, totalOf } from './scaling.js';
import { fastestOf } from './splits.js';

const CAUSES: Record<ScalingLimit['cause'], string> = {
  repeated: 'each extra task or thread repeats part of the work',
  overhead: 'starting the tasks takes as long as before',
  idle: 'the work cannot be split finely or evenly enough, so some cores are idle',
  io: 'reading and preparing the input does not get faster',
  communication: 'merging the results does not get faster',
};

const SECOND_PASS_CAUSE =
  'merging and the second pass (a search of the best candidates) do not get faster';

/** `plans` are those that the limit was found among. */
function describeCause(limit: ScalingLimit, plans: Estimate[], question: Question): string {
  const next = fastestOf(plans.filter(({ cores }) => cores === limit.nextCores));
  const isSecondPass = limit.cause === 'communication' && takesTwoPasses(next, question);
  return isSecondPass ? SECOND_PASS_CAUSE : CAUSES[limit.cause];
}

/** For one strategy, or else for the fastest plans. A sentence without its capital letter. */
export function describeLimit(capacity: Capacity, question: Question, strategy?: Strategy): string {
  const { scaling, cluster, scalingLimit, scalingLimitByStrategy } = capacity;
  const limit = strategy ? scalingLimitByStrategy[strategy] : scalingLimit;
  const minCores = scaling[0]!.cores;
  const maxCores = scaling.at(-1)!.cores;
  if (minCores === maxCores) return 'one size cannot show whether more cores help. Raise --cores.';
  if (!limit) {
    return `more cores still help at ${counted(maxCores, 'core')}, the most that were tried.`;
  }

  const plans = scaling.filter(plan => !strategy || plan.strategy === strategy);
  const beyond = limit.cores > cluster.cores ? ', which is more than this cluster has' : '';
  return (
    `more cores stop helping at ${describeSize(limit)}${beyond}. ` +
    `${describeNextStep(limit)}, mainly because ${describeCause(limit, plans, question)}.`
  );
}

function describeTasks(plan: Estimate, question: Question): string {
  const { strategy, querySegments, dbSegments, threads } = plan;
  const count = counted(querySegments * dbSegments, 'task');
  const tasks = `${count} with ${counted(threads, 'thread')} each`;
  if (!isSearch(question)) return `This plan has ${tasks}.`;
  const queryPart = counted(querySegments, 'query segment');
  const dbPart = counted(dbSegments, 'database segment');
  return `This plan uses ${strategy} segmentation: ${queryPart} x ${dbPart}, or ${tasks}.`;
}

function splitFinding({ answer, cluster }: Capacity, question: Question): string {
  const tasks = describeTasks(answer, question);
  if (answer.cores >= cluster.cores) return tasks;
  const options = ['--cores', String(answer.cores)];
  if (cluster.nodeType) options.push('--node-type', cluster.nodeType);
  return `${tasks} To run at this size, add ${commandLine(options)} to "hpcgen plan".`;
}

function wholeClusterFinding(capacity: Capacity): string {
  const { plan } = capacity;
  const whole = `The whole cluster, ${describeSize(plan)},`;
  if (plan.rejected) return `${whole} has no plan that fits: ${plan.rejected}.`;
  const finding = `${whole} takes ${describeOutcome(plan, capacity)}.`;
  if (plan.coresUsed === plan.cores) return finding;
  return `${finding} The run uses ${grouped(plan.coresUsed)} of these cores.`;
}

/** For a deadline that nothing meets: what a larger cluster could do. */
function fastestFindings({ answer, scaling, cluster }: Capacity): string[] {
  const best = fastestOf(scaling);
  if (answer.basis !== 'deadline-unreachable' || best.cores <= cluster.cores) return [];
  const time = describeTime(totalOf(best));
  return [`The shortest time on any number of nodes is ${time}, on ${describeSize(best)}.`];
}

function growthFindings(capacity: Capacity, question: Question): string[] {
  const { growth, plan, deadline } = capacity;
  const larger = growth.filter(({ factor }) => factor > 1);
  const next = larger[0];
  if (!next) return [];
  const slowdown = (totalOf(next) / totalOf(plan)).toFixed(1);
  const finding =
    `On the whole cluster, a ${isSearch(question) ? 'database' : 'reference'} ` +
    `${next.factor} times as large takes ${slowdown} times as long: ` +
    `${describeOutcome(next, capacity)}.`;
  const late = deadline?.met && larger.find(row => totalOf(row) > deadline.seconds);
  if (!late) return [finding];
  return [`${finding} At ${late.factor} times the size, the whole cluster misses the deadline.`];
}

export function findingsOf(capacity: Capacity, question: Question): string[] {
  const { answer, cluster, nodeTypes } = capacity;
  const findings = [splitFinding(capacity, question)];
  if (nodeTypes.length > 1) {
    findings.push(
      `Of ${nodeTypes.length} node types, ${cluster.nodeType} is the fastest alone. ` +
        'The other figures in this report are for that type.',
    );
  }
  if (answer.cores !== cluster.cores) findings.push(wholeClusterFinding(capacity));
  findings.push(...fastestFindings(capacity));
  findings.push(capitalised(describeLimit(capacity, question)));
  findings.push(...growthFindings(capacity, question));
  return findings;
}
