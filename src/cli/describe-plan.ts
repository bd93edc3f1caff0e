import { relative } from 'node:path';
import { plannedOneJob } from '../launch/allocation/job-size.js';
import { schedulerOf } from '../launch/registry.js';
import { describeAmount } from '../report/quantities.js';
import type { Candidate, Plan, Way } from '../run-folder/plan-schema.js';
import { counted, describeSeconds, grouped } from '../words.js';
import { describeNodeTypes } from './describe-node-types.js';
import { tableLines } from '../table.js';

const TWO_PASSES =
  'The database is searched in two passes: each segment lists its best subjects, ' +
  'and the merge tasks run your command on those (the second pass).';
const HEADINGS = ['  strategy', 'queries x database', 'search', 'I/O', 'communication', 'total'];

/** A path as the user would type it. */
export function shortPath(path: string): string {
  const near = relative(process.cwd(), path) || '.';
  if (near.startsWith('..')) return path;
  return near.startsWith('-') ? `./${near}` : near;
}

function describeRange({ basis }: Plan): string {
  const range = basis.rangeSeconds.map(describeSeconds).join(' to ');
  const caveat = basis.calibrated
    ? ''
    : '. This prediction is uncalibrated; "hpcgen calibrate" makes it more accurate';
  const margin = basis.fixedWalltimeSeconds
    ? `Tasks request ${describeSeconds(basis.fixedWalltimeSeconds)} each.`
    : `Tasks request ${basis.walltimeMargin} times their predicted time.`;
  if (basis.guessed) {
    return `These times are only a guess until "hpcgen calibrate" measures the command. ${margin}`;
  }
  return `Expect ${range}, not counting queue waits${caveat}. ${margin}`;
}

function describeCommunication({ candidates }: Plan): string {
  const splitsDatabase = candidates.some(({ dbSegments }) => dbSegments > 1);
  const secondPass = splitsDatabase ? ', including any second pass over a split database' : '';
  return `"communication" is the time to merge and join the results${secondPass}.`;
}

function rowOf(candidate: Candidate, plan: Plan): string[] {
  const { strategy, querySegments, dbSegments, threads } = candidate;
  const { search, io, communication, total } = candidate.predictedSeconds;
  const mark = strategy === plan.strategy ? '*' : ' ';
  let split = `${grouped(querySegments)} x ${grouped(dbSegments)}`;
  if (threads > 1) split += `, ${threads} threads`;
  return [`${mark} ${strategy}`, split, ...[search, io, communication, total].map(describeSeconds)];
}

function describeRejection({ strategy, rejected }: Candidate, plan: Plan): string {
  if (strategy === plan.strategy) return `Warning: with this plan, ${rejected}.`;
  return `Rejected ${strategy} segmentation: ${rejected}.`;
}

interface JobRequest {
  nodes: number;
  coresPerNode: number;
  memoryPerNodeBytes: number;
  walltimeSeconds: number;
}

function oneJobOf(plan: Plan): JobRequest | undefined {
  if (!plan.cluster.oneJob) return undefined;
  const { nodes, resources } = plannedOneJob(schedulerOf(plan).batch!, plan);
  const { cores, memoryBytes, walltimeSeconds } = resources;
  return {
    nodes,
    coresPerNode: cores,
    memoryPerNodeBytes: Math.floor(memoryBytes),
    walltimeSeconds,
  };
}

function describeWays({ ways, cluster }: Plan): string[] {
  if (!ways) return [];
  const { queueWaitSeconds, arrays, oneJob } = ways;
  const rowFor = (name: string, way: Way, isChosen: boolean): string[] => [
    `${isChosen ? '*' : ' '} ${name}`,
    String(way.waits),
    describeSeconds(way.seconds),
    describeAmount(way.coreHours),
  ];
  const rows = [
    ['  way to run', 'waits', 'time', 'core-hours'],
    rowFor('job arrays', arrays, !cluster.oneJob),
    rowFor('--one-job', oneJob, Boolean(cluster.oneJob)),
  ];
  const cheaper = arrays.coreHours < oneJob.coreHours ? 'job arrays are' : 'one job is';
  return [
    '',
    `If each job waits ${describeSeconds(queueWaitSeconds)} in the queue:`,
    ...tableLines(rows),
    `One job finishes sooner, unless the site makes large jobs wait longer; ${cheaper} cheaper.`,
  ];
}

function describeStages(plan: Plan): string {
  const stages = plan.stages.map(({ name, tasks }) => `${name} (${counted(tasks, 'task')})`);
  const job = oneJobOf(plan);
  let place = `on up to ${counted(plan.cluster.cores, 'core')}`;
  if (job) {
    const size = `${counted(job.nodes, 'node')} with ${counted(job.coresPerNode, 'core')} each`;
    place = `in one job of ${size}, for up to ${describeSeconds(job.walltimeSeconds)}`;
  }
  return `Stages: ${stages.join(', ')}, ${place}.`;
}

export function describePlan(plan: Plan): string {
  const rows = plan.candidates.map(candidate => rowOf(candidate, plan));
  const rejected = plan.candidates.filter(candidate => candidate.rejected);
  return [
    ...describeNodeTypes(plan),
    ...tableLines([HEADINGS, ...rows]),
    '',
    describeCommunication(plan),
    plan.reason,
    describeRange(plan),
    ...rejected.map(candidate => describeRejection(candidate, plan)),
    ...plan.notes,
    ...(plan.basis.secondPassLetters ? [TWO_PASSES] : []),
    describeStages(plan),
    ...describeWays(plan),
  ].join('\n');
}

/**
 * What `--json` prints. Its keys are a promise to programs, so they are listed here rather than
 * taken from plan.json.
 */
export function planAsJson(plan: Plan): string {
  const stages = plan.stages.map(
    ({ name, tasks, cores, memoryBytes, walltimeSeconds, scratchBytes }) => ({
      name,
      tasks,
      cores,
      memoryBytes,
      walltimeSeconds,
      scratchBytes,
    }),
  );
  const json = {
    strategy: plan.strategy,
    querySegments: plan.querySegments,
    dbSegments: plan.dbSegments,
    threads: plan.threads,
    staged: plan.staged ?? false,
    predictedSeconds: plan.predictedSeconds,
    rangeSeconds: plan.basis.rangeSeconds,
    calibrated: plan.basis.calibrated,
    walltimeMargin: plan.basis.walltimeMargin,
    reason: plan.reason,
    candidates: plan.candidates,
    nodeTypes: plan.nodeTypes,
    nodeTypeCandidates: plan.nodeTypeCandidates,
    notes: plan.notes,
    stages,
    tools: plan.tools,
    scheduler: plan.cluster.scheduler,
    cores: plan.cluster.cores,
    oneJob: oneJobOf(plan),
    ways: plan.ways,
    runFolder: plan.runFolder,
    output: plan.output.path,
  };
  return JSON.stringify(json, undefined, 2);
}
