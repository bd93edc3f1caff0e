import { availableParallelism, totalmem } from 'node:os';
import * as z from 'zod';
import { calibrationSchema } from './calibration.js';
import { type Profile, type SchedulerName, SCHEDULERS } from './profile-schema.js';

const GIB = 2 ** 30;
const ASSUMED_CORES_PER_NODE = 32;
const ASSUMED_BYTES_PER_CORE = 2 * GIB;

/** A profile with its gaps filled: what a plan is made for, and keeps. */
export const clusterSchema = z.object({
  scheduler: z.enum(SCHEDULERS),
  /** The most that the run may use at once. */
  cores: z.number(),
  coresPerNode: z.number(),
  memoryPerNodeBytes: z.number(),
  queue: z.string().optional(),
  account: z.string().optional(),
  maxWalltimeSeconds: z.number().optional(),
  maxArraySize: z.number(),
  maxQueuedTasks: z.number().optional(),
  setup: z.array(z.string()),
  directives: z.array(z.string()),
  storage: z.object({
    type: z.string().optional(),
    bytesPerSecond: z.number(),
    blockBytes: z.number(),
    parallelBlocks: z.number(),
    scratch: z.string().optional(),
    cache: z.string().optional(),
  }),
  networkBytesPerSecond: z.number(),
  model: z.object({
    exploredFraction: z.number().optional(),
    secondsPerComparison: z.number().optional(),
    mergeSecondsPerProcessor: z.number().optional(),
    mergeSeconds: z.number().optional(),
    dispatchSeconds: z.number().optional(),
    tools: z.record(z.string(), calibrationSchema.partial()).optional(),
  }),
});
export type Cluster = z.infer<typeof clusterSchema>;

type Hardware = Pick<Cluster, 'cores' | 'coresPerNode' | 'memoryPerNodeBytes'>;

function thisMachine(profile: Profile, cores: number | undefined): Hardware {
  // A profile written for a cluster says nothing about the machine that runs it locally.
  const own: Partial<Profile> = profile.scheduler === 'local' ? profile : {};
  const count = cores ?? own.coresPerNode ?? availableParallelism();
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return { cores: count, coresPerNode: count, memoryPerNodeBytes: own.memoryPerNode ?? memory };
}

function nodesOf(profile: Profile, cores: number | undefined): Hardware {
  const coresPerNode = profile.coresPerNode ?? Math.min(ASSUMED_CORES_PER_NODE, cores ?? availableParallelism());
  return {
    cores: cores ?? coresPerNode * (profile.nodes ?? 1),
    coresPerNode,
    memoryPerNodeBytes: profile.memoryPerNode ?? coresPerNode * ASSUMED_BYTES_PER_CORE,
  };
}

export function resolveCluster(profile: Profile, overrides: { scheduler?: SchedulerName; cores?: number } = {}): Cluster {
  const scheduler = overrides.scheduler ?? profile.scheduler;
  const { storage = {} } = profile;
  return {
    scheduler,
    ...(scheduler === 'local' ? thisMachine : nodesOf)(profile, overrides.cores),
    queue: profile.queue,
    account: profile.account,
    maxWalltimeSeconds: profile.maxWalltime,
    maxArraySize: profile.maxArraySize ?? 1001,
    maxQueuedTasks: profile.maxQueuedTasks,
    setup: profile.setup ?? [],
    directives: profile.directives ?? [],
    storage: {
      type: storage.type,
      bytesPerSecond: storage.bandwidth ?? 1.25e9,
      blockBytes: storage.blockSize ?? 2 ** 20,
      parallelBlocks: storage.parallelBlocks ?? (scheduler === 'local' ? 1 : 16),
      scratch: storage.scratch,
      cache: storage.cache,
    },
    networkBytesPerSecond: profile.network?.bandwidth ?? 1.25e9,
    model: profile.model ?? {},
  };
}
