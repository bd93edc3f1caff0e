// psiblast, rpsblast and rpstblastn, against the unsplit programs.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { assertAgreement, blastFolder, ONE_TASK, runAndAssertSplit } from '../support/blast.js';
import { hpcgen, tool, words } from '../support/command.js';
import {
  PROFILE_OPTIONS,
  PROFILE_SEARCHES,
  SMALL_BATCHES,
  writeProfileDatabase,
} from '../support/profile-database.js';
import { assertExit, textOf } from '../support/runs.js';
import { fasta, geneFamilies } from '../support/sequences.js';

const cwd = await blastFolder(t);
const { protein } = geneFamilies();
await writeProfileDatabase(cwd, protein.subjects.slice(0, 6), 'proteins');
const save = (name, text) => writeFileSync(join(cwd, name), text);
const plan = line => hpcgen(words(`plan --scheduler local --dir refused ${line}`), { cwd });
const { psiblast, rpsblast, rpstblastn } = PROFILE_SEARCHES;
const IN_THREE = [words('--query-segments 3')];

const filesIn = folder =>
  Object.fromEntries(readdirSync(join(cwd, folder)).map(name => [name, textOf(cwd, folder, name)]));

t.test('psiblast, in one format of each kind', async t => {
  for (const format of [0, 4, 5, 7, 9, 11, 15, 16]) {
    await assertAgreement(t, `${psiblast} -num_iterations 3 -outfmt ${format}`, IN_THREE, { cwd });
  }
  const line = `${psiblast} ${PROFILE_OPTIONS} -outfmt 6`;
  t.match(await assertAgreement(t, line, IN_THREE, { cwd }), 'Search has CONVERGED!');
});

t.test('rpsblast and rpstblastn, in whole batches', async t => {
  const lines = [
    ...[0, 6, 11, 15].map(format => `${rpsblast} -outfmt ${format}`),
    ...[5, 7].map(format => `${rpstblastn} -outfmt ${format}`),
  ];
  for (const line of lines) await assertAgreement(t, line, IN_THREE, { cwd, env: SMALL_BATCHES });
});

t.test('a warning about a query without a title reads as in the unsplit run', async t => {
  const [first, , third] = protein.queries;
  save('untitled.fa', fasta([first, { ...third, title: '' }]));
  const line = words('psiblast -query untitled.fa -db proteins -num_iterations 2 -outfmt 6');
  const expected = /\[psiblast\] Query_2: Composition-based/;
  t.match((await tool(line, { cwd })).stderr, expected);
  const { stderr } = await runAndAssertSplit(t, line, words('--query-segments 2'), { cwd });
  t.match(stderr, expected);
});

t.test('saved profiles come from one task, and the plan says why', async t => {
  const saving = folder => {
    mkdirSync(join(cwd, folder));
    const outputs = `-out_pssm ${folder}/p.asn -out_ascii_pssm ${folder}/p.txt`;
    const rounds = '-num_iterations 3 -save_each_pssm -save_pssm_after_last_round';
    return words(`${psiblast} ${rounds} ${outputs} -outfmt 6 -out ${folder}/hits.tsv`);
  };
  await tool(saving('want'), { cwd });
  const run = await runAndAssertSplit(t, saving('got'), [], { cwd, expectedPlan: ONE_TASK });
  t.match(run.plan.notes.join('\n'), /queries are not split: .*-out_pssm/);
  t.hasProps(filesIn('want'), ['hits.tsv', 'p.asn.2', 'p.txt.2']);
  t.strictSame(filesIn('got'), filesIn('want'));

  const refused = await plan(`--query-segments 2 -- ${psiblast} -out_pssm p.asn`);
  assertExit(t, refused, 2, /the queries cannot be split: -out_pssm/);
});

t.test('a profile, an alignment or a pattern as the query', async t => {
  const { sequence } = protein.subjects[0];
  const relative = `---${sequence.slice(3)}`;
  const rows = [sequence, relative].map((row, at) => ({ title: `row${at}`, sequence: row }));
  save('family.aln', fasta(rows));
  save('pattern.txt', `ID  start\nPA  ${[...sequence.slice(10, 15)].join('-')}\n`);
  const searches = [
    '-in_pssm profile0.smp',
    '-in_msa family.aln -msa_master_idx 2',
    '-query profile0.fa -phi_pattern pattern.txt',
  ];
  for (const search of searches) {
    const line = `psiblast ${search} -db proteins -outfmt 6`;
    await assertAgreement(t, line, [[]], { cwd, expectedPlan: ONE_TASK });
  }
});

t.test('capacity keeps the database whole, and knows how large profiles are', async t => {
  const sizes = '--cluster cascades --queries 10 --db-letters 1e9';
  for (const name of Object.keys(PROFILE_SEARCHES)) {
    const { stdout } = await hpcgen(words(`capacity ${sizes} --tool ${name}`), { cwd });
    t.match(stdout, 'This plan uses query segmentation');
    t.equal(stdout.includes('460 bytes per letter'), name !== 'psiblast', name);
  }
});

t.test('what cannot work is refused, with the cause', async t => {
  const refusals = {
    [`--db-segments 2 -- ${psiblast}`]: /database cannot be split: psiblast makes the profile/,
    [`--db-segments 2 -- ${rpsblast}`]: /database cannot be split: a database of profiles/,
    '-- rpstblastn -query dna.fa -db proteins': /database of profiles, but .*proteins\.rps/,
    '-- rpstblastn -query dna.fa -db proteins.fa': /but this is a FASTA file/,
    [`-- ${rpsblast} -evalue small`]: /rpsblast rejects this command: .*evalue/s,
  };
  for (const [line, message] of Object.entries(refusals)) {
    assertExit(t, await plan(line), 2, message);
  }
});
