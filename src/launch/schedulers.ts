import { InputError } from '../errors.js';
import type { SchedulerName } from '../plan/profile-schema.js';
import type { Plan } from '../plan/schema.js';
import { localScheduler } from './local.js';
import { throughQueue } from './queue-jobs.js';
import type { Scheduler } from './scheduler.js';
import { slurmSystem } from './slurm/system.js';

const SCHEDULERS: Partial<Record<SchedulerName, Scheduler>> = { local: localScheduler, slurm: throughQueue(slurmSystem) };

export function schedulerOf({ cluster }: Pick<Plan, 'cluster'>): Scheduler {
  const scheduler = SCHEDULERS[cluster.scheduler];
  if (!scheduler) throw new InputError(`${cluster.scheduler} is not supported`);
  return scheduler;
}
