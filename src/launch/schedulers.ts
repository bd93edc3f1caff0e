import type { SchedulerName } from '../plan/profile-schema.js';
import type { Plan } from '../plan/schema.js';
import { localScheduler } from './local.js';
import type { Scheduler } from './scheduler.js';
import { slurmScheduler } from './slurm.js';

const SCHEDULERS: Record<SchedulerName, Scheduler> = { local: localScheduler, slurm: slurmScheduler };

export function schedulerOf(plan: Plan): Scheduler {
  return SCHEDULERS[plan.cluster.scheduler];
}
