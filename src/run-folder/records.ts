// Completion records: templates/task.sh writes them, and they alone say what is done.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import * as z from 'zod';
import { errorCode } from '../errors.js';
import { upTo } from '../numbers.js';
import { isPieceComplete, piecePath } from './pieces.js';
import { type RecordKind, type RunFolder, shardOf } from './run-folder.js';
import { type Stage, stagesAlsoRead } from './plan-schema.js';

const recordSchema = z.object({
  formatVersion: z.literal(1),
  host: z.string(),
  job: z.string(),
  startSeconds: z.number(),
  endSeconds: z.number(),
  cpuSeconds: z.number(),
  peakMemoryBytes: z.number(),
  exitCode: z.number(),
  /** Bytes of each output, by name. */
  outputs: z.record(z.string(), z.number()),
});
export type TaskRecord = z.infer<typeof recordSchema>;

/** The exit code of a task that did not start because a task before it is not done. */
export const EXIT_BLOCKED = 75;
/** The exit code of a task that found that the run would give a wrong result. It is not retried. */
export const EXIT_REFUSED = 78;

export function readRecord(
  run: RunFolder,
  stage: Stage,
  task: number,
  kind: RecordKind,
): TaskRecord | undefined {
  try {
    const text = readFileSync(run.record(stage, task, kind), 'utf8');
    return recordSchema.safeParse(JSON.parse(text)).data;
  } catch (error) {
    if (error instanceof SyntaxError || errorCode(error) === 'ENOENT') return undefined;
    throw error;
  }
}

export function listFolder(path: string): string[] {
  try {
    return readdirSync(path);
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return [];
    throw error;
  }
}

export interface StageRecords {
  done: Set<number>;
  failed: Set<number>;
  /** Started, and never ended: still running, or killed without warning. */
  running: Set<number>;
}

/** Which records exist, from one listing for each shard: no file is opened. */
export function listRecords(run: RunFolder, stage: Stage): StageRecords {
  const records: StageRecords = { done: new Set(), failed: new Set(), running: new Set() };
  for (let shard = 0; shard <= shardOf(stage.tasks - 1); shard++) {
    for (const name of listFolder(run.file('records', stage.name, String(shard)))) {
      const match = /^(\d+)\.(done|failed|running)$/.exec(name);
      if (match) records[match[2] as RecordKind].add(Number(match[1]));
    }
  }
  // Of a task's several records, done counts before running, and running before failed.
  for (const task of records.running) records.failed.delete(task);
  for (const task of records.done) {
    records.failed.delete(task);
    records.running.delete(task);
  }
  return records;
}

/** Whether the task finished, and everything that it made is still there at its recorded size. */
export function isTaskComplete(run: RunFolder, stage: Stage, task: number): boolean {
  const record = readRecord(run, stage, task, 'done');
  if (!record) return false;
  const product = stage.products?.[task];
  if (product !== undefined && !existsSync(product)) return false;
  return stage.outputs.every(name => {
    const stats = statSync(run.output(stage, task, name), { throwIfNoEntry: false });
    return stats !== undefined && stats.size === record.outputs[name];
  });
}

export interface PendingStage {
  stage: Stage;
  tasks: number[];
}

export const allTasksOf = (stage: Stage): PendingStage => ({ stage, tasks: upTo(stage.tasks) });

function unfinishedAmong(run: RunFolder, stage: Stage, tasks: Set<number>): number[] {
  const unfinished = [...tasks].filter(task => !isTaskComplete(run, stage, task));
  return unfinished.sort((a, b) => a - b);
}

/** The tasks that must still run for the output to appear, working back from the last stage. */
export function pendingTasks(run: RunFolder): PendingStage[] {
  const wanted = new Map(run.plan.stages.map(stage => [stage.name, new Set<number>()]));
  wanted.set(run.lastStage.name, new Set(upTo(run.lastStage.tasks)));

  const pending: PendingStage[] = [];
  // A feeder's one task runs again if a piece is missing, even if its record says that it is done.
  const feedersToRerun = new Set<string>();
  for (const stage of run.plan.stages.toReversed()) {
    const mustRerun = feedersToRerun.has(stage.name);
    const tasks = mustRerun ? [0] : unfinishedAmong(run, stage, wanted.get(stage.name)!);
    if (tasks.length === 0) continue;
    pending.unshift({ stage, tasks });

    const { fedBy, needs } = stage;
    for (const name of stagesAlsoRead(stage)) {
      wanted.set(name, new Set(upTo(run.stage(name).tasks)));
    }
    if (fedBy && tasks.some(task => !isPieceComplete(piecePath(run, fedBy, task)))) {
      feedersToRerun.add(fedBy);
    }
    if (!needs) continue;
    // If each task needs the whole earlier stage, it is enough to ask for one.
    const askingTasks = needs.tasks === 'all' ? tasks.slice(0, 1) : tasks;
    for (const task of askingTasks) {
      for (const needed of run.tasksNeededBy(stage, task)) wanted.get(needs.stage)!.add(needed);
    }
  }
  return pending;
}
