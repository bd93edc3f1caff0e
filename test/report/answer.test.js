import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { readPrice } from '../../dist/capacity/price.js';
import { questionFrom } from '../../dist/capacity/question.js';
import { asTerminalSummary } from '../../dist/cli/report-terminal.js';
import { describeCapacity } from '../../dist/report/capacity/describe.js';
import { asCsv } from '../../dist/report/csv.js';
import { asHtml } from '../../dist/report/html/page.js';
import { asMarkdown } from '../../dist/report/markdown.js';
import { assertAtLeast, assertAtMost, assertWithin } from '../support/assertions.js';
import { workFolder } from '../support/command.js';

// Few queries keep the model's search for a split short.
const SEARCH = { cluster: 'blueridge', queries: '4', 'db-size': '2GB', growth: '1', cores: '4' };
const DEMUX = { tool: 'demux', queries: '400M', tiles: '80' };
const ALIGNMENT = { tool: 'bwa mem', queries: '600M', 'db-letters': '3.1G', growth: '1' };

const reportOn = async options => describeCapacity(await questionFrom(options, []));
const answerTo = async options => (await reportOn(options)).data.answer;

function profileWith(t, text) {
  const path = join(workFolder(t), 'cluster.yaml');
  writeFileSync(path, `scheduler: slurm\nnodes: 2\ncoresPerNode: 4\n${text}\n`);
  return path;
}

await t.test('a price may have a unit', async t => {
  const prices = {
    0.03: [0.03, null],
    '3e-2': [0.03, null],
    '1,000': [1000, null],
    '$0.03': [0.03, '$'],
    'US$ .03': [0.03, 'US$'],
    '0.03€': [0.03, '€'],
    '0.03 EUR': [0.03, 'EUR'],
    'CHF 0.03': [0.03, 'CHF'],
    '1.5SU': [1.5, 'SU'],
    '2 service units per core-hour': [2, 'service units'],
  };
  for (const [text, [perCoreHour, unit]] of Object.entries(prices)) {
    t.strictSame(readPrice(text), { perCoreHour, unit }, text);
  }
  const unquoted = '/bin/bash.03';
  const bad = [
    '',
    'EUR',
    '-1',
    '0,03 EUR',
    '1-2 SU',
    '$1 EUR',
    '1 SU/node-hour',
    'sh.03',
    unquoted,
  ];
  for (const text of bad) {
    t.throws(() => readPrice(text), { name: 'InputError', message: /^--price: / }, text);
  }
});

await t.test('every format opens with the answer to a deadline', async t => {
  const report = await reportOn({ ...DEMUX, deadline: '2m', price: '1.5 SU' });
  const { answer, deadline, plan, costUnit } = report.data;
  t.hasStrict(answer, { ...deadline.fewestNodes, basis: 'deadline' });
  assertAtMost(t, answer.nodes, plan.nodes - 1, 'it is not the whole cluster');
  t.equal(costUnit, 'SU');
  t.equal(answer.cost, 1.5 * answer.coreHours);
  assertWithin(t, answer.rangeCost[1] / answer.cost, [2.999, 3.001], 'the range is a factor of 3');
  t.strictSame(
    report.figures.map(({ label }) => label),
    ['Nodes', 'Time', 'Core-hours', 'Cost', 'Storage'],
  );
  t.match(answer.paragraph, `We request ${answer.nodes} nodes`);
  t.match(answer.paragraph, `${answer.cost.toFixed(2)} SU at 1.5 SU per core-hour`);
  t.match(answer.paragraph, 'uncalibrated');
  for (const write of [asTerminalSummary, asMarkdown, asHtml]) {
    const order = /To finish in 2 min, request [^]*Core-hours[^]*We plan to [^]*The whole cluster/;
    t.match(write(report), order, write.name);
  }
});

await t.test('a deadline that needs a larger cluster', async t => {
  const answer = await answerTo({ ...DEMUX, cores: '32', deadline: '2m' });
  t.equal(answer.basis, 'needs-larger-cluster');
  assertAtLeast(t, answer.cores, 33);
  t.match(answer.paragraph, 'more than the 1 node (32 cores) available');
});

await t.test('a deadline that no cluster meets', async t => {
  const answer = await answerTo({ ...DEMUX, deadline: '5s' });
  t.equal(answer.basis, 'deadline-unreachable');
  t.equal(answer.nodes, 3, '80 tiles fill three nodes of 32 cores');
  t.match(answer.paragraph, 'No number of nodes is predicted to meet our deadline of 5 s');
});

await t.test('without a deadline, only cores that help are requested', async t => {
  t.hasStrict(await answerTo(DEMUX), { basis: 'scaling-limit', nodes: 3, cost: null });
  t.hasStrict(await answerTo({ ...DEMUX, cores: '32' }), { basis: 'whole-cluster', nodes: 1 });
});

await t.test('nothing is requested if no plan fits', async t => {
  const report = await reportOn({ ...ALIGNMENT, cluster: profileWith(t, 'memoryPerNode: 2G') });
  t.hasStrict(report.data.answer, { basis: 'no-plan-fits', paragraph: null });
  t.match(report.answer, /^No plan fits .* more than a node has/);
});

await t.test('a calibrated prediction says so', async t => {
  const profile = 'memoryPerNode: 16G\nmodel: {tools: {demux: {uncertainty: 0.2}}}';
  const { paragraph } = await answerTo({ ...DEMUX, cluster: profileWith(t, profile) });
  t.match(paragraph, 'calibrated with measured runs of demux');
  t.notMatch(paragraph, 'uncalibrated');
});

await t.test('storage is given only where the model has it', async t => {
  const search = await answerTo(SEARCH);
  const { databaseBytes, runFolderBytes, outputBytes, sharedBytes } = search.storage;
  t.equal(databaseBytes, 2 ** 31);
  t.equal(runFolderBytes, search.intermediateBytes);
  t.equal(sharedBytes, databaseBytes + runFolderBytes + outputBytes);
  t.match(search.paragraph, 'a database of an assumed 1.07 billion letters');

  const alignment = await answerTo({ ...ALIGNMENT, cores: '4' });
  t.equal(alignment.storage.runFolderBytes, alignment.intermediateBytes);
  const demux = await answerTo(DEMUX);
  t.hasStrict(demux.storage, { databaseBytes: null, outputBytes: null, sharedBytes: null });
});

const GENOME = { tool: 'bwa mem', queries: '620M', 'db-letters': '3.1G', cores: '256' };

await t.test("an alignment's compression, sorting and deduplication count", async t => {
  const secondsFor = async more => (await answerTo({ ...GENOME, ...more })).predictedSeconds;
  const [gzip, bgzf] = [await secondsFor({}), await secondsFor({ 'read-format': 'bgzf' })];
  assertWithin(t, gzip.io - bgzf.io, [100, 1500], 'one task must inflate 100 GB');
  for (const [tool, option] of [
    ['bwa mem', '--sort'],
    ['bisulfite', '--deduplicate'],
  ]) {
    const without = await secondsFor({ tool });
    const { communication } = await secondsFor({ tool: `${tool} ${option}` });
    assertWithin(t, communication - without.communication, [10, 200], `${option} is parallel`);
  }
  await t.rejects(answerTo({ ...GENOME, 'read-format': 'zip' }), /--read-format: expected plain/);
});

await t.test("map's time follows how often its seeds occur", async t => {
  const coreHoursFor = async letters => {
    const sizes = { queries: '100000', 'query-letters': String(1e5 * letters), cores: '4' };
    return (await answerTo({ ...GENOME, ...sizes, tool: 'map --errors 3' })).coreHours;
  };
  // A guide has 8 seeds of 5 bases, with 3 million occurrences each.
  assertWithin(t, await coreHoursFor(20), [50, 500]);
  assertWithin(t, await coreHoursFor(150), [0, 1]);
});

await t.test("a node's scratch holds a staged database", async t => {
  const profile = 'memoryPerNode: 16G\nstorage: {staging: always, scratch: /local}';
  const answer = await answerTo({ ...SEARCH, cluster: profileWith(t, profile) });
  assertWithin(t, answer.storage.nodeScratchBytes / 2 ** 31, [1, 1.1]);
});

await t.test("a price's unit stays text", async t => {
  const report = await reportOn({ ...DEMUX, price: '2 =<b>*SU*|x' });
  t.notMatch(asHtml(report), '<b>');
  t.match(asMarkdown(report), String.raw`=\<b\>\*SU\*\|x`);
  t.notMatch(asMarkdown(report), '*SU*');
  t.match(asCsv(report), /,costUnit\n.*,'=<b>\*SU\*\|x\n/);
});
