import type { TaskContext, Workload } from '../workload.js';
import type { AddSummaries, Aligner } from './aligner.js';
import { withoutColours } from './messages.js';
import { type Settings, settingsSchema } from './settings.js';

/** hpcgen's own option, which may stand among the aligner's. */
export const SORT = '--sort';
export const withoutSort = (command: string[]): string[] => command.filter(word => word !== SORT);

interface ReadsOptions {
  /** The word that follows the program, as "mem" follows "bwa". */
  mode?: string;
  addSummaries?: AddSummaries;
  /** In place of the usual join. */
  join?: (context: TaskContext, settings: Settings) => Promise<void>;
}

export function readsWorkload(aligner: Aligner, options: ReadsOptions = {}): Workload {
  const { mode, join, addSummaries } = options;
  return {
    async plan(request) {
      const { planReads } = await import('./plan.js');
      const command = withoutSort(request.command);
      return planReads(aligner, { command, mode, sort: request.command.includes(SORT) }, request);
    },
    warningRewriter: () => withoutColours,

    async runTask(context) {
      const settings = settingsSchema.parse(context.run.plan.settings);
      if (context.stage.name === 'split') {
        const { splitTask } = await import('./split-task.js');
        await splitTask(context, settings);
      } else if (join) {
        await join(context, settings);
      } else {
        const { joinTask } = await import('./join-task.js');
        await joinTask(context, settings, addSummaries);
      }
    },
  };
}
