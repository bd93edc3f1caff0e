import { join } from 'node:path';
import type { Control } from '../launch/scheduler.js';
import { fitCosts } from '../model/fit.js';
import type { Observation } from '../model/observation.js';
import { allTasksOf } from '../run-folder/records.js';
import type { RunFolder } from '../run-folder/run-folder.js';
import { planRun } from '../planner/plan-run.js';
import { observeSearches } from './observe.js';
import { parallelTasksOn, runTrial, type TrialSetting } from './trial.js';

const PILOT_LETTERS = 1000;
/** From one sample to the next, of a command whose speed is unknown. */
const MAX_GROWTH = 30;
const MIN_GROWTH = 2;
/** Starting may take the whole budget, and only a much larger sample shows anything else. */
const MIN_FIRST_GROWTH = 8;
/** The share of the budget's rest that the next sample may take. */
const ROUND_SHARE = 0.5;

/**
 * Times an aligner on the first reads of its input. Any reads are much alike, so a few sizes show
 * all that there is to fit.
 */
export class ReadSampler {
  readonly observations: Observation[] = [];
  readonly waitSeconds: number[] = [];
  readonly runs: RunFolder[] = [];

  constructor(
    private readonly whole: RunFolder,
    private readonly setting: TrialSetting,
    private readonly control: Control,
  ) {}

  /**
   * Almost no reads show the cost of loading the index. More and then many show that of aligning,
   * and the same on threads what those cannot share.
   */
  async timeSamples(budgetSeconds: number, onRound: (spentSeconds: number) => void): Promise<void> {
    const { basis } = this.whole.plan;
    const parallelTasks = parallelTasksOn(this.setting.cluster);
    await this.#time(PILOT_LETTERS, 1, 1);
    for (const share of [0.1, 0.5]) {
      const fitted = fitCosts(this.observations, basis.constants, basis.sizes);
      const secondsPerLetter =
        fitted.secondsPerQueryLetter || basis.constants.secondsPerQueryLetter;
      const affordableLetters = (share * budgetSeconds) / secondsPerLetter;
      const letters = Math.min(basis.sizes.queryLetters / parallelTasks, affordableLetters);
      await this.#time(letters, parallelTasks, 1);
      onRound((share + 0.15) * budgetSeconds);
    }
    await this.#timeThreads();
  }

  /**
   * For a command that may be of any speed: the samples grow until the budget or the input is used
   * up. The time beyond the first sample's is taken to grow with the letters.
   */
  async timeGrowingSamples(
    budgetSeconds: number,
    onRound: (spentSeconds: number) => void,
  ): Promise<void> {
    const { queryLetters, queryUnits } = this.whole.plan.basis.sizes;
    const parallelTasks = Math.min(queryUnits, parallelTasksOn(this.setting.cluster));
    const maxLetters = queryLetters / parallelTasks;
    await this.#time(PILOT_LETTERS, 1, 1);
    const pilot = this.observations[0]!;
    let spentSeconds = pilot.seconds;
    let letters = pilot.queryLetters;
    let growth = MIN_FIRST_GROWTH;
    do {
      letters = Math.min(maxLetters, growth * letters);
      await this.#time(letters, parallelTasks, 1);
      const { seconds } = this.observations.at(-1)!;
      spentSeconds += seconds;
      onRound(Math.min(budgetSeconds, spentSeconds));
      const affordableSeconds = ROUND_SHARE * (budgetSeconds - spentSeconds) - pilot.seconds;
      const workSeconds = Math.max(seconds - pilot.seconds, seconds / MAX_GROWTH);
      growth = Math.min(MAX_GROWTH, affordableSeconds / workSeconds);
    } while (letters < maxLetters && growth >= MIN_GROWTH);
    await this.#timeThreads();
  }

  async #timeThreads(): Promise<void> {
    const threads = parallelTasksOn(this.setting.cluster);
    if (threads > 1) await this.#time(this.observations.at(-1)!.queryLetters, 1, threads);
  }

  async #time(letters: number, querySegments: number, threads: number): Promise<void> {
    const { command, cluster } = this.setting;
    const dir = join(this.setting.dir, `trial-${this.runs.length}`);
    const { run } = await planRun(
      { command, dir, querySegments, threads },
      { sampleLetters: Math.ceil(letters * querySegments), cluster },
    );
    this.runs.push(run);
    const stages = run.plan.stages.filter(({ role }) => role !== 'merge');
    const waitSeconds = await runTrial(run, stages.map(allTasksOf), this.control);
    this.waitSeconds.push(waitSeconds);
    this.observations.push(...observeSearches(run));
  }
}
