// A split protein database gives the unsplit bytes, also where BLAST's own hit list overflows.
import { appendFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { assertAtLeast, assertAtMost } from '../support/assertions.js';
import { assertAgreement, blastIsAtLeast, runAndAssertSplit, runSplit } from '../support/blast.js';
import { hpcgen, tool, words, workFolder } from '../support/command.js';
import { assertSameText, referenceOutput } from '../support/comparisons.js';
import { proteinMaker, relativesOf, shuffled } from '../support/families.js';
import { assertExit, assertShellcheck, textOf, withStandIn } from '../support/runs.js';
import { backTranslate, fasta } from '../support/sequences.js';

const cwd = workFolder(t);
const save = (name, records) => writeFileSync(join(cwd, name), fasta(records));
const run = line => tool(words(line), { cwd });
const titled = (prefix, sequences) =>
  sequences.map((sequence, index) => ({ title: `${prefix}${index}`, sequence }));
const asGene = ({ title, sequence }) => ({ title, sequence: backTranslate(sequence) });

// One family overflows the default list of 1,050. The second lies at the end. The third is small.
const maker = proteinMaker(1);
const [large, late, small] = [50, 45, 30].map(length => maker.protein(length));
const spread = [...relativesOf(large, 1700, maker), ...relativesOf(small, 12, maker)];
const subjects = titled('s', [...shuffled(spread, maker), ...relativesOf(late, 300, maker)]);
const queries = titled('q', [large, late, maker.protein(40), small]);
save('proteins.fa', subjects);
save('genes.fa', subjects.map(asGene));
save('protein.fa', queries);
save('dna.fa', queries.map(asGene));
// The shortest sequences are not among those of taxon 562.
const taxonOf = (sequence, index) => (index % 3 > 0 && sequence.length > 33 ? 562 : 9606);
const taxa = subjects.map(({ title, sequence }, at) => `${title} ${taxonOf(sequence, at)}\n`);
writeFileSync(join(cwd, 'taxa.txt'), taxa.join(''));
const NAMED = '-parse_seqids -taxid_map taxa.txt';
await run(`makeblastdb -in proteins.fa -dbtype prot ${NAMED} -max_file_sz 60KB -out named`);
await run('makeblastdb -in proteins.fa -dbtype prot -max_file_sz 60KB -out plain');
await run(`makeblastdb -in genes.fa -dbtype nucl ${NAMED} -out genes`);

const THREE = words('--query-segments 1 --db-segments 3');
/** A preliminary list of 10. */
const SHORT_LIST = '-comp_based_stats 0 -max_target_seqs 5';
const LISTED_TAXA_ONLY = (await blastIsAtLeast('2.15')) ? '-no_taxid_expansion' : '';
const mergeLog = dir => textOf(cwd, dir, 'logs/merge/0/0.log');

t.test('queries that overflow the list get the unsplit hits, under --identical too', async t => {
  const line = 'blastp -query protein.fa -db named -outfmt 7';
  const { stdout, stderr, dir } = await runAndAssertSplit(
    t,
    words(line),
    [...THREE, '--identical'],
    { cwd },
  );
  assertSameText(t, stdout, await referenceOutput(line, { cwd }));
  t.match(stdout, '# 500 hits found');
  t.match(stderr, 'searched in two passes');
  t.notMatch(stderr, /hit limit|hit list|nomineeSpace/);
  await assertShellcheck(t, join(cwd, dir));

  await assertAgreement(t, `blastx -query dna.fa -db plain -outfmt 5 ${SHORT_LIST}`, [THREE], {
    cwd,
  });
  await assertAgreement(t, `tblastn -query protein.fa -db genes ${SHORT_LIST}`, [THREE], { cwd });
});

t.test("a task's batches are joined as one search's, in each kind of format", async t => {
  const unsearchable = { title: 'unknown', sequence: 'X'.repeat(60) };
  save('batches.fa', [...queries, ...queries.slice(1), unsearchable, queries[3], queries[1]]);
  const options = { cwd, env: { BATCH_SIZE: '60' } };
  const split = words('--cores 1 --query-segments 2 --db-segments 2');
  for (const format of [0, 7, 11, 15]) {
    const line =
      `blastp -query batches.fa -db plain -outfmt ${format} ` +
      '-comp_based_stats 0 -num_alignments 5';
    const { stdout, stderr, plan } = await runAndAssertSplit(t, words(line), split, options);
    const unsplit = await tool(words(line), options);
    assertSameText(t, stdout, unsplit.stdout, `format ${format}`);
    t.equal(plan.stages.find(({ name }) => name === 'merge').tasks, 2);
    const warningsIn = text => text.match(/^Warning: \[.*\S/gm);
    t.same(warningsIn(stderr), warningsIn(unsplit.stderr), "the warnings have the user's numbers");
  }
});

t.test('culling keeps a weak hit that thousands of better ones do not cover', async t => {
  save('two-domains.fa', [{ title: 'both', sequence: large + small }]);
  for (const option of ['-culling_limit 1', '-best_hit_overhang 0.1 -best_hit_score_edge 0.1']) {
    const line = `blastp -query two-domains.fa -db plain -outfmt '6 sseqid qstart' ${option}`;
    const rows = await assertAgreement(t, `${line} -comp_based_stats 0`, [THREE], { cwd });
    t.match(rows, /\t[5-7]\d\n/, 'a hit begins in the second domain');
  }
});

t.test('so does a query that BLAST searches in chunks, each with a list of its own', async t => {
  const long = { title: 'long', sequence: large + maker.protein(700) + late };
  save('long.fa', [queries[3], long, queries[0]]);
  const line = `blastp -query long.fa -db plain -outfmt 6 ${SHORT_LIST}`;
  const options = { cwd, env: { BATCH_SIZE: '30', CHUNK_SIZE: '400' } };
  const split = [...THREE, '--keep-intermediates'];
  const { stdout, stderr, dir } = await runAndAssertSplit(t, words(line), split, options);
  assertSameText(t, stdout, await referenceOutput(line, options));
  t.match(stderr, /searches very long queries in chunks, first those near query 2/);
  const rows = textOf(cwd, dir, 'work/search/0/0.hits').split('\n');
  assertAtLeast(t, rows.length, 500, 'its list has no limit');
});

t.test('lists of taxa and IDs keep the statistics of what they select', async t => {
  writeFileSync(join(cwd, 'ids.txt'), 's3\ns900\ns1500\ns1900\n');
  const searches = [
    `blastx -query dna.fa -db named -outfmt 5 -taxids 562 ${LISTED_TAXA_ONLY}`,
    `tblastn -query protein.fa -db genes -negative_taxids 9606 ${LISTED_TAXA_ONLY}`,
    'blastp -query protein.fa -db named -outfmt 11 -seqidlist ids.txt',
  ];
  const selected = subjects.filter(({ sequence }, at) => taxonOf(sequence, at) === 562);
  const minLength = Math.min(...selected.map(({ sequence }) => sequence.length));
  for (const search of searches) {
    const line = `${search} ${SHORT_LIST}`;
    const { stdout, plan } = await runAndAssertSplit(t, words(line), THREE, { cwd });
    assertSameText(t, stdout, await referenceOutput(line, { cwd }), search);
    if (!search.startsWith('blastx')) continue;
    const { shortest, layout } = plan.settings.secondPass;
    t.equal(layout.statistics.sequences, selected.length);
    t.equal(subjects[shortest].sequence.length, minLength, 'every part has the shortest selected');
  }
});

t.test('with little room for nominees, a segment that holds a family is asked again', async t => {
  writeFileSync(join(cwd, 'small.yaml'), 'scheduler: local\nstorage: {nomineeSpace: 1K}\n');
  const line =
    'blastp -query protein.fa -db named -outfmt 6 -comp_based_stats 0 -max_target_seqs 30';
  const split = [...THREE, ...words('--cluster small.yaml --keep-intermediates')];
  const { stdout, stderr, dir } = await runAndAssertSplit(t, words(line), split, { cwd });
  assertSameText(t, stdout, await referenceOutput(line, { cwd }));
  t.match(stderr, 'storage.nomineeSpace is small for this search');
  t.match(mergeLog(dir), /searching database segment 2 again for queries (1,)?2/);
  const folder = join(cwd, dir, 'work/search/0');
  for (const name of readdirSync(folder)) assertAtMost(t, statSync(join(folder, name)).size, 1200);
});

t.test('subjects are found by every kind of ID, also in two databases at once', async t => {
  const ids = words(
    'gi|123|ref|NP_000001.2| sp|P99999.1|ABC_HUMAN pir||A12345 prf||1234567A pdb|1ABC|A ' +
      'pdb|2XYZ|bb pdb|4XYZ| pat|US|1234567|12 gnl|my|Abc gnl|my|77 lcl|a_B.1 ' +
      `WP_123456789.1 ${'x'.repeat(49)} s1`,
  );
  const records = ids.map(title => ({ title, sequence: maker.mutate(small, 0.1) }));
  save('ids.fa', records);
  await run('makeblastdb -in ids.fa -dbtype prot -parse_seqids -title Other -out ids');
  const line = "blastp -query protein.fa -db 'named ids' -comp_based_stats 0 -num_alignments 30";
  const { stdout, dir } = await runAndAssertSplit(t, words(line), THREE, { cwd });
  assertSameText(t, stdout, await referenceOutput(line, { cwd }));
  t.notMatch(mergeLog(dir), 'cannot be looked up');

  // blastdbcmd would answer with GI 123.
  appendFileSync(join(cwd, 'ids.fa'), fasta([{ title: '123', sequence: small }]));
  await run('makeblastdb -in ids.fa -dbtype prot -parse_seqids -out ids');
  const archive = 'blastp -query protein.fa -db ids -outfmt 11';
  const ambiguous = await runAndAssertSplit(t, words(archive), THREE, { cwd });
  assertSameText(t, ambiguous.stdout, await referenceOutput(archive, { cwd }));
  t.match(mergeLog(ambiguous.dir), '"lcl|123" cannot be looked up, so all of segment 2');
});

t.test('a fault in either pass fails the run with its cause', async t => {
  const command = words(`blastp -query protein.fa -db named -outfmt 6 ${SHORT_LIST} -out broken`);
  const split = words('--query-segments 1 --db-segments 2');
  const faults = [
    ['blastp', 'if [[ $* == *"-outfmt 8"* ]]; then real "$@" | sed \\$d; exit; fi', /truncated/],
    [
      'blastdbcmd',
      'if [[ $* == *entry_batch* ]]; then real "$@" | sed 1d; exit; fi',
      /answered for/,
    ],
    ['blastp', 'if [[ $* == *subset* ]]; then kill -KILL $$; fi', /for lack of memory/],
  ];
  for (const [program, fault, cause] of faults) {
    const options = withStandIn(cwd, program, `${fault}\nreal "$@"`);
    assertExit(t, await runSplit(command, split, options), 1, cause);
    t.equal(textOf(cwd, 'broken'), undefined, 'no output');
  }
});

t.test('a genome of few sequences takes one pass, which cannot overflow', async t => {
  const chromosomes = titled(
    'chr',
    [0, 1, 2].map(() => maker.protein(350_000, 'ACGT')),
  );
  chromosomes[1].sequence += backTranslate(large);
  chromosomes[2].sequence += backTranslate(maker.mutate(large, 0.2));
  save('genome.fa', chromosomes);
  await run('makeblastdb -in genome.fa -dbtype nucl -out genome');
  const line = 'tblastn -query protein.fa -db genome -outfmt 6';
  const { stdout, plan } = await runAndAssertSplit(t, words(line), THREE, { cwd });
  assertSameText(t, stdout, await referenceOutput(line, { cwd }));
  t.equal(plan.settings.secondPass, undefined);
});

t.test('on a large cluster, the second pass is spread and sized by itself', async t => {
  const many = Array.from({ length: 400 }, () => maker.protein(300));
  save('many.fa', titled('q', many));
  const profile =
    'scheduler: slurm\nnodes: 4\ncoresPerNode: 32\nmemoryPerNode: 128G\n' +
    'storage: {scratchRequest: "--tmp={MB}M"}\n';
  writeFileSync(join(cwd, 'large.yaml'), profile);
  const split = '--cluster large.yaml --dir large --identical --query-segments 1 --db-segments 128';
  const planned = await hpcgen(words(`plan --json ${split} -- blastp -query many.fa -db plain`), {
    cwd,
  });
  const merge = JSON.parse(planned.stdout).stages.find(({ name }) => name === 'merge');
  t.equal(merge.tasks, 12, 'a task for each batch of 34 queries');
  t.equal(merge.walltimeSeconds, 600);
  const mebibytes = Math.ceil(merge.scratchBytes / 2 ** 20);
  t.match(textOf(cwd, 'large/merge.sh'), `#SBATCH --tmp=${mebibytes}M\n`);
});

t.test('a request for scratch in the wrong form or unit is refused', async t => {
  const mistakes = [
    ['slurm', 'tmp={MB}M', /needs the form "--tmp=\{MB\}M"/],
    ['pbs', '--tmp={MB}M', /needs the form "scratch_local=\{GB\}gb"/],
    ['slurm', '--tmp={MB}G', /before the same unit/],
  ];
  for (const [scheduler, request, message] of mistakes) {
    const profile = `scheduler: ${scheduler}\nnodes: 2\nstorage: {scratchRequest: "${request}"}\n`;
    writeFileSync(join(cwd, 'mistaken.yaml'), profile);
    const line =
      'plan --cluster mistaken.yaml --dir mistaken -- blastp -query protein.fa -db plain';
    assertExit(t, await hpcgen(words(line), { cwd }), 2, message);
  }
});
