import type { TaskContext, Workload } from '../workload.js';
import type { AddSummaries, Aligner } from './aligner.js';
import { withoutColours } from './messages.js';
import type { Checking } from './output/record-checker.js';
import { type Settings, settingsSchema } from './settings.js';

/** hpcgen's own option, which may stand among the aligner's. */
export const SORT = '--sort';
export const withoutSort = (command: string[]): string[] => command.filter(word => word !== SORT);

type Task = (context: TaskContext, settings: Settings) => Promise<void>;

interface ReadsOptions {
  /** The tool's. */
  name: string;
  /** The word that follows the program, as "mem" follows "bwa". */
  mode?: string;
  addSummaries?: AddSummaries;
  /** By stage: a built-in aligner's own, and any in place of the usual ones. */
  tasks?: Record<string, Task>;
}

async function splitTask(context: TaskContext, settings: Settings): Promise<void> {
  const loading = settings.reading
    ? import('./input/split-task.js')
    : import('./input/copying-split-task.js');
  return (await loading).splitTask(context, settings);
}

const STEPS: Workload['steps'] = {
  async read(_, [runFolder, piece, kind, scratch]) {
    const { readStep } = await import('./input/read-step.js');
    return readStep(runFolder!, piece!, kind!, scratch!);
  },
  async check(options, [scratch, readsBefore]) {
    const { checkStep } = await import('./output/check-step.js');
    return checkStep(options as Checking, scratch!, Number(readsBefore));
  },
  async locate(_, [scratch]) {
    const { writeOffsets } = await import('./output/regions.js');
    writeOffsets(scratch!);
  },
};

export function readsWorkload(aligner: Aligner, options: ReadsOptions): Workload {
  const { name, mode, addSummaries } = options;
  const tasks: Record<string, Task> = {
    count: async (...args) => (await import('./input/count-task.js')).countTask(...args),
    split: splitTask,
    merge: async (...args) => (await import('./output/merge-task.js')).mergeTask(...args),
    join: async (...args) =>
      (await import('./output/join-task.js')).joinTask(...args, addSummaries),
    ...options.tasks,
  };
  return {
    async plan(request) {
      const { planReads } = await import('./plan.js');
      const command = withoutSort(request.command);
      const sort = request.command.includes(SORT);
      return planReads(aligner, { tool: name, command, mode, sort }, request);
    },
    warningRewriter: () => withoutColours,
    runTask(context) {
      const settings = settingsSchema.parse(context.run.plan.settings);
      return tasks[context.stage.name]!(context, settings);
    },
    steps: STEPS,
  };
}
