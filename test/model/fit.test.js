import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { calibrationFrom, fitCosts } from '../../dist/model/fit.js';
import { isReliable, uncertaintyOf } from '../../dist/model/predict.js';
import { secondPassTask } from '../../dist/model/second-pass.js';
import { LINEAR_CONSTANTS, taskSeconds } from '../../dist/model/task-time.js';
import { BlastCommand } from '../../dist/workloads/search/blast/command.js';
import { blastCosts } from '../../dist/workloads/search/blast/costs.js';
import { assertAtLeast, assertAtMost, assertWithin } from '../support/assertions.js';
import { property } from '../support/property.js';
import { nrOnCascades } from '../support/published.js';

const DEFAULTS = nrOnCascades(32).problem.costs;
const DB_LETTERS = 2e7;
const WHOLE = { queryLetters: 1e5, dbLetters: DB_LETTERS };
const sized = (queryLetters, dbSegments, threads = 1) => ({
  queryLetters,
  dbLetters: DB_LETTERS / dbSegments,
  ranked: dbSegments > 1,
  threads,
});
const timed = costs => size => ({ ...size, seconds: taskSeconds(size, costs) });
const SAMPLES = [
  sized(300, 1024),
  sized(1000, 2),
  sized(3000, 1),
  sized(12_000, 1),
  sized(12_000, 2),
  sized(12_000, 16),
  sized(20_000, 1),
];
const around = value => fc.integer({ min: -20, max: 20 }).map(step => value * 10 ** (step / 20));

const machines = fc.record({
  secondsPerPair: around(3e-11),
  secondsPerQueryLetter: around(3e-5),
  tracebackSecondsPerLetter: around(5e-5),
  fillingLetters: around(3e6),
  startSeconds: around(0.1),
});
property(
  t,
  'constants fitted to small samples predict larger tasks',
  [machines],
  constants => {
    const truth = { ...DEFAULTS, ...constants };
    const fitted = { ...DEFAULTS, ...fitCosts(SAMPLES.map(timed(truth)), DEFAULTS, WHOLE) };
    for (const name of LINEAR_CONSTANTS) assert.ok(fitted[name] >= 0, `${name} is ${fitted[name]}`);
    for (const size of [sized(1e5, 1), sized(1e5, 4)]) {
      const error = taskSeconds(size, fitted) / taskSeconds(size, truth) - 1;
      assert.ok(Math.abs(error) <= 0.1, `off by ${error} at ${size.dbLetters} letters`);
    }
  },
  25,
);

t.test(
  'a task repeated on threads shows the serial fraction, as far as queries make its time',
  async t => {
    const fractionOf = costs =>
      fitCosts(
        [...SAMPLES, sized(12_000, 1, 4)].map(timed({ ...costs, serialFraction: 0.1 })),
        costs,
        WHOLE,
      ).serialFraction;
    t.not(DEFAULTS.serialFraction.toFixed(1), '0.1', 'the earlier fraction is another');
    t.equal(fractionOf({ ...DEFAULTS, secondsPerQueryLetter: 3e-3 }).toFixed(1), '0.1');
    t.equal(
      fractionOf({ ...DEFAULTS, secondsPerQueryLetter: 1e-6 }).toFixed(1),
      DEFAULTS.serialFraction.toFixed(1),
    );
  },
);

t.test(
  'tasks all of one size scale the earlier constants, ' +
    'and noise or unseen database widens the range',
  async t => {
    const task = timed(DEFAULTS)(sized(1e5, 1));
    const fit = (factors, dbLetters = DB_LETTERS) =>
      fitCosts(
        factors.map(factor => ({ ...task, seconds: factor * task.seconds })),
        DEFAULTS,
        { ...WHOLE, dbLetters },
      );
    const steady = fit([2, 2, 2, 2]);
    t.equal((steady.secondsPerPair / DEFAULTS.secondsPerPair).toFixed(1), '2.0');
    const noisy = fit([1.5, 2.5, 1.8, 2.2]);
    assertAtLeast(t, noisy.uncertainty, steady.uncertainty + 0.2);
    const extrapolated = fit([2, 2, 2, 2], 1000 * DB_LETTERS);
    assertAtLeast(t, extrapolated.uncertainty, steady.uncertainty + 0.2);
  },
);

t.test(
  'a cost that hardly shows in the samples is not inflated to explain their noise',
  async t => {
    const truth = {
      ...DEFAULTS,
      secondsPerPair: 3e-14,
      secondsPerQueryLetter: 4e-6,
      secondsPerDbLetter: 3e-7,
      batchLetters: 2e9,
    };
    const noisy = [
      [sized(1000, 1), 1],
      [sized(140, 4), 1.03],
      [sized(700, 4), 1.12],
    ].map(([size, noise]) => ({ ...size, seconds: noise * taskSeconds(size, truth) }));
    const fitted = { ...truth, ...fitCosts(noisy, truth, { ...WHOLE, queryLetters: 1e7 }) };
    assertAtMost(t, taskSeconds(sized(1e7, 2), fitted), 1.3 * taskSeconds(sized(1e7, 2), truth));
  },
);

t.test(
  'toy tasks teach only the cost of starting, and another database widens the range',
  async t => {
    const toys = [0.2, 0.25].map(seconds => ({
      queryLetters: 300,
      dbLetters: 1e4,
      ranked: false,
      threads: 1,
      seconds,
    }));
    const fromToys = calibrationFrom(toys, DEFAULTS, toys[0]);
    assertWithin(t, fromToys.startSeconds, [0.15, 0.25], 'starting takes most of their time');
    t.not(fromToys.startSeconds, DEFAULTS.startSeconds);
    t.equal(fromToys.secondsPerPair, DEFAULTS.secondsPerPair);
    t.equal(fromToys.uncertainty, DEFAULTS.uncertainty);
    const costs = {
      ...calibrationFrom(SAMPLES.map(timed(DEFAULTS)), DEFAULTS, WHOLE),
      calibrated: true,
    };
    assertAtMost(t, uncertaintyOf({ costs, dbLetters: DB_LETTERS }), 0.2);
    t.equal(isReliable({ costs, dbLetters: 2 * DB_LETTERS }), true);
    t.equal(isReliable({ costs, dbLetters: 3000 * DB_LETTERS }), false);
  },
);

t.test('the cost of hits is not taken for that of indexing queries', async t => {
  // Trials of blastp-fast against 486,000 proteins: query letters, database segments and seconds.
  const trials = [
    [1880, 1024, 0.8],
    [1524, 1024, 0.66],
    [1827, 1024, 0.74],
    [3254, 8, 1.58],
    [2290, 8, 1.53],
    [21_804, 8, 9.38],
    [21_888, 8, 11.78],
    [21_804, 16, 5.99, 1],
    [21_888, 16, 6.05, 1],
    [3383, 1, 6.29],
    [3383, 1, 6.24],
  ];
  const dbLetters = 178_226_192;
  const tasks = trials.map(([queryLetters, segments, seconds, pass]) => ({
    queryLetters,
    dbLetters: dbLetters / segments,
    ranked: pass === 1,
    threads: 1,
    pass,
    seconds,
  }));
  const secondPass = { batches: 10, dbSequences: 486_000, listLength: 1310 };
  const search = { queries: 200, queryLetters: 99_249, dbLetters, secondPass };
  const command = new BlastCommand(['blastp', '-task', 'blastp-fast']);
  const earlier = { ...DEFAULTS, ...blastCosts(command, 2322) };
  const costs = { ...earlier, ...fitCosts(tasks, earlier, search) };
  const seconds = taskSeconds(secondPassTask(search, costs, 24_800, 2.5), costs);
  assertAtLeast(t, seconds, 0.75 * 23.4, 'a task of the second pass, which took 23.4 s');
  assertAtMost(t, seconds, 1.25 * 23.4, 'and no more');
});

t.test('samples that hardly show the cost of comparing give a wide range', async t => {
  const uncertaintyWith = secondsPerPair => {
    const truth = { ...DEFAULTS, secondsPerPair, secondsPerQueryLetter: 1e-3 };
    const noisy = SAMPLES.map(size => ({ ...size, dbLetters: size.dbLetters / 100 }))
      .map(timed(truth))
      .map((task, at) => ({ ...task, seconds: task.seconds * (at % 2 ? 1.08 : 0.92) }));
    return fitCosts(noisy, truth, WHOLE).uncertainty;
  };
  assertAtLeast(t, uncertaintyWith(1e-12), uncertaintyWith(1e-6) + 0.5);
});
