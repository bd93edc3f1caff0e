import type { Problem } from '../../../model/problem.js';
import { nomineeRoomNotes, secondPassOf } from '../../../model/second-pass.js';
import type { Span } from '../../../partition/cut-points.js';
import type { Candidate } from '../../../run-folder/plan-schema.js';
import { untestedVersion } from '../../tested-versions.js';
import type { PlanRequest } from '../../workload.js';
import { safestSplit, splitConstraints, splitsDatabase } from '../constraints.js';
import { costsOn } from '../costs.js';
import { decideSplit, type Decision, withFinerCut } from '../decide.js';
import { stagingNotes } from '../staging-notes.js';
import type { BlastCommand } from './command.js';
import { blastCosts, hitSizes } from './costs.js';
import {
  batchesMatter,
  type QueryCutting,
  queryCutting,
  unsearchableBatchNotes,
} from './cut-queries.js';
import { mayStopEarly } from './early-stop.js';
import { caveatsOn, onePassRestrictionOn, orderCaveatOf, restrictionsOn } from './exactness.js';
import type { Inspection } from './inspect.js';
import { UNKNOWN_FORMAT } from './output-formats.js';
import type { BlastQueries } from './read-queries.js';
import type { Target } from './target.js';
import { TESTED_BLAST } from './tested-version.js';
import { fixedThreads, threadsRaceOnAliases } from './threads.js';
import { secondPassSizes, takesTwoPasses } from './two-pass/passes.js';

/** One finds its files by the database's path, and the other writes that path down. */
const UNSTAGED_OPTIONS = ['use_index', 'export_search_strategy'];
/** What the model is told of a query that is in a profile or a saved strategy. */
const ASSUMED_QUERY_LETTERS = 1000;

/**
 * Whether one task's output is passed on unread: it has no queries, or a layout that the join may
 * not know.
 */
function isVerbatim(
  command: BlastCommand,
  queries: BlastQueries,
  { querySegments, dbSegments }: Candidate,
  untested: boolean,
): boolean {
  if (command.format === UNKNOWN_FORMAT) return true;
  if (queries.records.end.records === 0 && !command.holdsQueries) return true;
  // SAM quotes the command, and formats 13 and 14 are made by the join.
  const needsJoin = command.formatNumber === 17 || command.format.taskFormat !== undefined;
  const isOneTask = querySegments * dbSegments === 1;
  return isOneTask && (untested || command.holdsQueries) && !needsJoin;
}

function problemOf(
  command: BlastCommand,
  { queries, target, version }: Inspection,
  cutting: QueryCutting,
  mayStage: boolean,
  { cluster }: PlanRequest,
): Problem {
  const isEmpty = queries.records.end.records === 0;
  const minLetters = command.holdsQueries ? ASSUMED_QUERY_LETTERS : 1;
  const costs = blastCosts(command, queries.longestLetters);
  const meanLetters = queries.records.end.letters / Math.max(1, queries.records.end.records);
  return {
    queries: Math.max(1, queries.records.end.records),
    queryLetters: Math.max(minLetters, queries.records.end.letters),
    queryUnits: cutting.points.count,
    longestUnitLetters: Math.max(minLetters, cutting.points.longestLetters),
    dbLetters: target.letters,
    dbBytes: target.bytes,
    dbUnits: isEmpty ? 1 : target.units.count,
    singleThreadSegments: threadsRaceOnAliases(version),
    volumeBytes: target.bytes / (target.staging.volumes ?? 1),
    staging: mayStage && !isEmpty ? undefined : 'never',
    formatSeconds: () => target.format?.seconds ?? 0,
    costs: costsOn(cluster, { ...costs, hits: hitSizes(command, meanLetters) }),
  };
}

/** Why tasks cannot read the database through copies on their nodes. */
function stagingObstacle(command: BlastCommand, target: Target): string | undefined {
  const option = UNSTAGED_OPTIONS.find(name => command.has(name));
  return option ? `-${option} needs its real path` : target.staging.obstacle;
}

export interface ChosenSplit {
  problem: Problem;
  decision: Decision;
  /** The queries of each merge task, if the search has two passes. */
  secondPassSpans?: Span[];
  /** Whether the searches that write the output have whole batches of the unsplit run. */
  wholeBatches: boolean;
  /** Whether one task's output is passed on unread. */
  verbatim: boolean;
  notes: string[];
}

function mayCutSecondPass(
  command: BlastCommand,
  queries: BlastQueries,
  request: PlanRequest,
): boolean {
  if (request.split.identical || command.format.merge === 'archive') return false;
  return !batchesMatter(command, queries, request);
}

/** The spans of the searches that write the output, and whether those are whole batches. */
function finalSearches(
  { queries }: Inspection,
  problem: Problem,
  { choice, segments }: Decision,
  cutting: QueryCutting,
  { cluster }: PlanRequest,
): { spans: Span[]; wholeBatches: boolean; twoPasses: boolean } {
  if (!problem.secondPass || choice.dbSegments === 1) {
    const spans = segments.map(({ searched }) => searched);
    return { spans, wholeBatches: cutting.wholeBatches, twoPasses: false };
  }
  const { tasks, cutsBatches } = secondPassOf(problem, cluster, choice.dbSegments);
  const points = cutsBatches ? queries.records : queries.batches;
  const spans = points.split(Math.min(tasks, points.count));
  return { spans, wholeBatches: !cutsBatches, twoPasses: true };
}

/** Has the model choose among the splits that keep this command's result. */
export function chooseSplit(
  command: BlastCommand,
  inspection: Inspection,
  request: PlanRequest,
): ChosenSplit {
  const { version, queries, target } = inspection;
  const { cluster } = request;
  const notes: string[] = [];
  const untestedReason = untestedVersion(TESTED_BLAST, version);
  const untested = untestedReason !== undefined;
  const split = untested ? safestSplit(request.split, untestedReason, notes) : request.split;

  const restrictions = restrictionsOn(command, target, queries, request);
  const hasTwoPasses = !restrictions.database && takesTwoPasses(command, inspection, request);
  const onlyNominates = hasTwoPasses && splitsDatabase(split) && target.units.count > 1;
  const canMerge =
    !onePassRestrictionOn(command, target, queries) && !command.format.keepsEveryQuery;
  const cutting = queryCutting(command, queries, request, {
    canDropQueries: !untested && (onlyNominates || canMerge),
    untested,
    stopsEarly: mayStopEarly(command, target),
    onlyNominates,
  });
  if (cutting.note) notes.push(cutting.note);

  const obstacle = stagingObstacle(command, target);
  const mayStage = !obstacle && !request.sample && command.format !== UNKNOWN_FORMAT;
  const problem = problemOf(command, inspection, cutting, mayStage, request);
  if (hasTwoPasses) {
    const mayCut = !untested && mayCutSecondPass(command, queries, request);
    problem.secondPass = secondPassSizes(command, inspection, mayCut, request);
  }
  const constraints = {
    ...splitConstraints(split, restrictions, problem, notes),
    threads: fixedThreads(command, inspection, split, notes),
    avoidDbSplit: !hasTwoPasses && orderCaveatOf(command, inspection) !== undefined,
  };
  const sharesBatches = cutting.wholeBatches && cutting.points !== queries.batches;
  const decision = withFinerCut(
    decideSplit(problem, cluster, constraints, cutting.cut),
    restrictions.queries || sharesBatches ? undefined : cutting.points,
    request,
  );
  const { choice } = decision;

  const { spans, wholeBatches, twoPasses } = finalSearches(
    inspection,
    problem,
    decision,
    cutting,
    request,
  );
  const cutsBatches = spans.length > 1 && !wholeBatches;
  notes.push(...caveatsOn(command, inspection, { ...choice, twoPasses, cutsBatches }, split));
  if (cutsBatches) notes.push(...unsearchableBatchNotes(command, spans, request));
  if (twoPasses) notes.push(...nomineeRoomNotes(problem, cluster));
  notes.push(...stagingNotes(problem, decision, cluster, obstacle));

  const verbatim = !choice.staged && isVerbatim(command, queries, choice, untested);
  const secondPassSpans = twoPasses ? spans : undefined;
  return { problem, decision, secondPassSpans, wholeBatches, verbatim, notes };
}
