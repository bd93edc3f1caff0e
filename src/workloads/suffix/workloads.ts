import type { MapOptions } from './mapper/map-records.js';
import { neededOutputs, publishOutput } from '../output.js';
import { map as aligner } from './aligner.js';
import { readsWorkload } from '../reads/workload.js';
import type { Workload } from '../workload.js';
import { assemble, buildIndex, pack, sortShare } from './build-index.js';
import type { IndexSettings } from './index-plan.js';

export const index: Workload = {
  plan: async request => (await import('./index-plan.js')).planIndex(request),

  async runTask(context) {
    const { run, stage, task, scratch } = context;
    const { reference, ends } = run.plan.settings as IndexSettings;
    const packed = (name: string): string =>
      neededOutputs({ ...context, stage: run.stage('sort') }, name)[0]!;
    if (stage.name === 'pack') {
      await pack(reference, scratch);
    } else if (stage.name === 'sort') {
      const start = ends[task - 1] ?? 0;
      sortShare(packed, [start, ends[task]!], scratch);
    } else {
      publishOutput(context, writer => {
        assemble(packed, name => neededOutputs(context, name), writer);
        return [];
      });
    }
  },
};

const reads = readsWorkload(aligner, { name: 'map' });

export const map: Workload = {
  ...reads,
  steps: {
    ...reads.steps,
    index: (_, [fasta, target, scratch]) => buildIndex(fasta!, target!, scratch!),
    async align(options, [path, threads]) {
      const { mapStep } = await import('./map-step.js');
      return mapStep(options as MapOptions, path!, Number(threads));
    },
  },
};
