// BLAST treats the last query of a batch differently: see src/workloads/search/blast/early-stop.ts.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { hpcgen, tool, words, workFolder } from '../support/command.js';
import { textOf } from '../support/runs.js';
import { DATA, fasta, readFasta } from '../support/sequences.js';

const CAVEAT = /gets different last hits than in an unsplit run/;
// The adjustment for composition moves the second of these ahead of the third.
const SUBJECTS = /C4XE38|A0A0A8EBT8|A0A014MHK7/;
// The size puts the preliminary e-values of those two on either side of 0.01.
const SEARCH = 'blastp -db subjects -dbsize 9000000000000 -max_target_seqs 2 -outfmt 6';

const cwd = workFolder(t);
// Two of the queries fill a batch. An even split of many.fa would cut one.
const env = { BATCH_SIZE: '200' };
const save = (name, records) => writeFileSync(join(cwd, name), fasta(records));
const { sequence } = readFasta(DATA.uniprotQueries).find(({ title }) => /A0A0R2TW81/.test(title));
const copies = count => Array.from({ length: count }, (_, at) => ({ title: `q${at}`, sequence }));
const subjects = readFasta(DATA.uniprotDatabase).filter(({ title }) => SUBJECTS.test(title));
save('subjects.fa', subjects);
save('two.fa', copies(2));
save('many.fa', copies(90));
await tool(words('makeblastdb -in subjects.fa -dbtype prot -out subjects'), { cwd });

async function unsplit(queries) {
  const { stdout } = await tool(words(`${SEARCH} -query ${queries}`), { cwd, env });
  return stdout;
}

async function split(options, search, command = 'run') {
  const line = `${command} --json --cores 2 --db-segments 1 ${options} -- ${search} -out hits`;
  const { stdout } = await hpcgen(words(line), { cwd, env });
  const { notes, querySegments } = JSON.parse(stdout);
  return { notes: notes.join('\n'), querySegments, hits: textOf(cwd, 'hits') };
}

await t.test('unsplit, two copies of one query get different hits', async t => {
  const rows = await unsplit('two.fa');
  t.match(rows, /^q0\t\S*A0A0A8EBT8/m);
  t.match(rows, /^q1\t\S*A0A014MHK7/m);
});

await t.test('--identical gives those, whatever the segments and threads', async t => {
  const options = '--identical --query-segments 2 --threads 2';
  const { notes, querySegments, hits } = await split(options, `${SEARCH} -query two.fa`);
  t.equal(querySegments, 2);
  t.equal(hits, await unsplit('two.fa'));
  t.notMatch(notes, CAVEAT);
});

await t.test('so does any split of many batches', async t => {
  const options = '--query-segments 2 --threads 1';
  const { notes, querySegments, hits } = await split(options, `${SEARCH} -query many.fa`);
  t.equal(querySegments, 2);
  t.equal(hits, await unsplit('many.fa'));
  t.notMatch(notes, CAVEAT);
});

await t.test('otherwise the plan says so, unless the options rule it out', async t => {
  const search = `${SEARCH} -query two.fa`;
  for (const options of ['--query-segments 2 --threads 1', '--query-segments 1 --threads 2']) {
    t.match((await split(options, search, 'plan')).notes, CAVEAT, options);
  }
  for (const option of ['-evalue 0.002', '-comp_based_stats F']) {
    const { notes } = await split('--query-segments 2', `${search} ${option}`, 'plan');
    t.notMatch(notes, CAVEAT, option);
  }
});
