// A task that ran out of the longest time allowed is cut smaller. The run is planned again with
// finer query segments there, and the tasks whose segments stay the same keep their results.
import { copyFileSync, linkSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { causeOf, InputError, RunError } from '../errors.js';
import { hpcgenVersion } from '../installation.js';
import type { Cut } from '../launch/scheduler.js';
import { TASK_AREAS, writeScripts } from '../launch/scripts/write-scripts.js';
import { upTo } from '../numbers.js';
import { writeJson } from '../run-folder/atomic-write.js';
import { refuseChangedInputs } from '../run-folder/fingerprint.js';
import type { Plan, Stage } from '../run-folder/plan-schema.js';
import { listFolder, type PendingStage } from '../run-folder/records.js';
import { replaceFiles } from '../run-folder/replacement.js';
import { RunFolder, shardOf } from '../run-folder/run-folder.js';
import { counted } from '../words.js';
import { toolNamed } from '../workloads/registry.js';
import { CannotCut } from '../workloads/search/cut-finer.js';
import { QUERY_COPY, QUERY_TABLE, readSegments } from '../workloads/search/task-queries.js';
import type { WorkloadPlan } from '../workloads/workload.js';
import { DRAFT_PREFIX, extendInventory, userInputs } from './draft.js';
import { environmentAfterSetup } from './environment.js';

/** If more of a cut's pieces than this run out of time too, it is not the queries that take it. */
const MAX_OVERLONG_SHARE = 0.5;
const MIN_FUTILE_PIECES = 3;

async function planFiner(
  run: RunFolder,
  segments: number[],
  folder: string,
): Promise<WorkloadPlan> {
  const { command, cluster, workingDirectory, runFolder, split, dbSegments, threads } = run.plan;
  refuseChangedInputs(run.plan.inputs);
  const workload = await toolNamed(run.plan.workload).load();
  const { environment } = await environmentAfterSetup(cluster.setup, workingDirectory);
  return workload.plan({
    command,
    split: { ...split, dbSegments, threads },
    cluster,
    workingDirectory,
    environment,
    runFolder,
    draftFolder: folder,
    finerCut: { run, segments },
  });
}

/** What must be as it was, for a finished task's result to hold. Scripts differ in their counts. */
function sameWorkOf(plan: WorkloadPlan): unknown {
  const stages = plan.stages.filter(({ role }) => role !== 'prepare');
  const scripts = stages.map(({ name, body, outputs }) => [
    name,
    body.replace(/\d+/g, ''),
    outputs,
  ]);
  const { tools, dbSegments, threads, output, basis } = plan;
  const work = [tools, userInputs(plan), dbSegments, threads, output, basis.secondPassLetters];
  return JSON.parse(JSON.stringify([...work, scripts]));
}

/** The first plan's request for time has proved too small, so a piece asks for no less. */
function withEarlierRequest(stage: Stage, earlier: Plan): Stage {
  const before = earlier.stages.find(({ name }) => name === stage.name);
  if (!before || stage.role !== 'compute') return stage;
  const { walltimeSeconds, expectedSeconds } = before;
  const nodeTypes = stage.nodeTypes?.map(type => ({ ...type, walltimeSeconds, expectedSeconds }));
  return { ...stage, walltimeSeconds, expectedSeconds, nodeTypes };
}

function planWith(earlier: Plan, work: WorkloadPlan, cutSegments: number): Plan {
  const { strategy, querySegments, basis, settings } = work;
  const first = earlier.cut ?? earlier;
  const pieces = querySegments - earlier.querySegments + cutSegments;
  return {
    ...earlier,
    strategy,
    querySegments,
    basis,
    settings,
    stages: work.stages.map(stage => withEarlierRequest(stage, earlier)),
    cut: { querySegments: first.querySegments, settings: first.settings, pieces },
  };
}

/** For each earlier query segment, its new number. Undefined if it was cut. */
function newSegmentNumbers(run: RunFolder, draft: RunFolder): (number | undefined)[] {
  const keyOf = ({ offset, bytes }: { offset: number; bytes: number }): string =>
    `${offset} ${bytes}`;
  const rows = readSegments(draft.file(QUERY_TABLE));
  const numbers = new Map(rows.map((row, segment) => [keyOf(row), segment]));
  return readSegments(run.file(QUERY_TABLE)).map(row => numbers.get(keyOf(row)));
}

function linkOrCopy(source: string, target: string): void {
  try {
    linkSync(source, target);
  } catch {
    // Some file systems have no links between folders.
    copyFileSync(source, target);
  }
}

/** Gives the draft the records, results and logs of the tasks that stay the same. */
function carryOver(run: RunFolder, draft: RunFolder, stage: Stage): void {
  const numbers = newSegmentNumbers(run, draft);
  const { querySegments, basis } = run.plan;
  function newNumberOf(task: number): number | undefined {
    // A second pass has its own share of the queries.
    if (stage.name === 'merge' && basis.secondPassLetters) return task;
    const segment = numbers[task % querySegments];
    if (segment === undefined) return undefined;
    return Math.floor(task / querySegments) * draft.plan.querySegments + segment;
  }

  for (const area of TASK_AREAS) {
    for (const shard of upTo(shardOf(stage.tasks - 1) + 1)) {
      const folder = run.file(area, stage.name, String(shard));
      for (const name of listFolder(folder)) {
        const [, task, suffix] = /^(\d+)(\..*)/.exec(name) ?? [];
        const number = task === undefined ? undefined : newNumberOf(Number(task));
        if (number === undefined) continue;
        const target = draft.file(area, stage.name, String(shardOf(number)), `${number}${suffix}`);
        linkOrCopy(join(folder, name), target);
      }
    }
  }
}

function commit(run: RunFolder, draft: RunFolder): void {
  for (const stage of run.plan.stages) {
    if (stage.name === 'search' || stage.name === 'merge') carryOver(run, draft, stage);
  }
  // The run's own copy is the same, and may be a link.
  rmSync(draft.file(QUERY_COPY));
  const files = readdirSync(draft.path).filter(name => !TASK_AREAS.includes(name));
  extendInventory(run.path, files);
  const folders = TASK_AREAS.flatMap(area => draft.plan.stages.map(({ name }) => join(area, name)));
  writeJson(draft.file('plan.json'), draft.plan);
  replaceFiles(run, draft.path, [...files, ...folders, 'plan.json']);
}

function segmentsToCut({ plan }: RunFolder, overlong: PendingStage[], isAsked: boolean): number[] {
  // Piped queries cannot be read again, and another release may plan in another way.
  const canPlanAgain =
    plan.split &&
    plan.hpcgenVersion === hpcgenVersion &&
    plan.inputs.some(each => each.holdsQueries);
  const tasks = overlong.find(({ stage }) => stage.name === 'search')?.tasks ?? [];
  const segments = [...new Set(tasks.map(task => task % plan.querySegments))];
  const maxSegments = Math.max(
    MIN_FUTILE_PIECES,
    MAX_OVERLONG_SHARE * (plan.cut?.pieces ?? Infinity),
  );
  return canPlanAgain && (isAsked || segments.length <= maxSegments) ? segments : [];
}

export async function draftCut(
  run: RunFolder,
  overlong: PendingStage[],
  isAsked: boolean,
): Promise<Cut | undefined> {
  const segments = segmentsToCut(run, overlong, isAsked);
  if (segments.length === 0) return undefined;
  const folder = mkdtempSync(run.file(DRAFT_PREFIX));
  const end = (): void => rmSync(folder, { recursive: true, force: true });
  try {
    const work = await planFiner(run, segments, folder);
    const keepsResults = run.plan.querySegments > 1;
    if (keepsResults && !isDeepStrictEqual(sameWorkOf(work), sameWorkOf(run.plan))) {
      throw new RunError(
        'planning the command on this machine gives a different plan from the original',
      );
    }
    const caveats = work.notes.filter(note => !run.plan.notes.includes(note));
    // Splitting queries that were whole can change a result, which the user must hear of first.
    if (!keepsResults && caveats.length > 0 && !isAsked) throw new CannotCut();
    const draft = new RunFolder(folder, planWith(run.plan, work, segments.length));
    writeScripts(draft.plan, folder);
    const summary =
      `${counted(segments.length, 'query segment')} ran out of the longest time allowed, ` +
      `and the queries there were cut into ${draft.plan.cut!.pieces} smaller segments.`;
    return { notes: [summary, ...caveats], commit: () => commit(run, draft), end };
  } catch (error) {
    end();
    if (error instanceof CannotCut) return undefined;
    if (!(error instanceof RunError || error instanceof InputError)) throw error;
    console.error(`hpcgen: cannot cut the tasks that ran out of time: ${causeOf(error)}`);
    return undefined;
  }
}
