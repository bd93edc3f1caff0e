// Planning for a simple tool: one that treats each record of its input by itself, and has no
// database. test/support/plugins/upcase.js is such a tool.
import type { Problem } from '../model/problem.js';
import type { Shares } from '../partition/balance.js';
import type { CutPoints, Span } from '../partition/cut-points.js';
import type { Cluster } from '../profile/cluster.js';
import type { Stage } from '../run-folder/plan-schema.js';
import { readCosts } from './reads/aligner.js';
import { evenCut, refuseDatabaseSplit } from './reads/chunks.js';
import { splitConstraints } from './search/constraints.js';
import { costsOn, type ToolCosts } from './search/costs.js';
import { decideSplit, type Decision } from './search/decide.js';
import type { QuerySegment } from './search/queries.js';
import { computeResources } from './search/stages.js';
import type { PlanRequest, WorkloadPlan } from './workload.js';

export interface SimpleCosts {
  /** Names the tool in a profile's `model.tools`. */
  tool: string;
  secondsPerLetter: number;
  /** For one task. */
  memoryBytes: number;
}

/** The costs of a tool that uses one core, and whose time grows with its input. */
export function recordCosts({ tool, secondsPerLetter, memoryBytes }: SimpleCosts): ToolCosts {
  return readCosts({
    tool,
    secondsPerQueryLetter: secondsPerLetter,
    secondsPerDbLetter: 0,
    ignoresThreads: true,
    privateBytes: () => memoryBytes,
  });
}

export interface RecordSplit {
  /** The model's part of the plan. */
  summary: Decision['summary'] & Pick<WorkloadPlan, 'notes'>;
  /** Task i takes the records from `bounds[i]` up to but not including `bounds[i + 1]`. */
  bounds: number[];
  /** The same as places in the file, if the input has `points`. */
  spans: Span[];
  /** The number of tasks of the stage that does the work, and what each asks for. */
  stage: Pick<Stage, 'tasks'> & ReturnType<typeof computeResources>;
}

export interface RecordInput {
  records: number;
  letters: number;
  /** Where the file can be cut. Without them, the records are taken as equal. */
  points?: CutPoints;
}

export function recordProblem(input: RecordInput, costs: ToolCosts, cluster: Cluster): Problem {
  // The model divides by its sizes, so none may be 0.
  const records = Math.max(1, input.records);
  const letters = Math.max(records, input.letters);
  const points = input.points?.count ? input.points : undefined;
  return {
    queries: records,
    queryLetters: letters,
    queryUnits: points?.count ?? records,
    longestUnitLetters: points?.longestLetters ?? letters / records,
    dbLetters: 1,
    dbBytes: 1,
    dbUnits: 1,
    staging: 'never',
    costs: costsOn(cluster, costs),
  };
}

/** Chooses how many tasks share the records, within the user's options. */
export function splitRecords(
  request: PlanRequest,
  input: RecordInput,
  costs: ToolCosts,
): RecordSplit {
  refuseDatabaseSplit(request, `${costs.tool} has none`);
  const { cluster, split } = request;
  const { points } = input;
  const problem = recordProblem(input, costs, cluster);
  const notes: string[] = [];
  const constraints = splitConstraints({ ...split, dbSegments: 1 }, {}, problem, notes);
  const threads = costs.ignoresThreads ? 1 : split.threads;
  const cut = points?.count ? cutAt(points) : evenCut(problem);
  const decision = decideSplit(problem, cluster, { ...constraints, threads }, cut);

  const ends = decision.segments.map(({ own }) => (points ? own.end.records : own.end.offset));
  const spans = points?.count === 0 ? points.split(1) : decision.segments.map(({ own }) => own);
  return {
    summary: { ...decision.summary, notes },
    bounds: [0, ...ends.map(end => Math.min(end, input.records))],
    spans,
    stage: { tasks: ends.length, ...computeResources(problem, decision, cluster) },
  };
}

function cutAt(points: CutPoints): (shares: Shares) => QuerySegment[] {
  return shares => points.split(shares).map(span => ({ own: span, searched: span }));
}
