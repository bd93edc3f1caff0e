// Which samples of a search to time, within a budget.
import type { SearchSampler, TrialKind } from './sampler.js';

/** Below one batch of queries, a task spends an untypical share of its time on the database. */
const BATCH_LETTERS = 10_000;
const PILOT_LETTERS = 1000;
/** To plan and start a round of trials. */
const ROUND_SECONDS = 0.6;

/** Times one round of trials, and charges it to the budget. */
type TimeRound = (samples: string[], dbSegments: number, kind?: TrialKind) => Promise<void>;

/** Samples that have been timed on one thread each. */
interface Round {
  samples: string[];
  letters: number;
  dbSegments: number;
}

/** Repeats a search on threads, which shows what threads cannot share. */
async function timeThreads(
  sampler: SearchSampler,
  { samples, letters, dbSegments }: Round,
  budgetSeconds: number,
  time: TimeRound,
): Promise<void> {
  const threads = sampler.parallelTasks;
  if (sampler.allowsThreads(dbSegments)) return time(samples.slice(0, 1), dbSegments, { threads });

  // Threads need the whole database, so fewer queries must do. A database too large for that keeps
  // the default constant.
  const maxSeconds = Math.max(0.1 * budgetSeconds, 2 * sampler.estimate(letters, dbSegments));
  const isAffordable = sampler.estimate(PILOT_LETTERS, 1) <= maxSeconds;
  if (!isAffordable) return;
  const fewerLetters = Math.max(PILOT_LETTERS, sampler.lettersFor(1, 0.1 * budgetSeconds));
  const [smallSample] = sampler.draw(fewerLetters, 1) as [string];
  // Copies keep as many cores busy as the threads will. A task alone runs faster, and the
  // difference would count as work that threads cannot share.
  await time(new Array<string>(threads).fill(smallSample), 1);
  await time([smallSample], 1, { threads });
}

/** Each round is sized by what the ones before it showed, and gets a share of the budget. */
export async function timeSearches(
  sampler: SearchSampler,
  budgetSeconds: number,
  onRound: (spentSeconds: number) => void,
): Promise<void> {
  await sampler.loadQueries();
  let secondsLeft = budgetSeconds;
  const time: TimeRound = async (samples, dbSegments, kind) => {
    const seconds = await sampler.time(samples, dbSegments, kind);
    secondsLeft -= ROUND_SECONDS + seconds;
    onRound(Math.min(budgetSeconds, budgetSeconds - secondsLeft));
  };

  const pilotSegments = sampler.dbSegmentsFor(PILOT_LETTERS, 0.04 * budgetSeconds);
  // The first task runs alone, since it formats a FASTA database for the others. It searches almost
  // nothing, which leaves the cost of starting.
  await time(sampler.draw(1, 1), sampler.maxDbSegments);
  await time(sampler.draw(PILOT_LETTERS), pilotSegments);

  // Few queries and then many, against as much of the database as there is time for, separate the
  // cost of reading the database from that of searching. DIAMOND spends long on a database whatever
  // the queries, and must still leave time for them.
  const dbSegments = Math.max(
    sampler.dbSegmentsFor(BATCH_LETTERS, 0.2 * budgetSeconds),
    sampler.dbSegmentsFor(0, 0.08 * budgetSeconds),
  );
  const shortSeconds = sampler.estimate(0, dbSegments) + 0.04 * budgetSeconds;
  const fewLetters = sampler.lettersFor(dbSegments, shortSeconds, BATCH_LETTERS / 2);
  await time(sampler.draw(fewLetters), dbSegments);
  const letters = sampler.lettersFor(dbSegments, 0.2 * budgetSeconds, 100 * BATCH_LETTERS);
  const samples = sampler.draw(letters);
  await time(samples, dbSegments);

  // The same queries against less of the database show what every database segment repeats.
  // One of these rounds is a first pass, if the search has two.
  for (const factor of [2, 16]) {
    const moreSegments = factor * dbSegments;
    if (moreSegments > sampler.maxDbSegments) continue;
    if (sampler.estimate(letters, moreSegments) >= secondsLeft) continue;
    await time(samples, moreSegments, { firstPass: factor === 2 });
  }
  if (sampler.parallelTasks > 1) {
    await timeThreads(sampler, { samples, letters, dbSegments }, budgetSeconds, time);
  }

  // Fresh queries use up the rest, against more of the database if they can. Hits grow with the
  // database in a way that only more of it can show.
  if (secondsLeft < 0.1 * budgetSeconds) return;
  const affordableSegments = sampler.dbSegmentsFor(Math.max(BATCH_LETTERS, letters), secondsLeft);
  const lastSegments = Math.min(dbSegments, affordableSegments);
  const lastLetters = sampler.lettersFor(lastSegments, secondsLeft);
  await time(sampler.draw(lastLetters), lastSegments);
}
