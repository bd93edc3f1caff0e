import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { parse } from 'yaml';
import { assertWithin } from '../support/assertions.js';
import { assertAgreement, blastFolder, blastIsAtLeast, SEARCHES } from '../support/blast.js';
import { hpcgen, tool, words } from '../support/command.js';
import {
  assertExit,
  faultyBlast,
  parseJsonOutput,
  planOf,
  setTaskSeconds,
  textOf,
} from '../support/runs.js';
import { DATA, fasta, readFasta } from '../support/sequences.js';

const cwd = await blastFolder(t);
const command = (line, options) => hpcgen(words(line), { cwd, ...options });
// A search of under a second shows only the cost of starting, so this one has a real database.
const uniprot = readFasta(DATA.uniprotDatabase);
writeFileSync(join(cwd, 'uniprot.fa'), fasta(uniprot));
writeFileSync(join(cwd, 'some.fa'), fasta(uniprot.filter((_, at) => at % 1000 === 0)));
await tool(words('makeblastdb -in uniprot.fa -dbtype prot -out uniprot'), { cwd });
const SEARCH = 'blastp -query some.fa -db uniprot -outfmt 6 -out hits.tsv';
const PROFILE =
  '# Our laptop\nscheduler: local # no queue\ncoresPerNode: 2\naccount: 0042\nmodel:\n' +
  '  # From the paper\n  mergeSeconds: 7.87\n';
writeFileSync(join(cwd, 'profile.yaml'), PROFILE);

t.test(
  'a calibration goes into the profile, which keeps its comments, and later plans use it',
  async t => {
    const files = readdirSync(cwd);
    const result = await command(`calibrate --seconds 12 --cluster profile.yaml -- ${SEARCH}`);
    assertExit(t, result, 0, /Saved in profile.yaml/);
    t.same(readdirSync(cwd), files, 'it leaves no file, and writes no output');
    const text = textOf(cwd, 'profile.yaml');
    t.equal(text.slice(0, PROFILE.length), PROFILE, 'what was there stays as it was typed');

    const saved = parse(text).model.tools.blastp;
    const plan = parseJsonOutput(
      await command(`run --json --cluster profile.yaml --dir run -- ${SEARCH}`),
    );
    t.equal(plan.calibrated, true, 'the plan is calibrated');
    const { constants } = planOf(cwd).basis;
    for (const name of ['startSeconds', 'secondsPerPair', 'uncertainty']) {
      t.type(saved[name], 'number');
      t.equal(constants[name], saved[name], `the plan uses the saved ${name}`);
    }
    // The rule is that of docs/calibration.md. The saved size of the database is rounded.
    const { total } = plan.predictedSeconds;
    const [low, high] = plan.rangeSeconds;
    const factor = 1 + saved.uncertainty;
    for (const ratio of [total / low, high / total]) {
      assertWithin(
        t,
        ratio,
        [factor - 0.01, factor + 0.01],
        'the saved uncertainty sets the range',
      );
    }

    const other = await command(`plan --cluster profile.yaml --dir other -- ${SEARCHES.blastn}`);
    t.match(other.stdout, /This prediction is uncalibrated/, 'but not for another program');
  },
);

// Threads are timed only if the budget allows. This search is far too small to use it up.
t.test('a calibration with time to spare times threads', async t => {
  const line = `calibrate --json --seconds 600 --cores 2 -- ${SEARCHES.blastp}`;
  const { tasks } = parseJsonOutput(await command(line));
  t.equal(tasks.filter(({ threads }) => threads === 2).length, 1);
});

t.test('a finished run refines the constants', async t => {
  setTaskSeconds(join(cwd, 'run'), 'search', 100);
  assertExit(t, await command('calibrate --cluster profile.yaml --from-run run'), 0);
  const { querySegments, dbSegments, threads } = planOf(cwd);
  const segments = `--query-segments ${querySegments} --db-segments ${dbSegments}`;
  const split = `${segments} --threads ${threads}`;
  const line = `plan --json --cluster profile.yaml --dir other ${split} -- ${SEARCH}`;
  const { search } = parseJsonOutput(await command(line)).predictedSeconds;
  assertWithin(t, search, [80, 130], 'tasks that took 100 s are now predicted to');
  const unfinished = await command('calibrate --from-run other');
  assertExit(t, unfinished, 2, /no search of this run has finished/);
});

t.test(
  "DIAMOND's samples leave no segments in the cache, and without a profile one is printed",
  async t => {
    const search = 'diamond blastp -q protein.fa -d proteins.fa --fast';
    const result = await command(`calibrate --seconds 1 --cores 1 -- ${search}`);
    assertExit(t, result, 0);
    t.match(parse(result.stdout), {
      scheduler: 'local',
      model: { tools: { 'diamond blastp fast': { secondsPerDbLetter: Number } } },
    });
    const cached = readdirSync(join(cwd, 'proteins.fa.hpcgen'), { recursive: true });
    // The whole database, as segment 0 of 1, may stay.
    const segments = cached.filter(name => /-of-(?!1\.)/.test(name));
    t.same(segments, []);
  },
);

t.test('a failed sample fails the calibration, and the profile stays as it was', async t => {
  const before = textOf(cwd, 'profile.yaml');
  const blast = faultyBlast(cwd);
  blast.fail(0);
  const result = await command(
    `calibrate --cluster profile.yaml -- ${SEARCH} -culling_limit 1`,
    blast.options,
  );
  assertExit(t, result, 1, /made for the test/);
  t.equal(textOf(cwd, 'profile.yaml'), before);
  t.same(
    readdirSync(cwd).filter(name => name.startsWith('hpcgen-calibration')),
    [],
  );
});

t.test('tasks with threads write what one thread does', async t => {
  const twoThreads = dbSegments => words(`--cores 2 --threads 2 --db-segments ${dbSegments}`);
  for (const program of ['blastp', 'blastn', 'tblastx']) {
    await assertAgreement(t, `${SEARCHES[program]} -outfmt 6`, [twoThreads(1)], { cwd });
  }
  // Before 2.17, a task on a part of the database would get only one thread.
  const dbSegments = (await blastIsAtLeast('2.17')) ? 2 : 1;
  await assertAgreement(t, SEARCHES.blastx, [twoThreads(dbSegments)], { cwd });
});
