import type { Workload } from '../../workload.js';
import { describeQueriesOf } from '../task-queries.js';
import { queriesToSample } from './sample-queries.js';
import { settingsSchema } from './settings.js';

export const hmmer: Workload = {
  versionArguments: ['-h'],
  cutsFiner: true,
  describeTask: describeQueriesOf,
  queriesToSample,
  plan: async request => (await import('./plan.js')).planHmmer(request),

  async runTask(context) {
    const settings = settingsSchema.parse(context.run.plan.settings);
    if (context.stage.name === 'merge') {
      const { secondPassTask } = await import('./second-pass/task.js');
      secondPassTask(context, settings);
    } else {
      const { joinTask } = await import('./join-task.js');
      joinTask(context, settings);
    }
  },
};
