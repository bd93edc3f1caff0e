import type { Problem } from '../../../model/problem.js';
import { InputError } from '../../../errors.js';
import type { Shares } from '../../../partition/balance.js';
import { untestedVersion } from '../../tested-versions.js';
import type { PlanRequest, SplitOptions } from '../../workload.js';
import { safestSplit, splitConstraints } from '../constraints.js';
import { costsOn } from '../costs.js';
import { type Decision, decideSplit, withFinerCut } from '../decide.js';
import type { QuerySegment } from '../queries.js';
import type { HmmerCommand } from './command.js';
import { hmmerCosts } from './costs.js';
import type { Queries } from './inputs/queries.js';
import type { Targets } from './inputs/targets.js';
import { pressSeconds } from './press.js';
import { type Probe, TESTED_HMMER } from './probe.js';
import { querySizes, targetSizes } from './sizes.js';

export interface Inspection {
  command: HmmerCommand;
  probe: Probe;
  queries: Queries;
  targets: Targets;
}

/** Why the targets cannot be split. */
function targetRestriction({ command, queries, targets }: Inspection): string | undefined {
  if (command.program === 'nhmmer') {
    return (
      'nhmmer cuts its targets into blocks that depend on all earlier targets, and ranks their ' +
      'hits together, so a segment could give other hits'
    );
  }
  const range = ['--restrictdb_stkey', '--restrictdb_n'].find(name => command.has(name));
  if (range) return `${range} selects targets from the whole file`;
  const stated = command.value('--tformat')?.toLowerCase() ?? 'fasta';
  if (targets.format === 'other' || stated !== 'fasta') {
    return 'hpcgen cuts only FASTA and HMMER3 models, and the targets are neither';
  }
  if (queries.restriction) {
    return 'its second pass needs each query by itself, and hpcgen cannot cut these queries';
  }
  return undefined;
}

/** Each thread keeps hits by its own count of targets, and kept hits set the widths of columns. */
export function threadsVaryWidths({ program, countsTargets }: HmmerCommand): boolean {
  return program !== 'nhmmer' && countsTargets;
}

/** Why more than one thread could change the output. */
function threadRestriction(
  { command, probe }: Inspection,
  split: SplitOptions,
): string | undefined {
  if (probe.unsplitThreads === undefined) return 'this HMMER was built without threads';
  if (command.program === 'nhmmer') {
    if (probe.unsplitThreads > 0) return undefined;
    return 'with threads, nhmmer cuts its targets into other blocks than with --cpu 0';
  }
  if (!split.identical) return undefined;
  return 'with threads, the widths of columns vary from run to run, which --identical forbids';
}

function allowedSplit(inspection: Inspection, notes: string[], request: PlanRequest): SplitOptions {
  const newerVersion = untestedVersion(TESTED_HMMER, inspection.probe.version);
  const split = newerVersion ? safestSplit(request.split, newerVersion, notes) : request.split;
  const restriction = threadRestriction(inspection, split);
  if (!restriction) return split;
  if ((split.threads ?? 1) > 1) {
    throw new InputError(`--threads ${split.threads}: ${restriction}; leave --threads out`);
  }
  return { ...split, threads: 1 };
}

export function problemOf(inspection: Inspection, { cluster }: PlanRequest): Problem {
  const { command, probe, queries, targets } = inspection;
  const sizes = { ...querySizes(queries), ...targetSizes(targets) };
  const meanQueryLetters = sizes.queryLetters / sizes.queries;
  const hasThreads = probe.unsplitThreads !== undefined;
  const costs = costsOn(cluster, hmmerCosts(command, meanQueryLetters, hasThreads));
  const formatSeconds = (dbSegments: number): number =>
    command.program === 'hmmscan' ? pressSeconds(targets, probe.version, dbSegments, cluster) : 0;
  const mapsDatabase = sizes.queries > 1;
  // A command without threads always writes the same bytes, so the planner adds none unasked.
  const ignoresThreads = (probe.unsplitThreads ?? 0) <= 1 && threadsVaryWidths(command);
  return {
    ...sizes,
    formatSeconds,
    staging: 'never',
    costs: { ...costs, mapsDatabase, ignoresThreads },
  };
}

/** Adds to `notes` why a split is ruled out. */
export function chooseSplit(
  problem: Problem,
  inspection: Inspection,
  notes: string[],
  request: PlanRequest,
): Decision {
  const { points, restriction } = inspection.queries;
  const split = allowedSplit(inspection, notes, request);
  const restrictions = {
    queries: restriction,
    database: targetRestriction(inspection),
    databaseIsExact: true,
  };
  const constraints = splitConstraints(split, restrictions, problem, notes);
  const cut = (shares: Shares): QuerySegment[] =>
    points.split(shares).map(span => ({ own: span, searched: span }));
  const { threads } = split;
  const decision = decideSplit(problem, request.cluster, { ...constraints, threads }, cut);
  return withFinerCut(decision, restriction ? undefined : points, request);
}
