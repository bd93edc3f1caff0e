import { join } from 'node:path';
import type { Control } from '../launch/scheduler.js';
import { fitCosts } from '../model/fit.js';
import type { Observation } from '../model/observation.js';
import { allowsThreads } from '../model/segmentations.js';
import { type TaskCosts, taskSeconds } from '../model/task-time.js';
import { allTasksOf } from '../run-folder/records.js';
import type { RunFolder } from '../run-folder/run-folder.js';
import type { Basis } from '../run-folder/plan-schema.js';
import { planRun } from '../planner/plan-run.js';
import { toolNamed } from '../workloads/registry.js';
import { QUERY_COPY } from '../workloads/search/queries.js';
import { observeSearches } from './observe.js';
import { fastaQueries, QueryPool, uncutQueries } from './query-pool.js';
import { parallelTasksOn, runTrial, type TrialSetting } from './trial.js';

const MAX_DB_SEGMENTS = 1024;
const MIN_QUERY_LETTERS = 100;
/** A sample that would take too long shrinks by this factor, until it fits. */
const SHRINK_FACTOR = 1.1;

export interface TrialKind {
  threads?: number;
  firstPass?: boolean;
}

/**
 * Times samples of the queries against parts of the database. Each is a real task of a real plan,
 * so nothing is left out of its time.
 */
export class SearchSampler {
  readonly observations: Observation[] = [];
  /** From submission to start, for each trial. */
  readonly waitSeconds: number[] = [];
  /** The best estimate so far. */
  costs: TaskCosts;
  readonly maxDbSegments: number;
  readonly parallelTasks: number;
  /** Whether a split database would be searched in two passes. */
  readonly hasTwoPasses: boolean;
  readonly runs: RunFolder[] = [];
  readonly #basis: Basis;
  #pool!: QueryPool;
  /** Numbers the samples' files and the trials' folders. */
  #nextNumber = 0;

  constructor(
    private readonly whole: RunFolder,
    private readonly setting: TrialSetting,
    private readonly control: Control,
  ) {
    const { basis, candidates } = whole.plan;
    this.#basis = basis;
    this.costs = basis.constants;
    this.parallelTasks = parallelTasksOn(setting.cluster);
    this.hasTwoPasses = basis.sizes.secondPass !== undefined;
    const canSplitDb = candidates.some(({ dbSegments }) => dbSegments > 1);
    this.maxDbSegments = canSplitDb ? Math.min(MAX_DB_SEGMENTS, basis.sizes.dbUnits) : 1;
  }

  /** Reads the queries from which samples are drawn. It must be called first. */
  async loadQueries(): Promise<void> {
    const { whole } = this;
    const { queriesToSample } = await toolNamed(whole.plan.workload).load();
    const queries = queriesToSample
      ? uncutQueries(queriesToSample(whole))
      : fastaQueries(whole.file(QUERY_COPY));
    this.#pool = new QueryPool(queries, this.#basis.sizes);
  }

  /** The seconds that one task would take on one thread. */
  estimate(queryLetters: number, dbSegments: number): number {
    const dbLetters = this.#basis.sizes.dbLetters / dbSegments;
    const ranked = dbSegments > 1 && !this.hasTwoPasses;
    return taskSeconds({ queryLetters, dbLetters, ranked, threads: 1 }, this.costs);
  }

  allowsThreads(dbSegments: number): boolean {
    return allowsThreads(this.#basis.sizes, { dbSegments, threads: this.parallelTasks });
  }

  /** The fewest database segments for which so many query letters search one of them in time. */
  dbSegmentsFor(queryLetters: number, seconds: number): number {
    const letters = Math.min(queryLetters, this.#pool.letters);
    let segments = 1;
    while (segments < this.maxDbSegments && this.estimate(letters, segments) > seconds) {
      segments *= 2;
    }
    return Math.min(segments, this.maxDbSegments);
  }

  /** The most query letters that search one database segment in time. */
  lettersFor(dbSegments: number, seconds: number, maxLetters = Infinity): number {
    let letters = Math.min(maxLetters, this.#pool.letters);
    while (letters > MIN_QUERY_LETTERS && this.estimate(letters, dbSegments) > seconds) {
      letters /= SHRINK_FACTOR;
    }
    return letters;
  }

  /** Writes a fresh sample of queries for each task, and returns their paths. */
  draw(letters: number, tasks = this.parallelTasks): string[] {
    return Array.from({ length: tasks }, () => {
      const path = this.#newPath('sample', '.fa');
      this.#pool.writeSample(path, letters);
      return path;
    });
  }

  /**
   * Searches each sample against one segment, and fits the constants again. Returns the longest
   * task's seconds. Of a search with two passes, it times the first only if `firstPass` is set, and
   * otherwise the user's own command, whose final alignments are what the second pass costs.
   */
  async time(
    samples: string[],
    dbSegments: number,
    { threads = 1, firstPass = false }: TrialKind = {},
  ): Promise<number> {
    // The samples' segments are spread evenly over the database.
    const segmentOf = (index: number): number =>
      Math.floor(((index + 0.5) * dbSegments) / this.parallelTasks);
    const wholeQueryLetters = this.#basis.sizes.queryLetters;

    const { command, cluster } = this.setting;
    const planning = samples.map(async (queries, index) => {
      const dir = this.#newPath('trial');
      const options = { command, dir, querySegments: 1, dbSegments, threads };
      const sample = {
        queries,
        wholeQueryLetters,
        dbSegment: segmentOf(index),
        wholeSearch: !firstPass,
      };
      const { run } = await planRun(options, { sample, cluster });
      return run;
    });
    const runs = await waitForAll(planning);
    this.runs.push(...runs);

    const trials = runs.map((run, index) => {
      const preparation = run.plan.stages.filter(({ role }) => role === 'prepare');
      const search = { stage: run.stage('search'), tasks: [segmentOf(index)] };
      return runTrial(run, [...preparation.map(allTasksOf), search], this.control);
    });
    const waitSeconds = await waitForAll(trials);
    this.waitSeconds.push(...waitSeconds);

    const observations = runs.flatMap(observeSearches);
    this.observations.push(...observations);
    const fitted = fitCosts(this.observations, this.#basis.constants, this.#basis.sizes);
    this.costs = { ...this.costs, ...fitted };
    return Math.max(...observations.map(({ seconds }) => seconds));
  }

  #newPath(prefix: string, extension = ''): string {
    const name = `${prefix}-${this.#nextNumber}${extension}`;
    this.#nextNumber++;
    return join(this.setting.dir, name);
  }
}

/** Like Promise.all, but nothing is still at work in the folder when it rejects. */
async function waitForAll<T>(promises: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}
