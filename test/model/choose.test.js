import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { bestOf, choose, evaluate } from '../../dist/model/choose.js';
import { segmentations } from '../../dist/model/segmentations.js';
import { assertAtLeast, assertAtMost } from '../support/assertions.js';
import { property } from '../support/property.js';
import { nrOnCascades } from '../support/published.js';

const totalOf = ({ predictedSeconds }) => predictedSeconds.total;

function chooseFor(cores, sizes, constraints) {
  const { problem, cluster } = nrOnCascades(cores, sizes);
  return choose(problem, cluster, constraints);
}

t.test('nr does not fit a node of Cascades, so query segmentation is rejected', async t => {
  for (const cores of [32, 128, 1024, 7552]) {
    const { winner, candidates } = chooseFor(cores);
    t.match(
      candidates.find(({ strategy }) => strategy === 'query'),
      { paging: true, rejected: /read it again and again/ },
      `${cores} cores`,
    );
    t.match(winner, { strategy: /database|hybrid/, paging: false });
  }
});

t.test('at 32,768 cores one merge of all segments costs too much, and hybrid wins', async t => {
  const { winner, reason } = chooseFor(32_768);
  t.equal(winner.strategy, 'hybrid');
  // The paper's formulas for database segmentation give 459 s at best, on 16,384 cores.
  assertAtMost(t, totalOf(winner), 459 / 2, 'under half of the best time by those formulas');
  t.match(reason, /^Hybrid segmentation is .* faster than database segmentation/);
});

t.test(
  'a database that fits is searched by query segments, even when a split of it is a little faster',
  async t => {
    const sizes = { dbLetters: 2e9, dbBytes: 3e9, dbUnits: 5e6 };
    const { winner, candidates } = chooseFor(8, sizes);
    t.equal(winner.strategy, 'query');
    const fastestSeconds = Math.min(...candidates.map(totalOf));
    assertAtLeast(t, totalOf(winner) / fastestSeconds, 1.0001, 'another plan is faster');
    t.equal(
      chooseFor(64, { ...sizes, queries: 1, queryUnits: 1, queryLetters: 5000 }).winner.strategy,
      'database',
      'but one query needs a split database',
    );
  },
);

const upTo = max => fc.integer({ min: 1, max });

property(
  t,
  'constraints hold, and no other strategy is much faster',
  [upTo(4000), upTo(3000), upTo(5000), fc.option(upTo(20))],
  (cores, queries, dbUnits, forced) => {
    const sizes = {
      queries,
      queryUnits: queries,
      queryLetters: queries * 300,
      longestUnitLetters: 300,
      dbUnits,
      dbLetters: dbUnits * 1e6,
      dbBytes: dbUnits * 1e6,
    };
    const dbSegments = forced === null ? undefined : Math.min(forced, dbUnits);
    const { winner, candidates } = chooseFor(cores, sizes, { dbSegments });
    assert.ok(winner.querySegments <= queries, `${winner.querySegments} query segments`);
    assert.ok(winner.dbSegments <= dbUnits, `${winner.dbSegments} database segments`);
    if (dbSegments !== undefined) assert.equal(winner.dbSegments, dbSegments);

    const { search, io, communication, total } = winner.predictedSeconds;
    assert.equal(total, search + io + communication);
    const fastestSeconds = Math.min(...candidates.map(totalOf));
    assert.ok(total <= 1.06 * fastestSeconds, `${total} s against ${fastestSeconds} s`);
  },
  40,
);

property(
  t,
  'ruling splits out by their bound never loses the best',
  [upTo(300), upTo(3000), fc.integer({ min: 6, max: 11 })],
  (cores, queries, digits) => {
    const sizes = {
      queries,
      queryUnits: queries,
      queryLetters: queries * 300 + 1700,
      longestUnitLetters: 2000,
      dbLetters: 10 ** digits,
      dbBytes: 2 * 10 ** digits,
    };
    const { problem, cluster } = nrOnCascades(cores, sizes);
    const all = segmentations(problem, cluster, {}).map(split => evaluate(problem, cluster, split));
    const strategies = new Set(all.map(({ strategy }) => strategy));
    const { candidates } = choose(problem, cluster);
    assert.equal(candidates.length, strategies.size);
    for (const best of candidates) {
      assert.deepEqual(best, bestOf(all.filter(({ strategy }) => strategy === best.strategy)));
    }
  },
  25,
);
