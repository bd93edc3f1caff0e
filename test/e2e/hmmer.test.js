// Split HMMER searches against the unsplit programs.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { assertAtLeast } from '../support/assertions.js';
import { hpcgen, tool, words, workFolder } from '../support/command.js';
import { assertSameText, referenceOutput } from '../support/comparisons.js';
import { assertAsUnsplit, withoutTimes, writeHmmerFiles } from '../support/hmmer.js';
import { assertExit, planOf, textOf, withStandIn } from '../support/runs.js';

const HYBRID = '--query-segments 2 --db-segments 2';
const SEARCH_FILES = 'amino.hmm amino-targets.fa';
const SCAN_FILES = 'pressed.hmm amino-targets.fa';

const cwd = workFolder(t);
const { queries } = await writeHmmerFiles(cwd);
const write = (name, content) => writeFileSync(join(cwd, name), content);
const run = (line, options = { cwd }) =>
  hpcgen(words(`run --force --cores 2 --dir run ${line}`), options);
const rowsOf = table => table.split('\n').filter(row => /^[^#]/.test(row));

/** Each query's name and its number of hits, as Biopython reads them. */
async function parsedByBiopython(path) {
  const script =
    'import sys\nfrom Bio import SearchIO\n' +
    'for result in SearchIO.parse(sys.argv[1], "hmmer3-text"): print(result.id, len(result.hits))';
  const { stdout } = await tool(['/usr/bin/python3', '-W', 'ignore', '-c', script, path], { cwd });
  return stdout.trimEnd().split('\n');
}

const CASES = [
  // Early targets pass this threshold only among the targets before them, and widen the columns.
  ['--query-segments 1 --db-segments 3', `hmmsearch -E 1e-15 --domE 1e-14 ${SEARCH_FILES}`],
  [HYBRID, `hmmsearch -Z 1e6 --domZ 50 --incE 1e-9 --notextw ${SEARCH_FILES}`],
  [HYBRID, `hmmscan --cut_ga --acc --noali --cpu 0 pressed.hmm amino-queries.fa`],
  ['--query-segments 3 --db-segments 1', `hmmscan -T 30 ${SCAN_FILES}`],
  [HYBRID, 'phmmer amino-queries.fa amino-targets.fa'],
  ['--query-segments 3', 'nhmmer dna-queries.fa dna-targets.fa'],
];
for (const [split, line] of CASES) {
  await t.test(line, async t => {
    await assertAsUnsplit(t, split, line, { cwd });
    assertAtLeast(t, rowsOf(textOf(cwd, 'got/tbl')).length, 4, 'there are hits to compare');
  });
}

await t.test('Biopython reads the report as one document', async t => {
  write(
    'renamed.fa',
    textOf(cwd, 'amino-targets.fa').replace(/^>/gm, (_, at) => `>${at}`),
  );
  await assertAsUnsplit(t, HYBRID, 'phmmer amino-queries.fa renamed.fa', { cwd });
  const results = await parsedByBiopython('got/report');
  t.equal(results.length, queries.length);
  t.equal(results[1], 'lonely 0');
  t.strictSame(results, await parsedByBiopython('want/report'));
});

await t.test('piped models, compressed targets with CRLF, and outputs on streams', async t => {
  const targets = textOf(cwd, 'amino-targets.fa').replaceAll('\n', '\r\n');
  write('windows.fa', targets);
  write('windows.fa.gz', gzipSync(targets));
  const options = { cwd, input: readFileSync(join(cwd, 'amino.hmm')) };
  await tool(words('hmmsearch --domtblout unsplit.tbl - windows.fa'), options);
  const line = 'hmmsearch -o /dev/null --domtblout /dev/stdout - windows.fa.gz';
  const result = await run(`${HYBRID} -- ${line}`, options);
  assertExit(t, result, 0);
  const expected = rowsOf(textOf(cwd, 'unsplit.tbl')).join('\n');
  assertSameText(t, rowsOf(result.stdout).join('\n'), expected);
});

await t.test('large targets, whose letters are only estimated, are cut exactly', async t => {
  const filler = `>filler a title > with a mark\n${'MKVLAAGIVGTEDSPQRNHW\n'.repeat(40)}`;
  const third = textOf(cwd, 'amino-targets.fa') + filler.repeat(7000);
  write('large.fa', third.repeat(3));
  write('one.hmm', textOf(cwd, 'amino.hmm').split(/(?<=^\/\/\n)/m)[0]);
  await assertAsUnsplit(t, '--db-segments 2', 'hmmsearch --cpu 0 one.hmm large.fa', { cwd });
});

await t.test('models are pressed once, in the cache and not beside their file', async t => {
  mkdirSync(join(cwd, 'models'));
  copyFileSync(join(cwd, 'amino.hmm'), join(cwd, 'models/text.hmm'));
  const report = await referenceOutput('hmmscan pressed.hmm amino-queries.fa', { cwd });
  const expected = withoutTimes(report).replace('pressed.hmm', 'models/text.hmm');
  const options = { cwd, env: { HPCGEN_CACHE: join(cwd, 'cache') } };
  const line = '--query-segments 2 --db-segments 1 -- hmmscan models/text.hmm amino-queries.fa';
  for (const firstStage of ['format', 'search']) {
    const { stdout } = await run(line, options);
    t.equal(planOf(cwd).stages[0].name, firstStage);
    assertSameText(t, withoutTimes(stdout), expected);
  }
  t.strictSame(readdirSync(join(cwd, 'models')), ['text.hmm']);
});

await t.test('nhmmer keeps alignments and targets whole, and says why', async t => {
  const { notes } = await assertAsUnsplit(t, '', 'nhmmer dna.sto dna-targets.fa', { cwd });
  t.match(notes.join('\n'), /The queries are not split: hpcgen cuts only FASTA and HMMER3 models/);
  const forced = await run('--db-segments 2 -- nhmmer dna.hmm dna-targets.fa');
  assertExit(t, forced, 2, /the database cannot be split: nhmmer cuts its targets into blocks/);
});

await t.test("a bad letter fails the run, which names its line in the user's file", async t => {
  const good = textOf(cwd, 'amino-targets.fa');
  write('bad.fa', `${good}>bad\nMKV?LA\n`);
  const unsplit = await tool(words('hmmsearch amino.hmm bad.fa'), { cwd, reject: false });
  const [, line] = /Line (\d+)/.exec(unsplit.stderr);
  const result = await run(`${HYBRID} -- hmmsearch --tblout bad.tbl amino.hmm bad.fa`);
  assertExit(t, result, 1, new RegExp(`That is line ${line} of bad\\.fa`));
  t.equal(textOf(cwd, 'bad.tbl'), undefined, 'there is no partial table');
});

await t.test('a search that loses a query fails the run', async t => {
  const dropsQuery = `real "$@" || exit
while (($# > 0)) && [[ $1 != -o ]]; do shift; done
[[ $2 != */hits ]] || sed -i '/^Query: *family0/,/^\\/\\//d' "$2"`;
  const line = `hmmsearch -o lost.txt --tblout lost.tbl ${SEARCH_FILES}`;
  const options = withStandIn(cwd, 'hmmsearch', dropsQuery);
  const result = await run(`--query-segments 2 --db-segments 1 -- ${line}`, options);
  assertExit(t, result, 1, /expected the results of 2 queries, found 1/);
  t.equal(textOf(cwd, 'lost.txt'), undefined, 'there is no report');
  t.equal(textOf(cwd, 'lost.tbl'), undefined, 'there is no table');
});
