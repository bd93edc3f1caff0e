import { RunError } from '../../errors.js';
import { schedulerNamed } from '../../launch/registry.js';
import type { BatchSystem } from '../../launch/batch-system.js';
import type { Cluster } from '../../profile/cluster.js';
import type { SchedulerName } from '../../profile/profile-schema.js';
import { clusterFor } from '../../planner/run-cluster.js';
import type { Site } from '../../launch/site.js';
import { surveySite } from '../survey.js';
import { type Check, failed, outputTail, ok, skipped, warning } from './check.js';
import { checkLimits, checkOwnLimits, jobSettingsOf } from './limits.js';
import { type Place, placesOf } from './places.js';
import { suitesFor } from './tools.js';
import { probeNodes } from './probe-nodes.js';

export interface DoctorOptions {
  /** The path of a cluster profile. */
  cluster?: string;
  scheduler?: SchedulerName;
  /** The only tool to look for. */
  tool?: string;
  /** For a job to start. */
  waitSeconds: number;
  onSubmit: () => void;
}

/** The site as each place's jobs meet it, since limits follow the account and the QOS. */
function surveyPlaces(batch: BatchSystem, places: Place[]): Promise<Site[]> {
  const surveys = new Map<string, Promise<Site>>();
  const sites = places.map(({ cluster }) => {
    const names = { ...jobSettingsOf(cluster), queue: undefined };
    const key = JSON.stringify(names);
    const survey = surveys.get(key) ?? surveySite(cluster.scheduler, batch, names);
    surveys.set(key, survey);
    return survey;
  });
  return Promise.all(sites);
}

/** `limits` has those of each place, if the scheduler answers. */
async function checkScheduler(
  cluster: Cluster,
  places: Place[],
): Promise<{ general: Check[]; limits?: Check[][] }> {
  const { batch } = schedulerNamed(cluster.scheduler);
  if (!batch) {
    return {
      general: [ok('scheduler', 'none: runs use this machine')],
      limits: [checkOwnLimits(cluster)],
    };
  }
  try {
    const sites = await surveyPlaces(batch, places);
    const { title, notes } = sites[0]!;
    return {
      general: [ok('scheduler', `${title} answers`), ...notes.map(note => skipped('limits', note))],
      limits: sites.map((site, at) => checkLimits(site, places[at]!.cluster)),
    };
  } catch (error) {
    if (!(error instanceof RunError)) throw error;
    const fix =
      'Run this on a login node of the cluster while its scheduler is up, ' +
      'and check "scheduler" in the profile.';
    return {
      general: [
        failed('scheduler', outputTail(error.message.replace(/; use a login node.*/, '')), fix),
        skipped('job', 'the nodes can be checked only once the scheduler answers'),
      ],
    };
  }
}

/** Every check of a profile, in the order in which a run would meet their problems. */
export async function runChecks(
  { tool, waitSeconds, onSubmit, ...options }: DoctorOptions,
  signal: AbortSignal,
): Promise<Check[]> {
  const assumptions: string[] = [];
  const cluster = await clusterFor(options, assumptions);
  const places = placesOf(cluster);
  const { general, limits } = await checkScheduler(cluster, places);
  for (const note of assumptions) {
    const fix = '"hpcgen init" writes a profile from what the scheduler reports.';
    general.push(warning('profile', note, fix));
  }
  for (const conflict of schedulerNamed(cluster.scheduler).batch?.conflicts?.(cluster, {}) ?? []) {
    general.push(warning('variables', conflict, 'Unset the variable if you did not intend this.'));
  }
  if (!limits || signal.aborted) return general;
  if (schedulerNamed(cluster.scheduler).batch) onSubmit();
  const probed = await probeNodes(places, { suites: suitesFor(tool), waitSeconds, signal });
  const checks = [...general];
  for (const [at, { nodeType }] of places.entries()) {
    for (const check of [...limits[at]!, ...probed[at]!]) checks.push({ ...check, nodeType });
  }
  return checks;
}
