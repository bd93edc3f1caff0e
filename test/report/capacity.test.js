import t from 'tap';
import { readBytes, readCount } from '../../dist/capacity/amounts.js';
import { questionFrom } from '../../dist/capacity/question.js';
import { choose } from '../../dist/model/choose.js';
import { sum } from '../../dist/numbers.js';
import { describeCapacity } from '../../dist/report/capacity/describe.js';
import { estimatesOn } from '../../dist/report/capacity/estimate.js';
import { fastestOf } from '../../dist/report/capacity/splits.js';
import { assertAtLeast, assertAtMost, assertWithin } from '../support/assertions.js';
import { paperFormulaSeconds } from '../support/published.js';

const NR = {
  cluster: 'cascades',
  queries: '3,592',
  'query-letters': '1,233,413',
  'db-letters': '63,927,145,901',
  'db-size': '130e9',
};
const SMALL = { cluster: 'blueridge', queries: '20', 'db-size': '2GB', growth: '2' };
const totalOf = ({ predictedSeconds }) => predictedSeconds.total;

await t.test('amounts are read as people type them', async t => {
  const counts = {
    '3,592': 3592,
    '1.2M': 1.2e6,
    '63.9e9': 63.9e9,
    '63.9 G': 63.9e9,
    '63.9B': 63.9e9,
    '3.1Gbp': 3.1e9,
    '1_000': 1000,
    '4.1k': 4100,
    '150bp': 150,
  };
  for (const [text, count] of Object.entries(counts)) {
    t.equal(readCount('queries', text), count, text);
  }
  for (const text of ['', '0', '-5', '1,5', '2.5', 'many', '1e999', '0x10']) {
    t.throws(
      () => readCount('queries', text),
      { name: 'InputError', message: /^--queries: / },
      text,
    );
  }
  t.equal(readBytes('db-size', '130GB'), 130 * 2 ** 30);
  t.equal(readBytes('db-size', '1,024 MiB'), 2 ** 30);
  t.equal(readBytes('db-size', '130e9'), 130e9);
  t.throws(() => readBytes('db-size', '130'), /such as 130GB/);
});

await t.test('nr on Cascades', async t => {
  const question = await questionFrom({ ...NR, deadline: '1h', price: '$0.03', growth: '2' }, []);
  const { data } = describeCapacity(question);
  const { plan, scaling, scalingLimitByStrategy: limits, deadline, growth } = data;
  const at = (cores, strategy) =>
    scaling.find(row => row.cores === cores && row.strategy === strategy);
  const formulaRatio = totalOf(at(1024, 'database')) / paperFormulaSeconds(1024);
  assertWithin(t, formulaRatio, [0.95, 1.05], "database segmentation follows the paper's formula");
  t.equal(at(1024, 'query').paging, true);
  t.match(at(1024, 'query').rejected, /and so read it again and again$/);
  t.equal(limits.query.cause, 'io');
  assertWithin(t, limits.database.cores, [4096, 16_384], "it scales to about the paper's 8,192");
  t.equal(plan.cost, 0.03 * plan.coreHours);
  assertWithin(
    t,
    totalOf(growth[1]) / totalOf(plan),
    [1.7, 2.3],
    'twice the database takes about twice as long',
  );

  // Idle time is what the other parts leave over, so a part that is too large shows as a negative
  // idle time, and not in the sum.
  const sumErrors = scaling.map(row =>
    Math.abs(sum(Object.values(row.partSeconds)) / totalOf(row) - 1),
  );
  assertAtMost(t, Math.max(...sumErrors), 1e-9, 'the parts add up');
  const idleShares = scaling.map(row => row.partSeconds.idle / totalOf(row));
  assertAtLeast(t, Math.min(...idleShares), -1e-9, 'no idle time is negative');

  t.equal(deadline.met, true);
  t.hasStrict(data.answer, deadline.fewestNodes, 'the answer is the fewest nodes');
  assertAtMost(t, totalOf(deadline.fewestNodes), 3600);
  const oneNodeFewer = fastestOf(estimatesOn(question, deadline.fewestNodes.cores - 32));
  assertAtLeast(t, totalOf(oneNodeFewer), 3600.001, 'one node fewer is late');
  assertAtMost(t, deadline.fewestNodesWithMargin.rangeSeconds[1], 3600);

  const thorough = fastestOf(
    choose(question.problem, { ...question.cluster, cores: 32_768 }).candidates,
  );
  const quick = fastestOf(estimatesOn(question, 32_768));
  assertAtMost(
    t,
    totalOf(quick),
    1.05 * totalOf(thorough),
    "the quick search is close to the planner's",
  );
});

await t.test('a deadline that is out of reach says so', async t => {
  const never = describeCapacity(await questionFrom({ ...SMALL, cores: '64', deadline: '1s' }, []));
  t.hasStrict(never.data.deadline, { met: false, fewestNodes: null });
  t.match(never.answer, 'No number of nodes meets');
  const larger = describeCapacity(
    await questionFrom({ ...SMALL, cores: '4', deadline: '45s' }, []),
  );
  t.equal(larger.data.deadline.met, false);
  assertAtLeast(t, larger.data.deadline.fewestNodes.cores, 5);
  t.match(larger.answer, /cannot meet .* It would take/);
});

await t.test('part of a node can meet a deadline', async t => {
  const { deadline } = describeCapacity(
    await questionFrom({ ...SMALL, cores: '4', deadline: '1d' }, []),
  ).data;
  t.hasStrict(deadline, {
    met: true,
    fewestNodes: { cores: 4 },
    fewestNodesWithMargin: { cores: 4 },
  });
});

await t.test('tools go by their usual names', async t => {
  const names = {
    blastx: 'blastx',
    megablast: 'blastn',
    'blastn -task blastn': 'blastn blastn',
    DIAMOND: 'diamond blastp',
    'diamond blastx --sensitive': 'diamond blastx sensitive',
  };
  for (const [tool, name] of Object.entries(names)) {
    t.equal((await questionFrom({ ...SMALL, tool }, [])).problem.costs.tool, name);
  }
});
