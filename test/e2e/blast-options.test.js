// The experiments behind src/workloads/search/blast/options.ts.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { OPTIONS } from '../../dist/workloads/search/blast/options.js';
import {
  assertAgreement,
  blastFolder,
  blastIsAtLeast,
  ONE_TASK,
  runAndAssertSplit,
  SEARCHES,
} from '../support/blast.js';
import { hpcgen, projectRoot, SPLITS, tool, words } from '../support/command.js';
import { referenceOutput } from '../support/comparisons.js';
import { PROFILE_OPTIONS, PROFILE_SEARCHES } from '../support/profile-database.js';
import { assertExit, parseJsonOutput } from '../support/runs.js';
import { fasta, geneFamilies } from '../support/sequences.js';

const cwd = await blastFolder(t);
const { protein, nucleotide } = geneFamilies();
const run = line => tool(words(line), { cwd });
const save = (name, text) => writeFileSync(join(cwd, name), text);
const plan = (split, line) =>
  hpcgen(words(`plan --scheduler local --dir planned ${split} -- ${line}`), { cwd });

const lowered = ({ title, sequence }) => ({
  title,
  sequence: sequence.slice(0, 30) + sequence.slice(30, 70).toLowerCase() + sequence.slice(70),
});
const retitled = (records, titleAt) =>
  records.map(({ sequence }, index) => ({ title: titleAt(index), sequence }));
const ncbiTitle = index => `gi|${index + 100}|ref|XP_${index + 1000}.1| protein ${index}`;
const ownTitle = index => `q${index} query`;
const repeat = { title: 'repeat', sequence: nucleotide.subjects[0].sequence.slice(0, 120) };
const taxa = protein.subjects.map((_, index) => `${index + 100} ${index % 2 ? 562 : 9606}\n`);
save('lower.fa', fasta(nucleotide.queries.map(lowered)));
save('masked.fa', fasta(nucleotide.subjects.map(lowered)));
save('repeat.fa', fasta([repeat]));
save('named.fa', fasta(retitled(protein.subjects, ncbiTitle)));
save('own-ids.fa', fasta(retitled(protein.queries, ownTitle)));
save('taxa.txt', taxa.join(''));
save('ids.txt', 'XP_1000.1\nXP_1009.1\nXP_1050.1\n');
save('gis.txt', '100\n109\n150\n');
save('taxon.txt', '562\n');
await run('makeblastdb -in named.fa -dbtype prot -parse_seqids -taxid_map taxa.txt -out named');
await run('makeblastdb -in repeat.fa -dbtype nucl -out repeat');
await run(
  'convert2blastmask -in masked.fa -masking_algorithm repeat -masking_options none ' +
    ' -outfmt maskinfo_asn1_bin -out mask.asnb',
);
await run('makeblastdb -in masked.fa -dbtype nucl -mask_data mask.asnb -out masked');
await run('windowmasker -mk_counts -in genes.fa -sformat obinary -out counts.wm');

const ANY_SPLIT = [
  `${SEARCHES.blastp} -task blastp -evalue 1e-3 -word_size 2 -gapopen 10 -gapextend 1 -matrix ` +
    'BLOSUM80 -threshold 13 -comp_based_stats 1 -window_size 30 -seg yes -soft_masking true',
  `${SEARCHES.blastp} -outfmt '6 std qcovs' -xdrop_ungap 10 -xdrop_gap 20 -xdrop_gap_final 30 ` +
    '-use_sw_tback -dbsize 5000000 -max_hsps 1 -qcov_hsp_perc 30 -num_alignments 4',
  `${SEARCHES.blastp} -outfmt 5 -ungapped -comp_based_stats 0 -searchsp 1000000 ` +
    '-subject_besthit -max_target_seqs 40',
  'blastp -query protein.fa -db named -num_descriptions 5 -num_alignments 2 ' +
    '-line_length 40 -sorthits 3 -sorthsps 2 -show_gis -html',
  "blastp -query protein.fa -db named -outfmt '7 std sgi sallseqid staxids stitle'",
  `${SEARCHES.blastn} -task blastn -penalty -2 -reward 1 -gapopen 1 -gapextend 1 -strand minus ` +
    '-perc_identity 85 -min_raw_gapped_score 30 -off_diagonal_range 2 -window_size 40 -dust no',
  `${SEARCHES.blastn} -outfmt 15 -task dc-megablast -template_type optimal ` +
    '-template_length 16 -no_greedy -filtering_db repeat',
  'blastn -query lower.fa -db genes -lcase_masking',
  "blastn -query dna.fa -db masked -db_soft_mask 40 -outfmt '6 std sseq'",
  "blastn -query dna.fa -db masked -db_hard_mask 40 -outfmt '6 std sseq'",
  `${SEARCHES.blastx} -outfmt '6 std qseq' -query_gencode 4 -max_intron_length 50`,
  `${SEARCHES.tblastn} -db_gencode 2 -sum_stats false -max_hsps 1`,
];

// From 2.15, a filter by taxon takes in the descendants, from a file that these tests lack.
const LISTED_TAXA_ONLY = (await blastIsAtLeast('2.15')) ? '-no_taxid_expansion' : '';

/** A merge of hits could not keep these, but a second pass does. */
const ANY_SPLIT_IN_TWO_PASSES = [
  `${SEARCHES.blastp} -outfmt 6 -culling_limit 1`,
  `${SEARCHES.blastx} -outfmt 6 -max_hsps 1 -subject_besthit`,
  'blastp -query own-ids.fa -db proteins -outfmt 5 -parse_deflines',
  `blastp -query protein.fa -db named -outfmt 6 -negative_taxidlist taxon.txt ${LISTED_TAXA_ONLY}`,
  'blastp -query protein.fa -db named -outfmt 6 -negative_gilist gis.txt',
];

const QUERIES_ONLY = [
  `${SEARCHES.blastn} -outfmt 6 -best_hit_overhang 0.1 -best_hit_score_edge 0.1`,
  `${SEARCHES.blastp} -outfmt 5 -query_loc 20-50`,
  `${SEARCHES.tblastx} -outfmt 6 -max_hsps 1`,
  `${SEARCHES.blastn} -window_masker_db counts.wm`,
  'blastn -query dna.fa -db masked -db_soft_mask 40',
  'blastp -query protein.fa -subject proteins.fa -subject_loc 5-55',
  'blastp -query protein.fa -subject proteins.fa -outfmt 7',
  'blastp -query protein.fa -db named -outfmt 6 -seqidlist ids.txt -ungapped -comp_based_stats 0',
];

t.test("the table holds exactly the options in the programs' help", async t => {
  const searches = Object.values({ ...SEARCHES, ...PROFILE_SEARCHES });
  const usages = await Promise.all(searches.map(search => run(`${words(search)[0]} -h`)));
  // Each option by its name, and whether it takes no value.
  const listed = {};
  for (const { stdout } of usages) {
    for (const [, name, value] of stdout.matchAll(/\[-(\w+)(\s+\w+)?\]/g)) {
      listed[name] = value === undefined;
    }
  }
  const tabled = {};
  for (const [name, rule] of Object.entries(OPTIONS)) tabled[name] = rule.flag ?? false;
  if (!(await blastIsAtLeast('2.15'))) delete tabled.no_taxid_expansion;
  t.same(tabled, listed);

  // blast-profiles.test.js tries psiblast's.
  const tried = new Set([...ANY_SPLIT, PROFILE_OPTIONS].flatMap(words));
  const untested = Object.keys(OPTIONS).filter(
    name => OPTIONS[name].handling === 'any' && !tried.has(`-${name}`),
  );
  t.same(untested, [], 'all that allow any split are tried below');
});

t.test('docs/blast-options.md shows the table', async t => {
  const { stdout } = await tool([process.execPath, join(projectRoot, 'scripts/option-table.js')]);
  t.match(stdout, '`-evalue`');
  const page = readFileSync(join(projectRoot, 'docs/blast-options.md'), 'utf8');
  t.match(page, stdout, 'if not, paste in what scripts/option-table.js prints');
});

t.test('options that allow any split', async t => {
  for (const line of ANY_SPLIT) await assertAgreement(t, line, [SPLITS.hybrid], { cwd });
});

t.test('options that allow any split of a protein search', async t => {
  for (const line of ANY_SPLIT_IN_TWO_PASSES) {
    await assertAgreement(t, line, [SPLITS.hybrid], { cwd });
  }
});

t.test('options that allow only a split of the queries', async t => {
  for (const line of QUERIES_ONLY) {
    // tblastx's queries are cut only between its batches, and these would fit in one.
    const env = line.startsWith('tblastx') ? { BATCH_SIZE: '1500' } : {};
    await assertAgreement(t, line, [words('--query-segments 2')], { cwd, env });
    const refused = await plan('--db-segments 2', line);
    assertExit(t, refused, 2, /the database cannot be split: -\w+ \w+/);
  }
});

t.test('an unknown option counts as one that a database split changes', async t => {
  const refused = await plan('--strategy hybrid', `${SEARCHES.blastp} -from_the_future 3`);
  assertExit(t, refused, 2, /-from_the_future is an option that hpcgen does not know/);
});

t.test('options that allow no split run as one task', async t => {
  const options = { cwd, expectedPlan: ONE_TASK };
  const linking = `${SEARCHES.blastn} -task blastn -sum_stats true -outfmt 6`;
  if ((await run('blastn -h')).stdout.includes('-sum_stats')) {
    await assertAgreement(t, linking, [[]], options);
  } else {
    assertExit(t, await plan('', linking), 2, /blastn rejects this command: Unknown argument/);
  }
  const refused = await plan('--query-segments 2', `${SEARCHES.blastn} -sum_stats true`);
  assertExit(t, refused, 2, /the queries cannot be split/);

  const exporting = `${SEARCHES.blastp} -evalue 1e-30 -export_search_strategy strategy.asn`;
  const exported = await runAndAssertSplit(t, words(exporting), [], options);
  // So small a search may get one task anyway. The note shows that the option decided.
  t.match(exported.plan.notes.join('\n'), /queries are not split: -export_search_strategy/);
  const importing = `${SEARCHES.blastp} -import_search_strategy strategy.asn -outfmt 6`;
  await assertAgreement(t, importing, [[]], options);
});

t.test('threads give way to tasks, and queries may come from standard input', async t => {
  const input = readFileSync(join(cwd, 'protein.fa'));
  // BLAST+ 2.12 sometimes crashes with -mt_mode 1, so the reference runs on one thread.
  const unsplit = 'blastp -db proteins -outfmt=7';
  const line = `${unsplit} -num_threads 2 -mt_mode 1`;
  await assertAgreement(t, line, [SPLITS.query], { cwd, input, unsplit });
});

t.test(
  'blastn scoring that ranks equal hits by strand keeps the database whole unless asked',
  async t => {
    // For one query that the model takes to be slow, only a split of the database saves time.
    save('one.fa', fasta(nucleotide.queries.slice(0, 1)));
    save('slow.yaml', 'scheduler: local\ncoresPerNode: 8\nmodel: {secondsPerComparison: 1000}\n');
    const oneQuery = 'blastn -query one.fa -db genes -task blastn-short -outfmt 6';
    const chosen = parseJsonOutput(await plan('--json --cluster slow.yaml --threads 1', oneQuery));
    t.equal(chosen.dbSegments, 1);
    t.match(chosen.reason, 'Only query segmentation is exact', 'though a split would be faster');

    const line = `${SEARCHES.blastn} -task blastn-short -outfmt 6`;
    const { stdout, stderr } = await runAndAssertSplit(t, words(line), SPLITS.database, { cwd });
    const expected = await referenceOutput(line, { cwd });
    t.same(stdout.split('\n').sort(), expected.split('\n').sort(), 'the same rows');
    t.match(stderr, 'opposite strands may come in a different order');
  },
);

t.test('so does -qcov_hsp_perc, where BLAST ranks subjects by HSPs that it then drops', async t => {
  const notesOf = async search => {
    const planned = await plan('--json --db-segments 2', `${search} -qcov_hsp_perc 20`);
    return parseJsonOutput(planned).notes.join('\n');
  };
  t.notMatch(await notesOf(SEARCHES.blastp), 'may come in a different order', 'not in two passes');
  const notes = await notesOf(SEARCHES.blastn);
  if (await blastIsAtLeast('2.16')) t.notMatch(notes, 'may come in a different order');
  else t.match(notes, 'may come in a different order');
});

t.test('bad commands fail at plan time, and leave nothing behind', async t => {
  const refusals = {
    [`${SEARCHES.blastp} -evalue small`]: /blastp rejects this command: .*evalue/s,
    [`${SEARCHES.blastp} -matrix BLOSUM1`]: /blastp rejects this command: .*BLOSUM1/,
    [`${SEARCHES.blastn} -task blastn -gapopen 1 -gapextend 1`]:
      /blastn rejects this command: .*[Gg]ap existence/s,
    [`${SEARCHES.blastp} -outfmt 6 qseqid`]: /in one pair of quotes/,
    [`${SEARCHES.blastp} -outfmt 17`]:
      /SAM format is only applicable to blastn|Formatting choice is out of range/,
    [`${SEARCHES.blastp} -outfmt '6 qseqid sscinames'`]: /"sscinames" needs taxdb/,
    [`${SEARCHES.blastp} -out missing/hits.tsv`]:
      /missing\/hits.tsv: cannot write the output there/,
    [`${SEARCHES.blastp} -out protein.fa`]: /both an input and the output/,
    'blastp -query protein.fa -db named -seqidlist absent.txt':
      /-seqidlist absent\.txt: no such file/,
    'blastp -query protein.fa -db proteins.fa -taxids 562':
      /which the FASTA file proteins.fa lacks/,
    'blastp -query protein.fa -db genes':
      /genes: a nucleotide database, but blastp searches a protein one/,
    'blastp -query protein.fa -db absent': /absent: no protein BLAST database or FASTA file/,
    'blastp -query protein.fa': /give either -db or -subject/,
    'deltablast -query protein.fa -db proteins': /cannot split "deltablast"/,
  };
  for (const [line, message] of Object.entries(refusals)) {
    const result = await hpcgen(words(`plan --dir refused -- ${line}`), { cwd });
    assertExit(t, result, 2, message);
    t.notMatch(result.stderr, /\n\s+at /, 'no stack trace');
  }
  t.notOk(existsSync(join(cwd, 'refused')));
});
