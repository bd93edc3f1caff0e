// Times a command's samples on this machine, which may be a node within a job.
import { dirname, join } from 'node:path';
import type { Control } from '../launch/scheduler.js';
import { cancelTasks } from '../launch/submit/cancel.js';
import { calibrationFrom } from '../model/fit.js';
import { planSingleTask } from '../planner/single-task.js';
import type { Cluster } from '../profile/cluster.js';
import { allTasksOf } from '../run-folder/records.js';
import type { RunFolder } from '../run-folder/run-folder.js';
import { toolFor } from '../workloads/registry.js';
import type { Measurements } from './measurements.js';
import { ReadSampler } from './read-samples.js';
import { SearchSampler } from './sampler.js';
import { timeSearches } from './search-rounds.js';
import { measuredBytesPerSecond, storageStage } from './storage-stage.js';
import { runTrial } from './trial.js';

export interface Budget {
  /** About how long the samples may search. */
  seconds: number;
  onRound?: (spentSeconds: number) => void;
}

/** `whole` is the plan of the user's own command, and `cluster` is local. */
export async function measureHere(
  whole: RunFolder,
  cluster: Cluster,
  { seconds, onRound = () => undefined }: Budget,
  control: Control,
): Promise<Measurements> {
  const { command, basis } = whole.plan;
  const setting = { command, dir: dirname(whole.path), cluster };
  const storage = await planSingleTask(join(setting.dir, 'storage'), cluster, storageStage());
  const storageWaitSeconds = await runTrial(storage, [allTasksOf(storage.lastStage)], control);

  const { aligner, calibratesOnFirstRecords } = toolFor(command);
  const Sampler = aligner || calibratesOnFirstRecords ? ReadSampler : SearchSampler;
  const sampler = new Sampler(whole, setting, control);
  try {
    if (sampler instanceof SearchSampler) await timeSearches(sampler, seconds, onRound);
    else if (aligner) await sampler.timeSamples(seconds, onRound);
    else await sampler.timeGrowingSamples(seconds, onRound);
  } catch (error) {
    await Promise.allSettled(sampler.runs.map(cancelTasks));
    throw error;
  }
  return {
    tool: basis.tool,
    constants: calibrationFrom(sampler.observations, basis.constants, basis.sizes),
    tasks: sampler.observations,
    dispatchSeconds: Math.min(storageWaitSeconds, ...sampler.waitSeconds),
    storageBytesPerSecond: measuredBytesPerSecond(storage),
  };
}
