import { sumOf } from '../../numbers.js';
import type { Plan } from '../../run-folder/plan-schema.js';
import { quote } from '../../shell.js';
import { counted, describeBytes, describeSeconds, grouped } from '../../words.js';
import { mergingName } from '../merging.js';
import { describeShare } from '../quantities.js';
import type { RunAnalysis, StageUse } from './analyse.js';
import { staysInMemory } from './clock.js';
import { lengthOf } from './slots.js';
import { hasSecondPass, searchesDatabase } from './wording.js';

export interface Advice {
  /** For programs: it stays the same when the wording changes. */
  topic:
    | 'resume'
    | 'walltime'
    | 'memory'
    | 'node'
    | 'calibrate'
    | 'size'
    | 'slots'
    | 'imbalance'
    | 'overhead'
    | 'cpu'
    | 'merge';
  text: string;
}

/** In a shorter run, starting up outweighs anything that a better split could gain. */
const WORTH_TUNING_SECONDS = 10;
const NEAR_LIMIT = 0.9;
const MEMORY_HEADROOM = 1.5;
const MIB = 2 ** 20;
/** Advised memory is a multiple of this. */
const MEMORY_STEP_MIB = 256;
/** A request of up to this much is never called too large. */
const SMALL_REQUEST_MIB = 1024;

// Beyond these, a run gets advice.
const MAX_PREDICTION_ERROR = 0.15;
const MIN_SLOT_SHARE = 0.75;
const MAX_IMBALANCE = 0.1;
const SHORT_SEARCH_SECONDS = 30;
const MAX_WAITING_SHARE = 0.15;
const MIN_CPU_EFFICIENCY = 0.7;
const MAX_MERGE_SHARE = 0.2;
const MAX_NODE_SLOWDOWN = 1.5;

// Nodes are compared only if enough of them ran enough tasks.
const MIN_COMPARED_NODES = 3;
const MIN_TASKS_PER_NODE = 4;
const MAX_NAMED_NODES = 5;

interface Context {
  run: RunAnalysis;
  plan: Plan;
  /** The run folder, as it would be typed. */
  folder: string;
}

function* onFailures({ run, folder }: Context): Generator<Advice> {
  if (run.state === 'planned') {
    yield { topic: 'resume', text: `Start the run with "hpcgen submit ${folder}".` };
  } else if (run.state !== 'done' && run.state !== 'running') {
    yield {
      topic: 'resume',
      text:
        `"hpcgen status ${folder}" shows what stopped the run, ` +
        `and "hpcgen submit ${folder}" runs the remaining tasks.`,
    };
  }
  const failed = sumOf(run.stages, stage => stage.failed);
  const culprit = run.nodes.find(node => node.failed === failed);
  if (failed > 1 && run.nodes.length > 1 && culprit) {
    yield {
      topic: 'node',
      text:
        `All ${grouped(failed)} failures were on ${culprit.host}. ` +
        `Add --exclude=${culprit.host} to the profile's directives.`,
    };
  }
}

function* onWalltime({ run }: Context, { name, requested }: StageUse): Generator<Advice> {
  const nearLimitSeconds = NEAR_LIMIT * requested.walltimeSeconds;
  const late = run.timeline.filter(
    task => task.stage === name && lengthOf(task) > nearLimitSeconds,
  );
  if (late.length === 0) return;
  const tasks = counted(late.length, `${name} task`);
  const limit = describeSeconds(requested.walltimeSeconds);
  yield {
    topic: 'walltime',
    text:
      `${tasks} reached the time limit of ${limit}, or came close to it. ` +
      'Run "hpcgen calibrate" and plan again, or use more segments.',
  };
}

/** A directive holds for every stage, so it must cover the one that used most. */
function advisedMemoryMib({ stages }: RunAnalysis): number {
  const peakBytes = Math.max(...stages.map(stage => stage.peakMemoryBytes ?? 0));
  return MEMORY_STEP_MIB * Math.ceil((MEMORY_HEADROOM * peakBytes) / (MEMORY_STEP_MIB * MIB));
}

function* onMemory({ run, plan }: Context, stage: StageUse): Generator<Advice> {
  const { name, role, requested, peakMemoryBytes } = stage;
  if (peakMemoryBytes === null) return;
  const peak =
    `The ${name} tasks each used at most ${describeBytes(peakMemoryBytes)} of the ` +
    `${describeBytes(requested.memoryBytes)} requested`;
  const advisedMib = advisedMemoryMib(run);
  const directive = `--mem=${advisedMib}M to the profile's directives`;
  const isNearLimit = peakMemoryBytes > NEAR_LIMIT * requested.memoryBytes;
  const isExcessive = requested.memoryBytes > Math.max(SMALL_REQUEST_MIB, 2 * advisedMib) * MIB;
  if (isNearLimit && stage.failed > 0) {
    const alternative = searchesDatabase(plan) ? ', or raise --db-segments' : '';
    const text = `${peak}, and some failed. Add ${directive}${alternative}.`;
    yield { topic: 'memory', text };
  } else if (isExcessive && role === 'compute' && run.state === 'done') {
    yield { topic: 'memory', text: `${peak}. Smaller requests start sooner: add ${directive}.` };
  }
}

function* onRequests(context: Context): Generator<Advice> {
  // Nothing enforces a task's request in a local run, or within one job.
  const { scheduler, oneJob } = context.plan.cluster;
  if (scheduler === 'local' || oneJob) return;
  for (const stage of context.run.stages) {
    yield* onWalltime(context, stage);
    yield* onMemory(context, stage);
  }
}

function* onPrediction({ run, folder }: Context): Generator<Advice> {
  const error = Math.abs(run.predictionError ?? 0);
  if (run.calibrated && error <= MAX_PREDICTION_ERROR) return;
  const why = run.calibrated
    ? `The prediction was off by ${describeShare(error)}`
    : 'The prediction was uncalibrated';
  yield {
    topic: 'calibrate',
    text:
      `${why}. ` +
      `"hpcgen calibrate --cluster FILE --from-run ${folder}" fits the model to this run.`,
  };
}

function* onSlots({ run }: Context): Generator<Advice> {
  const { slots, plannedSlots, threads } = run;
  if (slots >= MIN_SLOT_SHARE * plannedSlots) return;
  yield {
    topic: 'slots',
    text:
      `The plan was for ${grouped(plannedSlots)} tasks at once, ` +
      `but at most ${grouped(slots)} ran. ` +
      `If that is usual on this cluster, plan with --cores ${slots * threads}.`,
  };
}

function moreSegmentsOption({ run, plan }: Context): string {
  const { querySegments, dbSegments, slots } = run;
  const forFourWaves = Math.ceil((4 * slots) / dbSegments);
  const finer = Math.min(plan.basis.sizes.queryUnits, Math.max(2 * querySegments, forFourWaves));
  return finer > querySegments ? `--query-segments ${finer}` : `--db-segments ${2 * dbSegments}`;
}

function fewerSegmentsOption({ querySegments, dbSegments }: RunAnalysis): string {
  if (querySegments >= dbSegments) return `--query-segments ${Math.ceil(querySegments / 2)}`;
  return `--db-segments ${Math.ceil(dbSegments / 2)}`;
}

function* onSegments(context: Context, search: StageUse): Generator<Advice> {
  const { run } = context;
  // A resubmission of a few tasks leaves slots idle, whatever the split.
  if (run.submissions > 1) return;
  const imbalance = run.imbalance ?? 0;
  if (imbalance > MAX_IMBALANCE) {
    yield {
      topic: 'imbalance',
      text:
        `Some cores had more work than others (imbalance: ${describeShare(imbalance)}). ` +
        `More segments spread the work better: try ${moreSegmentsOption(context)}.`,
    };
    return;
  }
  const { communication, total } = run.actualSeconds;
  const waitingShare = run.notSearchingFraction! - communication / total;
  const medianSeconds = search.medianSeconds!;
  const hasManyShortTasks = search.tasks > 2 * run.slots && medianSeconds < SHORT_SEARCH_SECONDS;
  if (hasManyShortTasks && waitingShare > MAX_WAITING_SHARE) {
    yield {
      topic: 'overhead',
      text:
        `A typical ${search.name} task took only ${describeSeconds(medianSeconds)}, ` +
        'so cores often waited for the next task to start. ' +
        `Use fewer segments: try ${fewerSegmentsOption(run)}.`,
    };
  }
}

function fixForIdleCores({ run, plan }: Context): string {
  if (run.threads > 1) {
    return `Some threads were idle: try --threads ${Math.floor(run.threads / 2)}.`;
  }
  if (!searchesDatabase(plan)) {
    return 'They waited for storage, or other work shared their cores: try a lower --cores.';
  }
  if (staysInMemory(plan)) {
    return 'The database fits in memory, so other work probably shared their cores: lower --cores.';
  }
  return 'They waited for storage: raise --db-segments until a segment fits in memory.';
}

function* onCpu(context: Context, { name, cpuEfficiency }: StageUse): Generator<Advice> {
  if (cpuEfficiency === null || cpuEfficiency >= MIN_CPU_EFFICIENCY) return;
  const share = describeShare(cpuEfficiency);
  yield {
    topic: 'cpu',
    text: `The ${name} tasks used only ${share} of their CPU time. ${fixForIdleCores(context)}`,
  };
}

function* onMerge({ run, plan }: Context): Generator<Advice> {
  const { communication, total } = run.actualSeconds;
  if (run.dbSegments === 1 || communication <= MAX_MERGE_SHARE * total) return;
  const share = describeShare(communication / total);
  const fewer = Math.floor(run.dbSegments / 2);
  const merging = mergingName(hasSecondPass(plan));
  yield {
    topic: 'merge',
    text: `${merging} took ${share} of the run, with its waits. Try --db-segments ${fewer}.`,
  };
}

function* onSlowNodes({ run }: Context): Generator<Advice> {
  const timed = run.nodes.filter(
    ({ tasks, medianSearchSeconds }) => tasks >= MIN_TASKS_PER_NODE && medianSearchSeconds !== null,
  );
  if (timed.length < MIN_COMPARED_NODES) return;
  const meanSeconds = sumOf(timed, node => node.medianSearchSeconds!) / timed.length;
  const slow = timed.filter(node => node.medianSearchSeconds! > MAX_NODE_SLOWDOWN * meanSeconds);
  const named = slow.slice(0, MAX_NAMED_NODES);
  const hosts = named.map(({ host }) => host).join(',');
  if (!hosts) return;
  yield {
    topic: 'node',
    text:
      `Tasks on ${hosts} took over ${MAX_NODE_SLOWDOWN} times as long as on the average node. ` +
      `If this happens again, add --exclude=${hosts} to the profile's directives.`,
  };
}

/** What to change next time, the most pressing first. */
export function adviseOn(run: RunAnalysis, plan: Plan, directory: string): Advice[] {
  const context = { run, plan, folder: quote(directory) };
  const search = run.stages.find(({ role }) => role === 'compute');
  const advice = [...onFailures(context), ...onRequests(context)];
  if (!search?.done) return advice;
  advice.push(...onPrediction(context));
  if (run.state !== 'done') return advice;
  if (run.actualSeconds.total < WORTH_TUNING_SECONDS) {
    const text =
      `The run took under ${WORTH_TUNING_SECONDS} s, ` + 'so another split would save little time.';
    return [...advice, { topic: 'size', text }];
  }
  return [
    ...advice,
    ...onSlots(context),
    ...onSegments(context, search),
    ...onCpu(context, search),
    ...onMerge(context),
    ...onSlowNodes(context),
  ];
}
