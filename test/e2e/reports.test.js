import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { asHtml } from '../../dist/report/html/page.js';
import { describeRun } from '../../dist/report/run/describe.js';
import { launchChromium, openPage } from '../report/browser.js';
import { hostileRun } from '../report/made-runs.js';
import { assertAtLeast, assertWithin } from '../support/assertions.js';
import { blastFolder, SEARCHES } from '../support/blast.js';
import { hpcgen, tool, words } from '../support/command.js';
import { tileOf, writeLane, writeRunInfo } from '../support/illumina.js';
import { assertExit, faultyBlast, parseJsonOutput, planOf, textOf } from '../support/runs.js';
import { geneFamilies } from '../support/sequences.js';

const cwd = await blastFolder(t);
const command = line => hpcgen(words(line), { cwd });
const jsonOf = async line => parseJsonOutput(await command(line));

await t.test('a run, from planned through failed to done', async t => {
  const blast = faultyBlast(cwd);
  const cli = line => hpcgen(words(line), blast.options);
  const plan = 'plan --scheduler local --cores 1 --dir run --query-segments 2 --db-segments 1';
  assertExit(t, await cli(`${plan} -- ${SEARCHES.blastp} -outfmt 10 -out hits.csv`), 0);
  const planned = await jsonOf('report run --json');
  t.has(planned, { state: 'planned', actualSeconds: { total: 0 } });
  t.equal(planned.imbalance, null);

  blast.fail(1);
  assertExit(t, await cli('submit run'), 1);
  t.match(
    (await command('report run')).stdout,
    /The run failed[^]*search 1 .* exit status 255[^]*hpcgen submit run/,
  );

  blast.mend();
  assertExit(t, await cli('submit run'), 0);
  const data = await jsonOf(
    'report --out run.html run --out run.md --out run.csv --out run.json --json',
  );
  t.has(data, {
    state: 'done',
    submissions: 3,
    retries: 2,
    slots: 1,
    imbalance: 0,
    predictedSeconds: planOf(cwd).predictedSeconds,
  });
  const [first, second, last] = ['search/0/0', 'search/0/1', 'join/0/0'].map(name =>
    JSON.parse(textOf(cwd, `run/records/${name}.done`)),
  );
  const seconds = first.endSeconds - first.startSeconds + last.endSeconds - second.startSeconds;
  const around = value => [value - 1e-3, value + 1e-3];
  const label = 'run time is that of the submissions that finished a task';
  assertWithin(t, data.actualSeconds.total, around(seconds), label);
  const joiningSeconds = last.endSeconds - second.endSeconds;
  assertWithin(t, data.notSearchingFraction, around(joiningSeconds / seconds));
  t.same(JSON.parse(textOf(cwd, 'run.json')), data);
  t.match(textOf(cwd, 'run.md'), /^# Run report/);
  t.match(textOf(cwd, 'run.csv'), /^stage,task,host,.*\nsearch,0,.*\nsearch,1,.*\njoin,0,.*\n$/);
});

await t.test('capacity takes its sizes from files, and leaves nothing beside them', async t => {
  const letters = records => records.reduce((sum, { sequence }) => sum + sequence.length, 0);
  const { queries, subjects } = geneFamilies().protein;
  const before = readdirSync(cwd);
  const [whole, query, db] = await Promise.all(
    [
      '-- blastp -query protein.fa -db proteins.fa -out unwritten.txt',
      '--query protein.fa --db-size 1MB',
      '--queries 5 --db proteins',
    ].map(rest => jsonOf(`capacity --cores 4 --json ${rest}`)),
  );
  t.has(whole.sizes, {
    queries: queries.length,
    queryLetters: letters(queries),
    dbLetters: letters(subjects),
  });
  assertAtLeast(
    t,
    whole.answer.storage.outputBytes / queries.length,
    500 * 700,
    'a pairwise report is sized as one, not as a table',
  );
  t.has(query.sizes, { queryLetters: letters(queries), dbBytes: 2 ** 20 });
  t.has(db.sizes, { queries: 5, dbLetters: letters(subjects) });
  t.same(readdirSync(cwd), before);
});

await t.test('capacity compares node types', async t => {
  const profile = `scheduler: slurm
nodes: 2
coresPerNode: 4
memoryPerNode: 16G
nodeTypes: [{name: old, queue: a}, {name: new, queue: b, speed: 2}]
`;
  writeFileSync(join(cwd, 'mixed.yaml'), profile);
  const { nodeTypes, cluster } = await jsonOf(
    'capacity --cluster mixed.yaml --queries 50 --db-size 1GB --deadline 1s ' +
      '--deadline 2m --price 0.1 --out capacity.html --json',
  );
  t.equal(cluster.nodeType, 'new');
  const [oldSeconds, newSeconds] = nodeTypes.map(({ predictedSeconds }) => predictedSeconds.total);
  assertAtLeast(t, oldSeconds / newSeconds, 1.5, 'the old type takes longer');
  t.match(textOf(cwd, 'capacity.html'), /To finish in 2 min[^]*Node types/);
});

await t.test('capacity agrees with plan for demux, pipeline and index', async t => {
  const cluster = { bases: 'ACGT'.repeat(26), quality: 'F'.repeat(104), passed: true };
  const tiles = [1101, 1102, 1103].map(tile => tileOf(tile, new Array(388).fill(cluster)));
  writeRunInfo(join(cwd, 'flowcell'), 'Y50 I4 Y50', [1, 2], [1101, 1102, 1103]);
  for (const lane of [1, 2]) writeLane(join(cwd, 'flowcell'), 'bgzf', lane, 104, tiles);
  writeFileSync(join(cwd, 'flowcell/SampleSheet.csv'), '[Data]\nSample_ID,index\na,ACGT\nb,TGCA\n');
  writeFileSync(join(cwd, 'ref.fa'), `>chr1\n${'ACGTTGCAAC'.repeat(20_000)}\n`);
  await tool(words('bwa index ref.fa'), { cwd });
  // Tasks that start at once make these small inputs worth splitting.
  const profile = `scheduler: slurm
nodes: 1
coresPerNode: 4
memoryPerNode: 16G
model:
  dispatchSeconds: 0
  tools: {demux: {startSeconds: 0}, pipeline bwa mem: {startSeconds: 0}, index: {startSeconds: 0}}
`;
  writeFileSync(join(cwd, 'quick.yaml'), profile);

  const run = '--queries 2,328 --cycles 2x50 --lanes 2 --tiles 3 --samples 2';
  const sizesOf = {
    'demux -R flowcell -o fastq': run,
    'pipeline -R flowcell --reference ref.fa -o bam': `${run} --db-letters 200k`,
    'index --reference ref.fa -o ref.idx': '--db-letters 200k',
  };
  for (const [line, sizes] of Object.entries(sizesOf)) {
    const [name] = words(line);
    const [planned, byCommand, bySizes] = await Promise.all([
      jsonOf(`plan --cluster quick.yaml --json --dir plan-${name} -- ${line}`),
      jsonOf(`capacity --cluster quick.yaml --json -- ${line}`),
      jsonOf(`capacity --cluster quick.yaml --json --tool ${name} ${sizes}`),
    ]);
    const { querySegments, threads, predictedSeconds } = planned;
    assertAtLeast(t, querySegments * threads, 2, `${name}: the plan uses several cores`);
    t.hasStrict(byCommand.plan, { querySegments, threads, predictedSeconds }, `${name}: command`);
    t.hasStrict(bySizes.plan, { querySegments, threads }, `${name}: the split by sizes`);
    const ratio = bySizes.plan.predictedSeconds.total / predictedSeconds.total;
    assertWithin(t, ratio, [1 - 1e-6, 1 + 1e-6], `${name}: the time by sizes`);
  }

  assertExit(t, await command('run --cores 1 -- index --reference ref.fa -o ref.idx'), 0);
  const { answer } = await jsonOf('capacity --json --cores 1 --tool index --db-letters 200k');
  const ratio = answer.storage.outputBytes / statSync(join(cwd, 'ref.idx')).size;
  assertWithin(t, ratio, [0.999, 1.001], "the index's size");
});

await t.test('bad input is named', async t => {
  const refusals = {
    'capacity --db-size 1GB': /no queries: give --queries/,
    'capacity --queries 5 --db-size 1GB --deadline 90': /--deadline: expected a time with its unit/,
    'capacity --queries 5 --db-size 1GB --tool hmmer': /--tool: expected blastp/,
    'capacity --query missing.fa --db-size 1GB': /missing.fa: .*no such file/,
    'report run --out run.pdf': /--out run.pdf: the name must end in/,
    'report run --out nowhere/run.md': /--out nowhere\/run.md: no such file/,
    'report run --out hits.csv': /the run's own file/,
  };
  await Promise.all(
    Object.entries(refusals).map(async ([line, message]) =>
      assertExit(t, await command(line), 2, message),
    ),
  );
});

await t.test('the pages, in Chromium', async t => {
  const { plan, history } = hostileRun();
  writeFileSync(join(cwd, 'hostile.html'), asHtml(describeRun(plan, history, 'run')));
  const browser = await launchChromium();
  t.teardown(() => browser.close());
  for (const name of ['capacity', 'run', 'hostile']) {
    const { page, complaints, requests } = await openPage(browser, join(cwd, `${name}.html`));
    const charts = await page.locator('figure svg').evaluateAll(drawings =>
      drawings.map(svg => {
        const marks = svg.querySelectorAll(
          'path[ecmeta_ssr_type="chart"], path[fill-opacity="0.2"]',
        );
        const visible = [...marks].filter(mark => mark.getBBox().width > 0);
        return { height: svg.getBoundingClientRect().height, marks: visible.length };
      }),
    );
    t.equal(charts.length, 3, `${name}: three charts`);
    for (const { height, marks } of charts) {
      assertAtLeast(t, height, 101, `${name}: a chart has room`);
      assertAtLeast(t, marks, 1, `${name}: a chart shows data`);
    }
    t.same(complaints, [], `${name}: no errors`);
    t.same(requests, [], `${name}: no requests`);
    t.equal(await page.locator('script, img, a, i').count(), 0, `${name}: text made no elements`);
    t.notMatch(await page.content(), /NaN|undefined|Infinity/);
    if (name !== 'hostile') continue;
    t.match(await page.locator('.subject').textContent(), '</script><img src=x.png>');
    const labels = await page.locator('svg text').allTextContents();
    t.match(labels.join('\n'), /^<i>&amp;$/m, 'a chart shows a host as it is spelt');
  }
});
