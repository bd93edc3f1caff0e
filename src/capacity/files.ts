// Sizes from files. The workloads read them, so a report accepts the same inputs as a plan.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Cluster } from '../profile/cluster.js';
import type { Sizes, Strategy } from '../run-folder/plan-schema.js';
import { environmentAfterSetup } from '../planner/environment.js';
import { openSources } from '../workloads/reads/sources.js';
import { toolFor } from '../workloads/registry.js';
import { copySequences, QUERY_COPY } from '../workloads/search/queries.js';
import type { DatabaseSizes, QuerySizes, ToolFacts } from '../workloads/tool.js';
import type { PlanRequest, WorkloadPlan } from '../workloads/workload.js';

export interface Inspected {
  sizes: Sizes;
  strategies: Strategy[];
}

/**
 * Lends `work` a request that writes only to a temporary folder, so that nothing is left beside the
 * user's files.
 */
export async function withRequest<T>(
  cluster: Cluster,
  work: (request: PlanRequest) => Promise<T>,
): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'hpcgen-capacity-'));
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  process.once('exit', remove);
  try {
    const draftFolder = join(folder, 'run');
    mkdirSync(draftFolder);
    // Only the sizes are wanted, and the split is chosen soonest for one core.
    const small = {
      ...cluster,
      cores: 1,
      nodeTypes: undefined,
      storage: { ...cluster.storage, cache: join(folder, 'cache') },
    };
    return await work({
      command: [],
      split: {},
      cluster: small,
      workingDirectory: process.cwd(),
      environment: process.env,
      runFolder: draftFolder,
      draftFolder,
    });
  } finally {
    process.off('exit', remove);
    remove();
  }
}

/** The request for a whole command, with the environment that its tasks would have. */
export async function requestFor(command: string[], request: PlanRequest): Promise<PlanRequest> {
  const { setup } = request.cluster;
  const { environment } = await environmentAfterSetup(setup, request.workingDirectory);
  return { ...request, command, environment };
}

export async function planOf(request: PlanRequest): Promise<WorkloadPlan> {
  const workload = await toolFor(request.command).load();
  return workload.plan(request);
}

async function inspectByPlanning(command: string[], request: PlanRequest): Promise<Inspected> {
  const { basis, candidates } = await planOf(await requestFor(command, request));
  return { sizes: basis.sizes, strategies: candidates.map(({ strategy }) => strategy) };
}

export function inspectCommand(command: string[], cluster: Cluster): Promise<Inspected> {
  return withRequest(cluster, request => inspectByPlanning(command, request));
}

export function inspectQueries(
  path: string,
  { queries: molecule, reads: aligns, measureQueries }: ToolFacts,
  cluster: Cluster,
): Promise<QuerySizes> {
  return withRequest(cluster, async request => {
    if (measureQueries) return measureQueries(path, request);
    if (aligns) {
      const { reads, bases, longestBases } = await openSources(
        { reads: [{ layout: 'single', names: [path] }] },
        request,
      );
      return { queries: reads || 1, queryLetters: bases || 1, longestLetters: longestBases };
    }
    const { records, longestLetters } = await copySequences(
      path,
      QUERY_COPY,
      { molecule, expectation: `this tool takes ${molecule} queries` },
      request,
    );
    return { queries: records.end.records, queryLetters: records.end.letters, longestLetters };
  });
}

/** A workload opens a database only for a search, so one short query stands in for the user's. */
export function inspectDatabase(
  db: string,
  tool: ToolFacts,
  cluster: Cluster,
): Promise<DatabaseSizes> {
  return withRequest(cluster, async request => {
    if (tool.measureDatabase) return tool.measureDatabase(db, request);
    const query = join(request.draftFolder, 'stand-in.fa');
    const sequence = (tool.queries === 'protein' ? 'MEFILPQW' : 'ACGTTGCA').repeat(8);
    const fastq = `@stand-in\n${sequence}\n+\n${sequence}\n`;
    const fasta = `>stand-in\n${sequence}\n`;
    writeFileSync(query, tool.reads ? fastq : fasta);
    const { sizes } = await inspectByPlanning(tool.commandFor(query, db), request);
    return sizes;
  });
}
