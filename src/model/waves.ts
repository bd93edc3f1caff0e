/** The letters for which `costSpread` is stated. */
export const SPREAD_LETTERS = 10_000;
/** Below this, a segment is one query, and cutting finer does not make it more variable. */
const LEAST_SPREAD_LETTERS = 300;

/** The relative spread of a query segment's cost. Queries vary independently, so larger segments are more alike. */
export function spreadOf(queryLetters: number, costSpread: number): number {
  return costSpread * Math.sqrt(SPREAD_LETTERS / Math.max(LEAST_SPREAD_LETTERS, queryLetters));
}

/** How many standard deviations the largest of n normal values lies above their mean: Blom's formula, with Tukey's quantile. */
function expectedLargest(count: number): number {
  const chance = (count - 0.375) / (count + 0.25);
  return count < 20 ? 4.91 * (chance ** 0.14 - (1 - chance) ** 0.14) : Math.sqrt(2 * Math.log(count)) - (Math.log(Math.log(count)) + 1.377) / Math.sqrt(8 * Math.log(count));
}

/** The largest of `count` log-normal costs over their mean. Costs are skewed: a query is never much cheaper than usual, but may be far dearer. */
export function slowestOf(count: number, spread: number): number {
  if (count <= 1) return 1;
  const variance = Math.log(1 + spread ** 2);
  return Math.max(1, Math.exp(Math.sqrt(variance) * expectedLargest(count) - (variance / 2) * (count < 20 ? 0 : 1)));
}

export interface Load {
  tasks: number;
  slots: number;
  /** How many different costs there are among the tasks: those of one query segment are alike. */
  kinds: number;
  spread: number;
}

/** How long the tasks take, in mean task times, when each goes to the first free slot. */
export function makespan({ tasks, slots, kinds, spread }: Load): number {
  if (slots === 1) return tasks;
  const waves = Math.ceil(tasks / slots);
  const rivals = Math.min(kinds, slots);
  const inStep = waves * slowestOf(rivals, spread / Math.sqrt(waves));
  // Once the slots have drifted apart they all stay busy until the queue is empty, and only the last tasks straggle.
  const drifted = (tasks - 1) / slots + slowestOf(rivals, spread) - 0.5 + 0.5 / slots;
  return waves === 1 ? inStep : Math.max(tasks / slots, Math.min(inStep, drifted));
}
