import { dirname, resolve } from 'node:path';
import { bash, fillBash } from '../../bash-template.js';
import type { Problem } from '../../model/problem.js';
import { resourcesFor } from '../../model/resources.js';
import { fingerprint } from '../../run-folder/fingerprint.js';
import type { Stage } from '../../run-folder/plan-schema.js';
import { PARTITIONS } from './mapper/index-file.js';
import { MAX_SUFFIXES } from './mapper/sort-suffixes.js';
import { refuseOverwritingInputs, resolveOutput } from '../output.js';
import { readCosts } from '../reads/aligner.js';
import { evenCut, refuseDatabaseSplit } from '../reads/chunks.js';
import { NODE_BYTES } from '../reads/read-sizes.js';
import { cappedLetters, estimateLetters } from '../reads/reference-file.js';
import { splitConstraints } from '../search/constraints.js';
import { costsOn } from '../search/costs.js';
import { decideSplit, type Decision } from '../search/decide.js';
import { computeResources } from '../search/stages.js';
import { type PlanRequest, RUN_TASK, type WorkloadPlan } from '../workload.js';
import { PACKED, refuseClearlyTooLarge, SORTED } from './build-index.js';
import { indexCommand } from './index-command.js';

const BYTES_PER_SUFFIX = 11;
const START_SECONDS = 0.3;
const PACK_SECONDS_PER_LETTER = 1e-8;

export interface IndexSettings {
  reference: string;
  /** For each task, the share of the suffixes at which it ends. */
  ends: number[];
}

const packSeconds = (letters: number): number => START_SECONDS + PACK_SECONDS_PER_LETTER * letters;

/** The work as the model sees it: each suffix is a query, and each partition a unit of them. */
export function describeProblem(
  letters: number,
  { cluster }: Pick<PlanRequest, 'cluster'>,
): Problem {
  const costs = readCosts({
    tool: 'index',
    secondsPerQueryLetter: 1.2e-7,
    secondsPerDbLetter: 8e-9,
    startSeconds: START_SECONDS,
    joinSecondsPerLetter: 8e-9,
    ignoresThreads: true,
    privateBytes: suffixes => NODE_BYTES + BYTES_PER_SUFFIX * Math.min(MAX_SUFFIXES, suffixes),
  });
  const queryUnits = Math.min(letters, PARTITIONS);
  return {
    queries: letters,
    queryLetters: letters,
    queryUnits,
    longestUnitLetters: letters / queryUnits,
    dbLetters: letters,
    dbBytes: letters,
    dbUnits: 1,
    formatSeconds: () => packSeconds(letters),
    staging: 'never',
    costs: costsOn(cluster, costs),
  };
}

function indexStages(
  problem: Problem,
  decision: Decision,
  outputPath: string,
  { cluster }: PlanRequest,
): Stage[] {
  const smallTask = (seconds: number): ReturnType<typeof resourcesFor> =>
    resourcesFor({ seconds, privateBytes: 2 * NODE_BYTES }, cluster);
  return [
    {
      name: 'pack',
      description: 'it packs the reference, and counts its suffixes by prefix.',
      role: 'prepare',
      tasks: 1,
      body: RUN_TASK,
      outputs: PACKED,
      ...smallTask(packSeconds(problem.dbLetters)),
    },
    {
      name: 'sort',
      description: 'each sorts the suffixes of a group of prefixes.',
      role: 'compute',
      tasks: decision.segments.length,
      body: RUN_TASK,
      outputs: SORTED,
      needs: { stage: 'pack', tasks: 'all' },
      ...computeResources(problem, decision, cluster),
    },
    {
      name: 'join',
      description: 'it joins the groups into the index.',
      role: 'merge',
      tasks: 1,
      body: fillBash('suffix/join-index.sh', {
        outputFolder: dirname(outputPath),
        runTask: bash(RUN_TASK),
      }),
      outputs: ['notes'],
      products: [outputPath],
      needs: { stage: 'sort', tasks: 'all' },
      alsoReads: 'pack',
      ...smallTask(5 * decision.choice.predictedSeconds.communication),
    },
  ];
}

export async function planIndex(request: PlanRequest): Promise<WorkloadPlan> {
  const { cluster } = request;
  const command = indexCommand(request.command);
  refuseDatabaseSplit(
    request,
    'an index is split by the prefixes of its suffixes, which --query-segments counts',
  );
  const reference = resolve(request.workingDirectory, command.reference);
  const letters = await estimateLetters(reference, command.reference);
  refuseClearlyTooLarge(cappedLetters(letters, reference), command.reference);
  const output = resolveOutput(command.output, 'index', request);
  const inputs = [{ ...fingerprint(reference), holdsQueries: true }];
  refuseOverwritingInputs(output.path, inputs);

  const problem = describeProblem(letters, request);
  const notes: string[] = [];
  const constraints = splitConstraints({ ...request.split, dbSegments: 1 }, {}, problem, notes);
  const decision = decideSplit(problem, cluster, { ...constraints, threads: 1 }, evenCut(problem));
  const settings: IndexSettings = {
    reference,
    ends: decision.segments.map(({ own }) => own.end.offset / problem.queryUnits),
  };
  return {
    ...decision.summary,
    reason: 'Each task sorts the suffixes of a group of prefixes.',
    tools: [],
    inputs,
    output,
    notes,
    stages: indexStages(problem, decision, output.path, request),
    settings,
  };
}
