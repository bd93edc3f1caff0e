// Runs stages on the nodes of a job: one long step on each node for each stage, however many tasks
// there are. templates/worker.sh is the step, and shares the tasks out.
import {
  appendFileSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { RunError } from '../../errors.js';
import { installedPath } from '../../installation.js';
import { sum, sumOf } from '../../numbers.js';
import { latencyOf } from '../../profile/cluster.js';
import { listRecords, type PendingStage } from '../../run-folder/records.js';
import type { RunFolder } from '../../run-folder/run-folder.js';
import { boostOf } from '../retry/retry-state.js';
import type { Control, Progress } from '../scheduler.js';
import { deal } from '../submit/packing.js';
import { ProcessGroups } from '../submit/process-groups.js';
import type { Submission } from '../submit/submission.js';
import type { AllocatedNode, Allocation } from './allocation.js';
import { isFeeder, lanesOn } from './job-size.js';

/** Within a submission's folder. */
export const STEPS = 'steps';
/** templates/worker.sh agrees. */
const CLAIMS_PER_FOLDER = 1000;
const RECORD_POLL_MS = 200;
const PROGRESS_MS = 1000;
/** Slurm refuses steps for a while after its controller has restarted. */
const START_TIMEOUT_MS = 120_000;
const START_PAUSE_MS = 2000;

export interface NodeOptions extends Control {
  allocation: Allocation;
  /** Those to use. */
  nodes: AllocatedNode[];
  /** Where what the scheduler says of a node's steps goes. */
  logOf: (folder: string, index: string) => string;
}

interface Share {
  node: AllocatedNode;
  lanes: number;
  tasks: number[];
}

class StageRunner {
  readonly #folder: string;
  readonly #worker: string;
  readonly #warnedNodes = new Set<string>();

  constructor(
    private readonly run: RunFolder,
    private readonly submission: Submission,
    private readonly groups: ProcessGroups,
    private readonly options: NodeOptions,
  ) {
    this.#folder = join(submission.path, STEPS);
    this.#worker = join(this.#folder, 'worker.sh');
    mkdirSync(this.#folder);
    copyFileSync(installedPath('templates/worker.sh'), this.#worker);
  }

  /** Returns whether all of the tasks are done. */
  async runStage(work: PendingStage): Promise<boolean> {
    const folder = join(this.#folder, work.stage.name);
    const shares = this.#sharesOf(work);
    for (const shard of new Set(work.tasks.map(task => Math.floor(task / CLAIMS_PER_FOLDER)))) {
      mkdirSync(join(folder, 'claims', String(shard)), { recursive: true });
    }
    for (const [index, { tasks }] of shares.entries()) {
      writeFileSync(join(folder, `${index}.tasks`), `${tasks.join('\n')}\n`);
    }
    const errors = await Promise.all(shares.map((_, index) => this.#runShare(work, shares, index)));
    if (this.groups.stop.aborted) return false;
    const isDone = await this.#awaitRecords(work);
    if (!isDone && errors.every(Boolean)) throw new RunError(errors[0]);
    rmSync(join(folder, 'claims'), { recursive: true, force: true });
    return isDone;
  }

  /** Running tasks of the stage may finish, but no more start. */
  haltStage(name: string): void {
    mkdirSync(join(this.#folder, name), { recursive: true });
    writeFileSync(join(this.#folder, name, 'stop'), '');
  }

  #sharesOf({ stage, tasks }: PendingStage): Share[] {
    const { nodes } = this.options;
    const largeEnough = nodes.filter(({ cores }) => cores >= stage.cores);
    const used = (largeEnough.length > 0 ? largeEnough : nodes).slice(0, tasks.length);
    const boost = boostOf(this.submission.retryState, stage).memory;
    const maxLanes = used.map(node => lanesOn(node, stage, boost));
    // Fewer tasks than lanes are spread evenly.
    const busyShare = Math.min(1, tasks.length / sum(maxLanes));
    const dealt = deal(tasks, used.length, this.run.plan.dbSegments > 1);
    return used.map((node, index) => ({
      node,
      lanes: Math.ceil(busyShare * maxLanes[index]!),
      tasks: dealt[index]!,
    }));
  }

  /**
   * Tries to start a share's step until it does, or until other nodes have taken the share. Returns
   * the last error if it never started.
   */
  async #runShare(work: PendingStage, shares: Share[], index: number): Promise<string | undefined> {
    const has = (mark: string): boolean =>
      existsSync(join(this.#folder, work.stage.name, `${index}.${mark}`));
    const { stop } = this.groups;
    // The first share tries the idle nodes too, in case it is the only one and its node is down.
    const idle = this.options.nodes.filter(node => !shares.some(share => share.node === node));
    const nodes = [shares[index]!.node, ...(index === 0 ? idle : [])];
    const deadline = Date.now() + START_TIMEOUT_MS;
    for (let tries = 0; ; tries++) {
      const node = nodes[tries % nodes.length]!;
      const errorText = await this.#runStep(work, shares, index, node);
      if (has('begun') || stop.aborted) return undefined;
      const error = `no task could start on node ${node.name}: ${errorText || 'no error message'}`;
      if (!this.#warnedNodes.has(node.name)) console.error(`hpcgen: ${error}`);
      this.#warnedNodes.add(node.name);
      if (!has('taken')) await sleep(START_PAUSE_MS);
      if (has('taken') || Date.now() > deadline) return error;
    }
  }

  /** Returns what the scheduler said. */
  async #runStep(
    { stage }: PendingStage,
    shares: Share[],
    index: number,
    node: AllocatedNode,
  ): Promise<string> {
    const { allocation, logOf } = this.options;
    const { lanes } = shares[index]!;
    const nodeIndex = allocation.nodes.findIndex(({ name }) => name === node.name);
    const folder = join(this.#folder, stage.name);
    const patienceSeconds = Math.ceil(latencyOf(this.run.plan.cluster));
    const args = [this.run.script(stage), folder, index, shares.length, lanes, patienceSeconds];
    const { command, environment } = allocation.stepOn(
      node,
      ['/bin/bash', this.#worker, ...args.map(String)],
      { HPCGEN_JOB: `${parseInt(allocation.jobId)}_${nodeIndex}` },
    );
    const { errorText } = await this.groups.run(command, { env: environment, extendEnv: false });
    if (errorText) appendFileSync(logOf(this.#folder, String(nodeIndex)), `${errorText}\n`);
    return errorText;
  }

  /** A record from another node may show late. */
  async #awaitRecords({ stage, tasks }: PendingStage): Promise<boolean> {
    const deadline = Date.now() + 1000 * latencyOf(this.run.plan.cluster);
    for (;;) {
      const { done, failed } = listRecords(this.run, stage);
      const haveEnded = tasks.every(task => done.has(task) || failed.has(task));
      if (haveEnded || Date.now() >= deadline) return tasks.every(task => done.has(task));
      await sleep(RECORD_POLL_MS);
    }
  }
}

function progressOf(run: RunFolder): Progress {
  const stages = run.plan.stages.map(stage => ({ stage, done: listRecords(run, stage).done.size }));
  const earliest = stages.find(({ stage, done }) => done < stage.tasks)?.stage ?? run.lastStage;
  return {
    stage: earliest.name,
    done: sumOf(stages, ({ done }) => done),
    total: sumOf(stages, ({ stage }) => stage.tasks),
  };
}

async function runInOrder(
  run: RunFolder,
  pending: PendingStage[],
  runner: StageRunner,
): Promise<void> {
  async function feed(work: PendingStage): Promise<void> {
    let isDone = false;
    try {
      isDone = await runner.runStage(work);
    } finally {
      const fed = run.plan.stages.filter(({ fedBy }) => fedBy === work.stage.name);
      if (!isDone) for (const { name } of fed) runner.haltStage(name);
    }
  }

  let feeding: Promise<unknown> = Promise.resolve();
  for (const work of pending) {
    if (isFeeder(run.plan, work.stage)) {
      feeding = feed(work);
      // Its failure is reported where it is awaited.
      feeding.catch(() => undefined);
      continue;
    }
    const isDone = await runner.runStage(work);
    if (work.stage.fedBy) await feeding;
    if (!isDone) return;
  }
  await feeding;
}

/** A stage starts once the one before it is done. After a failure, no later stage does. */
export async function runOnNodes(
  run: RunFolder,
  pending: PendingStage[],
  submission: Submission,
  options: NodeOptions,
): Promise<void> {
  const { signal, onProgress } = options;
  const groups = new ProcessGroups(submission, signal);
  const timer = setInterval(() => onProgress?.(progressOf(run)), PROGRESS_MS);
  try {
    await runInOrder(run, pending, new StageRunner(run, submission, groups, options));
  } finally {
    clearInterval(timer);
    await groups.close();
  }
}
