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
  if (queries.restriction) return 'that needs each query by itself, and these cannot be split';
  return undefined;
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
  const costs = costsOn(cluster, hmmerCosts(command, sizes.queryLetters / sizes.queries));
  const formatSeconds = (dbSegments: number): number =>
    command.program === 'hmmscan' ? pressSeconds(targets, probe.version, dbSegments, cluster) : 0;
  // Threads scale worse than segments of the targets, so they are only for targets that stay whole.
  const ignoresThreads = targetRestriction(inspection) === undefined;
  return { ...sizes, formatSeconds, staging: 'never', costs: { ...costs, ignoresThreads } };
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
