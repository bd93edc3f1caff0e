// A discrete-event simulation of the search stage. It shares no code with the model: it cuts real lists of queries,
// gives each its own cost, and hands each task to the first slot that comes free.
import { balancedCuts } from '../../dist/partition/balance.js';
import { seededRandom } from './sequences.js';

const logNormal = (random, spread) => {
  const variance = Math.log(1 + spread ** 2);
  return Math.exp(Math.sqrt(-2 * variance * Math.log(1 - random())) * Math.cos(2 * Math.PI * random()) - variance / 2);
};

/** Queries whose lengths, and costs for each letter, are both log-normal. */
export function unevenQueries({ queries, meanLetters = 340, lengthSpread = 0.7, costSpread, seed }) {
  const random = seededRandom(seed);
  const [letters, work] = [new Float64Array(queries + 1), new Float64Array(queries + 1)];
  let [longest, squares] = [0, 0];
  for (let query = 0; query < queries; query++) {
    const length = Math.ceil(meanLetters * logNormal(random, lengthSpread));
    longest = Math.max(longest, length);
    squares += length ** 2;
    letters[query + 1] = letters[query] + length;
    work[query + 1] = work[query] + length * logNormal(random, costSpread);
  }
  return {
    count: queries,
    lettersBefore: count => letters[count],
    workBefore: count => work[count],
    sizes: { queries, queryUnits: queries, queryLetters: letters[queries], longestUnitLetters: longest },
    /** What a perfect calibration would find for segments of 10,000 letters. */
    costSpread: costSpread * Math.sqrt(squares / letters[queries] / 10_000),
  };
}

/** The times at which slots come free, earliest first: a binary heap. */
class Slots {
  constructor(count) {
    this.ends = new Float64Array(count);
  }

  occupy(seconds) {
    const { ends } = this;
    const end = ends[0] + seconds;
    let at = 0;
    for (let child = 1; child < ends.length; at = child, child = 2 * at + 1) {
      if (child + 1 < ends.length && ends[child + 1] < ends[child]) child++;
      if (ends[child] >= end) break;
      ends[at] = ends[child];
    }
    ends[at] = end;
    return end;
  }
}

/** When the last task ends, for single-threaded tasks whose cost is a start plus a rate for each query letter. */
export function simulateSearch(queries, { shares, dbSegments, cores, dbLetters, costs }) {
  const cuts = balancedCuts(queries, shares);
  const start = costs.dispatchSeconds + costs.startSeconds + (dbSegments > 1 ? costs.segmentStartSeconds : 0);
  const rate = (costs.secondsPerPair * dbLetters) / dbSegments + costs.secondsPerQueryLetter;
  const slots = new Slots(cores);
  let last = 0;
  for (let dbSegment = 0; dbSegment < dbSegments; dbSegment++) {
    for (let segment = 1; segment < cuts.length; segment++) {
      last = Math.max(last, slots.occupy(start + rate * (queries.workBefore(cuts[segment]) - queries.workBefore(cuts[segment - 1]))));
    }
  }
  return last;
}
