import t from 'tap';
import { upTo } from '../../dist/numbers.js';
import { asHtml } from '../../dist/report/html/page.js';
import { describeRun } from '../../dist/report/run/describe.js';
import { imbalanceOf } from '../../dist/report/run/slots.js';
import { assertAtMost } from '../support/assertions.js';
import { largeRun, madeHistory, madePlan } from './made-runs.js';

const dataOf = (rows, options, plan = madePlan()) =>
  describeRun(plan, madeHistory(plan, rows, options), 'my run').data;
const adviceOn = (data, wanted) => data.advice.find(({ topic }) => topic === wanted)?.text;
const EVEN = [
  ['search', 0, 50],
  ['search', 0, 50],
  ['search', 50, 100],
  ['search', 50, 100],
  ['join', 100, 105],
];

await t.test('imbalance runs from 0 to 1', async t => {
  t.equal(imbalanceOf([5, 5, 5]), 0);
  t.equal(imbalanceOf([9, 0, 0]), 1);
  t.equal(imbalanceOf([8, 4]), 0.5);
  t.equal(imbalanceOf([7]), 0);
  t.equal(imbalanceOf([]), 0);
});

await t.test('a finished run is divided into the terms of the model', async t => {
  const data = dataOf([
    ['format', 7, 17],
    ['search', 17, 57],
    ['search', 17, 37],
    ['search', 37, 57],
    ['search', 57, 97],
    ['join', 102, 107],
  ]);
  t.strictSame(data.actualSeconds, { search: 80, io: 10, communication: 10, total: 100 });
  t.hasStrict(data, {
    slots: 2,
    imbalance: 0.5,
    notSearchingFraction: 0.4,
    queuedSeconds: 7,
    cpuEfficiency: 1,
    memoryEfficiency: 0.75,
  });
  t.equal(data.predictionError.toFixed(3), '0.100');
  t.match(adviceOn(data, 'imbalance'), '--query-segments 8');
});

await t.test('time on no CPU counts as I/O', async t => {
  const data = dataOf([
    ['search', 0, 100, { cpuSeconds: 50 }],
    ['search', 0, 100, { cpuSeconds: 50 }],
  ]);
  t.strictSame(data.actualSeconds, { search: 50, io: 50, communication: 0, total: 100 });
  t.match(adviceOn(data, 'cpu'), /50%.*--db-segments/);
  const small = dataOf(
    [['search', 0, 100, { cpuSeconds: 50 }]],
    {},
    madePlan({ dbBytes: 2 ** 30 / 10 }),
  );
  t.equal(small.actualSeconds.io, 1, 'unless the database is too small to explain it');
  t.match(adviceOn(small, 'cpu'), 'shared their cores');
});

await t.test('the pause before a resubmission is not run time', async t => {
  const data = dataOf(
    [
      ['search', 0, 50],
      ['search', 0, 50],
      ['search', 9010, 9050, { retries: 2 }],
      ['join', 9050, 9060],
    ],
    { submitted: [0, 9000] },
  );
  t.strictSame(data.actualSeconds, { search: 90, io: 0, communication: 10, total: 100 });
  t.hasStrict(data, { submissions: 2, retries: 2, pausedSeconds: 8950, queuedSeconds: 10 });
  t.equal(data.timeline.at(-1).endSeconds, 100);
});

await t.test('a run that never started has no measures', async t => {
  const data = dataOf([], { state: 'planned', submitted: [] });
  t.hasStrict(data, {
    imbalance: null,
    notSearchingFraction: null,
    predictionError: null,
    actualSeconds: { total: 0 },
  });
  t.match(adviceOn(data, 'resume'), `hpcgen submit 'my run'`);
});

await t.test('advice follows the evidence', async t => {
  t.strictSame(dataOf(EVEN).advice, [], 'none for a sound run');
  const littleMemory = EVEN.map(row => [...row, { peakMemoryBytes: 2 ** 29 }]);
  t.match(adviceOn(dataOf(littleMemory), 'memory'), '--mem=768M');
  const twiceAsLong = EVEN.map(([name, start, end]) => [name, 2 * start, 2 * end]);
  t.match(adviceOn(dataOf(twiceAsLong), 'calibrate'), '--from-run');
  t.match(adviceOn(dataOf(EVEN, {}, madePlan({ cores: 4 })), 'slots'), '--cores 2');
  const lost = { host: 'node7', outcome: 'failed', exitCode: 143 };
  const failed = dataOf(
    [
      ['search', 0, 50],
      ['search', 0, 599, lost],
      ['search', 0, 0, { ...lost, outcome: 'unended' }],
    ],
    { state: 'failed' },
  );
  t.match(adviceOn(failed, 'node'), '--exclude=node7');
  t.match(adviceOn(failed, 'walltime'), '1 search task reached the time limit');
  t.equal(failed.predictionError, null, 'half a run says nothing of the prediction');
});

await t.test('20,000 tasks make a small page', async t => {
  const { plan, history } = largeRun();
  const report = describeRun(plan, history, 'run');
  t.equal(report.data.slots, 2000);
  t.equal(report.data.nodes.length, 250);
  t.equal(report.data.timeline.length, 20_001);
  assertAtMost(t, asHtml(report).length, 599_999);
});

const sectionOf = (report, start) => report.sections.find(({ title }) => title.startsWith(start));

function reportOn(rows, plan = madePlan(), options = {}) {
  return describeRun(plan, madeHistory(plan, rows, options), 'run');
}

await t.test('the caption of the timeline describes its rows', async t => {
  function timelineOn(nodes) {
    const rows = upTo(nodes).map(node => ['search', 0, 50, { host: `node${node}` }]);
    const { paragraphs, charts } = sectionOf(reportOn(rows), 'Timeline');
    return { caption: paragraphs.join(' '), firstRow: charts[0].rows[0] };
  }
  const separate = timelineOn(30);
  t.equal(separate.firstRow, 'node0');
  t.equal(separate.caption, 'The table lists the busiest 20 of 30 nodes.');
  const shared = timelineOn(250);
  t.equal(shared.firstRow, 'node0 +5');
  t.match(shared.caption, /"\+5" .* the next 5 nodes/);
});

await t.test('a stage has the colour of its part of the run time', async t => {
  const report = reportOn(EVEN);
  const parts = sectionOf(report, 'Predicted').charts[0].series;
  const stages = sectionOf(report, 'Timeline').charts[0].series;
  t.strictSame(
    stages.map(({ name, colour }) => [name, parts[colour].name]),
    [
      ['search', 'Search'],
      ['join', 'Merging'],
    ],
  );
});

await t.test('a run that has not started has no bar for its actual time', async t => {
  const report = reportOn([], madePlan(), { state: 'planned', submitted: [] });
  t.strictSame(sectionOf(report, 'Predicted').charts[0].categories, ['Predicted']);
});

await t.test('a second pass is named and explained', async t => {
  const plan = madePlan();
  plan.basis.secondPassLetters = [1000];
  const { table, points } = sectionOf(reportOn(EVEN, plan), 'Predicted');
  t.equal(table.rows[2][0], 'Second pass and merging');
  t.match(points.join(' '), 'The second pass searches the queries again');
});

await t.test('a run that is not a search is not called one', async t => {
  const plan = madePlan();
  plan.stages[1].name = 'tiles';
  const rows = EVEN.map(([name, ...times]) => [name === 'search' ? 'tiles' : name, ...times]);
  t.notMatch(asHtml(reportOn(rows, plan)), /search/i);
});
