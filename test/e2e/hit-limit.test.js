// Nearly every 16S gene hits every other, so BLAST's hit list overflows and drops good hits early.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { assertAgreement, ONE_TASK, runAndAssertSplit, runSplit } from '../support/blast.js';
import { SPLITS, tool, words, workFolder } from '../support/command.js';
import { referenceOutput } from '../support/comparisons.js';
import { assertExit } from '../support/runs.js';
import { DATA, fasta, readFasta } from '../support/sequences.js';

const SCORES = "-outfmt '6 qseqid sseqid score'";
const cwd = workFolder(t);
const genes = readFasta(DATA.genes16S);
const queries = genes.filter((_, index) => index % 900 === 0);
writeFileSync(join(cwd, 'queries.fa'), fasta(queries));
await tool(['makeblastdb', '-in', DATA.genes16S, '-dbtype', 'nucl', '-out', 'genes'], { cwd });

/** For each query, the raw score of each subject's first HSP, in order. */
function rankings(table) {
  const byQuery = new Map();
  for (const row of table.trimEnd().split('\n')) {
    const [query, subject, score] = row.split('\t');
    if (!byQuery.has(query)) byQuery.set(query, new Map());
    if (!byQuery.get(query).has(subject)) byQuery.get(query).set(subject, Number(score));
  }
  return [...byQuery].map(([query, subjects]) => ({ query, scores: [...subjects.values()] }));
}

for (const limit of [500, 5]) {
  t.test(
    `at a limit of ${limit}, a split database gives hits at least as good, rank by rank`,
    async t => {
      const line = `blastn -query queries.fa -db genes ${SCORES} -max_target_seqs ${limit}`;
      const unsplit = rankings(await referenceOutput(line, { cwd }));
      const hybrid = words('--query-segments 2 --db-segments 4');
      const { stdout, stderr } = await runAndAssertSplit(t, words(line), hybrid, { cwd });
      const split = rankings(stdout);
      t.same(
        split.map(({ query, scores }) => [query, scores.length]),
        unsplit.map(({ query }) => [query, limit]),
      );
      for (const [index, { query, scores }] of split.entries()) {
        const worse = scores.filter((score, rank) => score < unsplit[index].scores[rank]);
        t.same(worse, [], `${query}: no worse at any rank`);
      }
      t.match(stderr, `${queries.length} queries reached the hit limit of ${limit} subjects`);
    },
  );
}

t.test('split queries stay identical at the limit, from the FASTA file too', async t => {
  // The fifth query has an N near its start, where megablast's seeds depend on the batch's size.
  const env = { HPCGEN_CACHE: join(cwd, 'cache'), BATCH_SIZE: '5000' };
  const unsplit = 'blastn -query queries.fa -db genes -outfmt 6';
  const line = `blastn -query queries.fa -db ${DATA.genes16S} -outfmt 6`;
  await assertAgreement(t, line, [words('--identical --query-segments 2')], { cwd, env, unsplit });
});

t.test(
  'without fixed batches, --identical keeps blastn to one task, ' +
    'and any other plan says what may differ',
  async t => {
    const line = 'blastn -query queries.fa -db genes -outfmt 6';
    await assertAgreement(t, line, [words('--identical --cores 2')], {
      cwd,
      expectedPlan: ONE_TASK,
    });
    const refused = await runSplit(words(line), words('--identical --query-segments 2'), { cwd });
    assertExit(t, refused, 2, /--identical needs a single task/);
    const limited = words(`${line} -max_target_seqs 5`);
    const { stderr } = await runAndAssertSplit(t, limited, words('--query-segments 2'), { cwd });
    t.match(stderr, /a rare weak HSP can appear or disappear/);
  },
);

t.test("tblastx's ties below 1e-180 break as BLAST breaks them", async t => {
  writeFileSync(join(cwd, 'some.fa'), fasta(genes.slice(0, 60)));
  writeFileSync(join(cwd, 'five.fa'), fasta(genes.slice(0, 5)));
  await tool(words('makeblastdb -in some.fa -dbtype nucl -out some'), { cwd });
  await assertAgreement(t, 'tblastx -query five.fa -db some -outfmt 6', [SPLITS.database], { cwd });

  const limited = `tblastx -query five.fa -db some ${SCORES} -max_target_seqs 20`;
  const expected = rankings(await referenceOutput(limited, { cwd }));
  t.equal(expected[0].scores.length, 20, 'the list is full');
  const { stdout } = await runAndAssertSplit(t, words(limited), SPLITS.database, { cwd });
  t.same(rankings(stdout), expected, 'it ranks by the first HSP rather than the top-scoring one');
});
