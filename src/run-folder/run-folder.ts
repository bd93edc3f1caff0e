import { existsSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { causeOf, errorCode, InputError } from '../errors.js';
import { excerpt } from '../printable.js';
import { refuseNewerFormat } from './format-version.js';
import { type Plan, PLAN_FORMAT_VERSION, planSchema, type Stage } from './plan-schema.js';
import { readStoredJson } from './stored-json.js';

/**
 * Tasks that share a folder. With up to four files a task, no folder passes 1,000 entries.
 * templates/task.sh agrees.
 */
export const TASKS_PER_SHARD = 250;

export function shardOf(task: number): number {
  return Math.floor(task / TASKS_PER_SHARD);
}

export type RecordKind = 'done' | 'failed' | 'running';

function whyNoPlan(directory: string): string {
  if (!existsSync(directory)) return 'it does not exist';
  return statSync(directory).isDirectory() ? 'it has no plan.json' : 'it is a file';
}

function readStoredPlan(directory: string, file: string): unknown {
  try {
    return readStoredJson(file);
  } catch (error) {
    if (error instanceof SyntaxError) {
      throw new InputError(`${file}: damaged: ${error.message}; plan the run again`);
    }
    if (errorCode(error) !== 'ENOENT' && errorCode(error) !== 'ENOTDIR') {
      throw new InputError(`${file}: cannot read the plan: ${causeOf(error)}`);
    }
    throw new InputError(
      `${directory}: not a run folder: ${whyNoPlan(directory)}; ` +
        'name the folder that "hpcgen plan" or "hpcgen run" made',
    );
  }
}

/** It changes when the file is replaced. */
function stampOf(file: string): string | undefined {
  const stats = existsSync(file) ? statSync(file) : undefined;
  return stats && `${stats.ino} ${stats.mtimeMs}`;
}

/** A planned run: its plan, and where each of its files lies. */
export class RunFolder {
  /** Of plan.json, if the plan was read from it. */
  #stamp: string | undefined;

  constructor(
    readonly path: string,
    public plan: Plan,
  ) {}

  static open(directory: string): RunFolder {
    const file = join(directory, 'plan.json');
    const stamp = stampOf(file);
    const stored = readStoredPlan(directory, file);
    refuseNewerFormat(file, stored, PLAN_FORMAT_VERSION);
    const result = planSchema.safeParse(stored);
    if (!result.success) {
      const [issue] = result.error.issues;
      const key = excerpt(issue!.path.join('.'));
      throw new InputError(`${file}: damaged at "${key}": ${issue?.message}; plan the run again`);
    }
    const run = new RunFolder(realpathSync(directory), result.data);
    run.#stamp = stamp;
    return run;
  }

  /** Takes up the new plan, if tasks have been cut since this one was read. */
  reload(): void {
    const stamp = stampOf(this.file('plan.json'));
    if (this.#stamp === undefined || stamp === undefined || stamp === this.#stamp) return;
    const latest = RunFolder.open(this.path);
    if (latest.plan.id === this.plan.id) this.plan = latest.plan;
    this.#stamp = latest.#stamp;
  }

  /** The scripts hold the folder's path, so a moved or copied run must not be started. */
  refuseIfMoved(): void {
    const { runFolder } = this.plan;
    if (existsSync(runFolder) && realpathSync(runFolder) === this.path) return;
    throw new InputError(
      `${this.path}: this run was planned in ${runFolder}; move it back or plan it again`,
    );
  }

  get lastStage(): Stage {
    return this.plan.stages.at(-1)!;
  }

  stage(name: string): Stage {
    const stage = this.plan.stages.find(candidate => candidate.name === name);
    if (!stage) throw new InputError(`${this.path}: the plan has no stage "${name}"`);
    return stage;
  }

  /** The tasks of the earlier stage that must be done before this one starts. */
  tasksNeededBy(stage: Stage, task: number): number[] {
    if (!stage.needs) return [];
    const needsAll = stage.needs.tasks === 'all';
    const first = needsAll ? 0 : task;
    const step = needsAll ? 1 : stage.tasks;
    const neededStage = this.stage(stage.needs.stage);
    const length = Math.ceil((neededStage.tasks - first) / step);
    return Array.from({ length }, (_, index) => first + index * step);
  }

  file(...parts: string[]): string {
    return join(this.path, ...parts);
  }

  script(stage: Stage): string {
    return this.file(`${stage.name}.sh`);
  }

  record(stage: Stage, task: number, kind: RecordKind): string {
    return this.#taskFile('records', stage, task, kind);
  }

  output(stage: Stage, task: number, name: string): string {
    return this.#taskFile('work', stage, task, name);
  }

  log(stage: Stage, task: number): string {
    return this.#taskFile('logs', stage, task, 'log');
  }

  #taskFile(area: string, stage: Stage, task: number, suffix: string): string {
    return this.file(area, stage.name, String(shardOf(task)), `${task}.${suffix}`);
  }
}
