import { withoutColours } from '../reads/messages.js';
import type { Tool } from '../tool.js';
import type { TaskContext, Workload } from '../workload.js';
import { settingsSchema, SORT_STAGE, TILE_STAGE } from './settings.js';

async function runTask(context: TaskContext): Promise<void> {
  const settings = settingsSchema.parse(context.run.plan.settings);
  switch (context.stage.name) {
    case TILE_STAGE: {
      const { tilesTask } = await import('./tiles-task.js');
      return tilesTask(context, settings);
    }
    case SORT_STAGE: {
      const { sortTask } = await import('./sort-task.js');
      return sortTask(context, settings);
    }
    case 'gather': {
      const { gatherTask } = await import('./gather-task.js');
      return gatherTask(context, settings);
    }
    case 'publish': {
      const { publishTask } = await import('./publish-task.js');
      return publishTask(context, settings);
    }
    default: {
      const { watchTask } = await import('./watch-task.js');
      return watchTask(context, settings);
    }
  }
}

/** `aligners` are those that the command may name. */
export function illuminaWorkload(aligners: Tool[]): Workload {
  return {
    plan: async request => (await import('./plan.js')).planIllumina(request, aligners),
    warningRewriter: () => withoutColours,
    runTask,
  };
}
