import type { Workload } from '../workload.js';
import { checkSplit } from './check-task.js';
import { joinOutputs } from './join-task.js';
import { CHECK_STAGE } from './settings.js';

export const each: Workload = {
  plan: async request => (await import('./plan.js')).planEach(request),

  async runTask(context) {
    if (context.stage.name === CHECK_STAGE) checkSplit(context);
    else await joinOutputs(context);
  },
};
