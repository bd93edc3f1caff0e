// What hpcgen relies on in BLAST, what it does when that fails, and what the user hears of it.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import {
  assertAgreement,
  blastFolder,
  blastIsAtLeast,
  ONE_TASK,
  runAndAssertSplit,
  runSplit,
  SEARCHES,
} from '../support/blast.js';
import { hpcgen, tool, words } from '../support/command.js';
import { assertSameText, referenceOutput } from '../support/comparisons.js';
import { assertExit, parseJsonOutput, statusOf, textOf, withStandIn } from '../support/runs.js';
import { fasta, geneFamilies } from '../support/sequences.js';

const cwd = await blastFolder(t);
const { protein, nucleotide } = geneFamilies();
const save = (name, text) => writeFileSync(join(cwd, name), text, 'latin1');
const run = line => tool(words(line), { cwd });
const TWO_QUERY_SEGMENTS = words('--query-segments 2 --db-segments 1');
const TWO_BY_TWO = words('--query-segments 2 --db-segments 2');
const numbered = suffix =>
  protein.queries.map(({ sequence }, index) => ({ title: `q${index}${suffix}`, sequence }));
save('unique.fa', fasta(numbered('')));

/** Options that put bash in front of the real blastp. There, `real` runs that one. */
const behind = lines => withStandIn(cwd, 'blastp', `${lines}\nreal "$@"`);

/** Options that filter what each search task's BLAST writes. */
function filtered(program, filter) {
  const isSearch = '[[ $2 == */queries.fa && $* != *db/nothing* ]]';
  return withStandIn(
    cwd,
    program,
    `if ${isSearch}; then real "$@" | ${filter}; exit; fi\nreal "$@"`,
  );
}

t.test('threads and over 200 KB of queries keep every hit under its own query', async t => {
  save('long-titles.fa', fasta(numbered(' note'.repeat(4000))));
  const twoThreads = words('--cores 2 --threads 2 --query-segments 1 --db-segments 1');
  for (const format of [5, 7, 11]) {
    const line = `blastp -query long-titles.fa -db proteins -outfmt ${format}`;
    await assertAgreement(t, line, [twoThreads], { cwd });
  }
});

t.test('where threads would change the result, a task gets one, whatever was asked', async t => {
  writeFileSync(
    join(cwd, 'part.pal'),
    'TITLE part\nDBLIST proteins\nFIRST_OID 1\nLAST_OID 30\nNSEQ 30\nLENGTH 5000\n',
  );
  const searches = [
    ['--db-segments 2', 'proteins'],
    ['', 'part'],
    ['', 'proteins -qcov_hsp_perc 20'],
  ];
  searches.push(['', 'proteins -culling_limit 1'], ['', 'proteins -best_hit_overhang 0.1']);
  if (!(await blastIsAtLeast('2.14'))) searches.push(['', 'proteins -use_sw_tback']);
  for (const [split, database] of searches) {
    const line =
      `plan --json --cores 64 --dir threads --threads 2 ${split} ` +
      `-- blastp -query protein.fa -db ${database}`;
    const { threads, notes } = parseJsonOutput(await hpcgen(words(line), { cwd }));
    t.equal(threads, 1, database);
    t.match(notes.join('\n'), /1 thread, not 2/);
  }

  const plan = 'plan --json --cores 64 --dir threads --threads 2 --db-segments 1';
  for (const [search, expected] of [
    [`${SEARCHES.blastn} -task blastn-short -max_hsps 1`, 1],
    [`${SEARCHES.tblastx} -max_hsps 1`, 1],
    [`${SEARCHES.blastn} -max_hsps 1`, 2],
  ]) {
    const { threads } = parseJsonOutput(await hpcgen(words(`${plan} -- ${search}`), { cwd }));
    t.equal(threads, expected, search);
  }
});

t.test('output that breaks an assumption fails the run with that cause', async t => {
  const faults = [
    ['5', TWO_QUERY_SEGMENTS, 'sed s/Query_3/Query_2/', /query 2 appears twice/],
    ['15', TWO_QUERY_SEGMENTS, 'sed s/Query_3/Query_4/', /query 3 is missing or out of order/],
    ['8', TWO_QUERY_SEGMENTS, 'sed s/Query_4/Query_1/', /query 1 comes after query 3/],
    [
      '6',
      TWO_QUERY_SEGMENTS,
      'tac',
      /query "q\d+" comes after "q\d+", out of the order of the input/,
    ],
    [
      '6',
      TWO_QUERY_SEGMENTS,
      'sed 1s/^q/other/',
      /results for "other\d+", which is not among this task's queries/,
    ],
    ['7', TWO_QUERY_SEGMENTS, 'sed 7d', /query 1 has \d+ rows, but BLAST counted \d+/],
    ['6', TWO_BY_TWO, 'sed s/Query_3/Query_1/', /query 1 comes after query 2/],
    ['5', TWO_BY_TWO, 'sed s/Query_3/Query_1/', /query 1 comes after query 2/],
  ];
  for (const [format, split, filter, cause] of faults) {
    // Only a search in one pass has its hits merged.
    const search = split === TWO_BY_TWO ? SEARCHES.blastn : 'blastp -query unique.fa -db proteins';
    const command = words(`${search} -outfmt ${format} -out broken`);
    const result = await runSplit(command, split, filtered(command[0], filter));
    assertExit(t, result, 1, cause);
    t.notMatch(result.stderr, /truncated|damaged/);
    t.notOk(existsSync(join(cwd, 'broken')), 'no output');
  }
});

t.test('a version newer than any tested is named, and only its queries are split', async t => {
  const options = behind('if [[ $1 == -version ]]; then echo "blastp: 2.99.0+"; exit; fi');
  const args = words(`plan --json --cores 64 --dir newer -- ${SEARCHES.blastp}`);
  const { dbSegments, threads, candidates, notes } = parseJsonOutput(await hpcgen(args, options));
  t.equal(dbSegments, 1);
  t.equal(threads, 1);
  const strategies = candidates.map(({ strategy }) => strategy);
  t.same(strategies, ['query']);
  const mentions = notes.join('\n').match(/BLAST\+ 2\.99\.0 is newer than any version tested/g);
  t.equal(mentions?.length, 1);
  await assertAgreement(t, `${SEARCHES.blastp} -outfmt 5`, [[]], options);
});

t.test('format 20 has one line of column names', async t => {
  // Format 20 came with 2.17. It is format 10 under the names, as this stand-in writes it.
  const options = behind(
    'if [[ $* == *"-outfmt 20"* ]]; then echo qseqid,sseqid,score; real "${@/#20 /10 }"; exit; fi',
  );
  const line = `${SEARCHES.blastp} -outfmt '20 qseqid sseqid score'`;
  const expected = await assertAgreement(t, line, [TWO_QUERY_SEGMENTS, TWO_BY_TWO], options);
  t.match(expected, /^qseqid,sseqid,score\nsame,twin0,\d+\n/);
});

t.test("warnings reach the user once, with the user's own query numbers", async t => {
  const masked = { title: 'masked', sequence: 'N'.repeat(60) };
  save('masked.fa', fasta(nucleotide.queries.toSpliced(10, 0, masked)));
  const command = words('blastn -query masked.fa -db genes -outfmt 6 -max_target_seqs 4');
  const unsplit = await tool(command, { cwd });
  const expected = unsplit.stderr.trim().split(/\s*\n\s*/);
  t.match(expected, [/5 or more matches/, /Query_11 masked/]);
  for (const split of [TWO_QUERY_SEGMENTS, TWO_BY_TWO]) {
    const { stderr, dir } = await runAndAssertSplit(t, command, split, { cwd });
    const shown = stderr.split('\n').filter(line => line.startsWith('Warning: ['));
    t.same(shown, expected, 'at the end of the run');
    t.same((await statusOf(cwd, dir)).warnings, expected, 'in status');
    const report = parseJsonOutput(await hpcgen(['report', dir, '--json'], { cwd }));
    t.same(report.warnings, expected, 'in the report');
  }
});

t.test('no call of BLAST sends a usage report, whatever the environment says', async t => {
  const options = behind(
    `echo "$BLAST_USAGE_REPORT" >>'${cwd}/seen'; export BLAST_USAGE_REPORT=false`,
  );
  options.env.BLAST_USAGE_REPORT = 'true';
  await runAndAssertSplit(t, words(SEARCHES.blastp), TWO_QUERY_SEGMENTS, options);
  t.same(new Set(textOf(cwd, 'seen').trim().split('\n')), new Set(['false']));
});

t.test('an empty query file gives what BLAST gives', async t => {
  save('none.fa', '');
  for (const format of ['5', '6']) {
    const command = words(`blastp -query none.fa -db proteins -outfmt ${format}`);
    const options = { cwd, expectedPlan: ONE_TASK };
    const { stdout } = await runAndAssertSplit(t, command, TWO_BY_TWO, options);
    t.equal(stdout, (await tool(command, { cwd })).stdout);
  }
  await assertAgreement(t, 'blastp -db proteins -outfmt 7', [[]], { cwd, input: '' });
});

t.test(
  'placeholders, empty records at the end and Latin-1 titles are searched as BLAST does',
  async t => {
    const odd = [
      { title: 'noncoding', sequence: 'Sequence unavailable' },
      { title: 'caf\xe9 unsearchable', sequence: 'N'.repeat(60) },
      { title: 'caf\xe9 searchable', sequence: nucleotide.queries[0].sequence },
    ];
    const emptyLast = { title: 'last', sequence: '' };
    save('odd.fa', fasta([...nucleotide.queries.toSpliced(5, 0, ...odd), emptyLast]));
    for (const format of [5, 7, 16]) {
      const line = `blastn -query odd.fa -db genes -outfmt ${format}`;
      await assertAgreement(t, line, [TWO_QUERY_SEGMENTS, TWO_BY_TWO], { cwd });
    }
  },
);

t.test(
  'a longer query number shortens a title in a warning, and widens each frame of an alignment',
  async t => {
    const unsearchable = [
      'a title <&> that is "cut" short by BLAST',
      'a title that only just fits',
    ].map(title => ({ title, sequence: 'N'.repeat(60) }));
    save('late.fa', fasta([...nucleotide.queries, ...unsearchable, nucleotide.queries[0]]));
    for (const format of [5, 15]) {
      const line = `blastn -query late.fa -db genes -outfmt ${format}`;
      await assertAgreement(t, line, [TWO_QUERY_SEGMENTS], { cwd });
    }
    const framed = 'tblastx -query late.fa -subject genes.fa -max_target_seqs 5 -outfmt 2';
    await assertAgreement(t, framed, [TWO_QUERY_SEGMENTS], { cwd, env: { BATCH_SIZE: '300' } });
  },
);

t.test('queries that end before -query_loc are never a segment by themselves', async t => {
  const cutTo = length => ({
    title: `short${length}`,
    sequence: protein.queries[0].sequence.slice(0, length),
  });
  const [first, , third] = protein.queries;
  save('ranged.fa', fasta([cutTo(5), first, cutTo(18), cutTo(19), cutTo(20), third, cutTo(12)]));
  // Three of the seven queries reach letter 20.
  const options = { cwd, expectedPlan: { querySegments: 3 } };
  for (const format of [5, 7]) {
    const line = `blastp -query ranged.fa -db proteins -query_loc 20-120 -outfmt ${format}`;
    await assertAgreement(t, line, [words('--query-segments 7')], options);
  }
});

t.test('a last query that ends just before -query_loc is reported as empty', async t => {
  const [first, second] = protein.queries;
  const almost = { title: 'almost', sequence: first.sequence.slice(0, 19) };
  save('just-before.fa', fasta([first, second, almost]));
  save('empty-last.fa', `${fasta([first, second])}>empty\n`);
  const cases = [
    ['just-before.fa -query_loc 20-120', 1, /# Query: almost/],
    ['empty-last.fa -query_loc 1-120', 2, /# Query: empty/],
  ];
  for (const [queries, querySegments, lastQuery] of cases) {
    const line = `blastp -db proteins -outfmt 7 -query ${queries}`;
    const options = { cwd, expectedPlan: { querySegments } };
    t.match(await assertAgreement(t, line, [words('--query-segments 2')], options), lastQuery);
  }
});

t.test('a profile or a saved strategy may hold the query', async t => {
  save('one.fa', fasta(protein.queries.slice(0, 1)));
  await run(
    'psiblast -query one.fa -db proteins -num_iterations 2 -out_pssm profile.asn -out psi.txt',
  );
  await assertAgreement(t, 'tblastn -in_pssm profile.asn -db genes -outfmt 7', [[]], { cwd });
  await run('blastp -query one.fa -db proteins -export_search_strategy saved.asn');
  const imported = 'blastp -import_search_strategy saved.asn -db proteins -outfmt 6';
  await assertAgreement(t, imported, [[]], { cwd });
});

t.test('a low soft limit on open files is raised, and a low hard one is named', async t => {
  const manyVolumes = '-blastdb_version 4 -max_file_sz 300B -out volumes/many';
  await run(`makeblastdb -in proteins.fa -dbtype prot ${manyVolumes}`);
  const search = 'blastp -query protein.fa -db volumes/many -outfmt 6';
  const plan = 'plan --scheduler local --dir limited --query-segments 1 --db-segments 1';
  assertExit(t, await hpcgen(words(`${plan} -- ${search}`), { cwd }), 0);
  const searchUnder = limit =>
    tool(['bash', '-c', `ulimit ${limit} 40; SLURM_ARRAY_TASK_ID=0 bash limited/search.sh`], {
      cwd,
      reject: false,
    });
  t.not((await searchUnder('-n')).exitCode, 0);
  t.match(
    textOf(cwd, 'limited/logs/search/0/0.log'),
    /may need \d+ open files, but the limit on \S+ is 40/,
  );
  t.equal((await searchUnder('-Sn')).exitCode, 0);
  const expected = await referenceOutput(search, { cwd });
  assertSameText(t, textOf(cwd, 'limited/work/search/0/0.hits'), expected);
});
