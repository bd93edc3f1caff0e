import type { SchedulerName } from '../plan/profile-schema.js';
import type { Plan } from '../plan/schema.js';
import { localScheduler } from './local.js';
import { PBS, TORQUE } from './pbs/dialects.js';
import { pbsSystem } from './pbs/system.js';
import { throughQueue } from './queue-jobs.js';
import type { Scheduler } from './scheduler.js';
import { slurmSystem } from './slurm/system.js';

const SCHEDULERS: Record<SchedulerName, Scheduler> = {
  local: localScheduler,
  slurm: throughQueue(slurmSystem),
  pbs: throughQueue(pbsSystem(PBS)),
  torque: throughQueue(pbsSystem(TORQUE)),
};

export function schedulerOf({ cluster }: Pick<Plan, 'cluster'>): Scheduler {
  return SCHEDULERS[cluster.scheduler];
}
