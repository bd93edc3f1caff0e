import { sum, upTo } from '../numbers.js';

/** So many chunks stand for all, when their records are shared out. */
const SAMPLED_CHUNKS = 8;

/** Evenly spaced, and the same for every task. */
export function sampleOf<T>(chunks: T[], size = SAMPLED_CHUNKS): T[] {
  const count = Math.min(size, chunks.length);
  return upTo(count).map(at => chunks[Math.floor((at * chunks.length) / count)]!);
}

/** The units [from, to) of one of `count` consecutive ranges that weigh about the same. */
export function evenRange(weights: number[], range: number, count: number): [number, number] {
  const total = sum(weights);
  function startOf(later: number): number {
    if (later === 0) return 0;
    if (later === count) return weights.length;
    const goal = (total * later) / count;
    let unit = 0;
    for (let before = 0; unit < weights.length && before + weights[unit]! / 2 < goal; unit++) {
      before += weights[unit]!;
    }
    return unit;
  }
  return [startOf(range), startOf(range + 1)];
}
