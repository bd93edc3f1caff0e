/** Things in a row that may be cut apart but not reordered: sequences, or runs of them. */
export interface Units {
  count: number;
  /** Letters in the first `count` units. */
  lettersBefore: (count: number) => number;
}

/**
 * Cuts units into contiguous segments of about equal letters, none empty, and returns the cuts from 0 to
 * `units.count`. Fewer units than `segments` give one segment each.
 */
export function balancedCuts(units: Units, segments: number): number[] {
  const total = units.lettersBefore(units.count);
  const cuts = [0];
  for (let left = Math.min(segments, units.count); left > 1; left--) {
    const from = cuts.at(-1)!;
    const done = units.lettersBefore(from);
    // Aiming at a share of what is left lets later segments make up for one long sequence.
    const target = done + (total - done) / left;
    const cut = firstReaching(units, target, from + 1, units.count - (left - 1));
    const shorterIsNearer = cut > from + 1 && target - units.lettersBefore(cut - 1) < units.lettersBefore(cut) - target;
    cuts.push(shorterIsNearer ? cut - 1 : cut);
  }
  return [...cuts, units.count];
}

/** The least count in [low, high] whose letters reach the target, or else `high`. */
export function firstReaching(units: Units, target: number, low: number, high: number): number {
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (units.lettersBefore(middle) >= target) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Several rows of units as one. */
export function concatenate(rows: Units[]): Units {
  const starts = [{ count: 0, letters: 0 }];
  for (const row of rows) {
    const last = starts.at(-1)!;
    starts.push({ count: last.count + row.count, letters: last.letters + row.lettersBefore(row.count) });
  }
  const byCount: Units = { count: rows.length, lettersBefore: index => starts[index]!.count };
  return {
    count: starts.at(-1)!.count,
    lettersBefore(count) {
      const row = firstReaching(byCount, count, 1, rows.length) - 1;
      return starts[row]!.letters + rows[row]!.lettersBefore(count - starts[row]!.count);
    },
  };
}
