// Tasks that run out of the longest time allowed. The stand-in for PBS kills them without a wait.
import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { blastFolder } from '../support/blast.js';
import { hpcgen, words } from '../support/command.js';
import { assertSameText, referenceOutput } from '../support/comparisons.js';
import { BLASTP, diamondFolder } from '../support/diamond.js';
import { startPbs } from '../support/pbs.js';
import { assertExit, planOf, statusOf, textOf } from '../support/runs.js';
import { readFasta } from '../support/sequences.js';
import { SEARCH, writeProfile } from '../support/slurm.js';

const pbs = await startPbs(t);
/** A search hangs if it holds the second query beside others, or alone while "slow" exists. */
const HANG = `if [[ \${stage:-} == search ]]; then
  segments=$(($(wc -l <"$run/query-segments.tsv") - 1))
  read -r _ _ _ first last _ < <(table_row "$run/query-segments.tsv" $((task % segments)))
  echo "$first-$last" >>searches
  if ((first <= 2 && last >= 2)) && [[ $first != "$last" || -e slow ]]; then
    touch "$TMPDIR/hung"
    sleep 600
  fi
fi`;
const killed = new Set();
const killer = setInterval(() => {
  for (const run of pbs.runningIn('search').filter(each => !killed.has(each))) {
    if (textOf(pbs.server.folder, `pbs.${run.id}`, 'hung') === undefined) continue;
    killed.add(run);
    pbs.server.kill(run, 'walltime 605 exceeded limit 600');
  }
}, 100);
t.teardown(() => clearInterval(killer));

async function planIn(t, cwd, split, command) {
  writeProfile(cwd, { scheduler: 'pbs', queue: 'workq', maxWalltime: '10m', setup: [HANG] });
  const cli = line => hpcgen(words(line), { cwd });
  const options = `--cluster cluster.yaml --dir run --threads 1 ${split} -- ${command}`;
  assertExit(t, await cli(`plan ${options}`), 0);
  return { cli, options };
}

const searchesOf = cwd => textOf(cwd, 'searches').trim().split('\n');

await t.test('one slow query ends up alone and named, and no other is searched twice', async t => {
  const cwd = await blastFolder(t);
  const split = '--query-segments 2 --db-segments 1';
  const { cli, options } = await planIn(t, cwd, split, `${SEARCH} -out hits.tsv`);
  const [id] = readFasta(join(cwd, 'protein.fa'))[1].title.split(' ');
  writeFileSync(join(cwd, 'slow'), '');
  assertExit(t, await cli('submit run --wait'), 1, `It holds only the query "${id}"`);
  t.match(await statusOf(cwd), { tasks: { failed: 1 }, notes: [/cut into \d smaller segments/] });
  const others = searchesOf(cwd).filter(range => range !== '2-2');
  t.same(others, [...new Set(others)]);
  t.equal(textOf(cwd, 'hits.tsv'), undefined, 'no output');

  for (const name of ['slow', 'searches']) rmSync(join(cwd, name));
  // As if a process had been killed while it moved the new plan's files into place.
  mkdirSync(join(cwd, 'run/.replacement'));
  const paths = ['search.sh', 'query-segments.tsv'];
  const list = JSON.stringify({ formatVersion: 1, paths });
  writeFileSync(join(cwd, 'run/.replacement/.paths.json'), list);
  renameSync(join(cwd, 'run', paths[1]), join(cwd, 'run/.replacement', paths[1]));
  assertExit(t, await cli(`run ${options}`), 0, /already holds the same run/);
  t.same(searchesOf(cwd), ['2-2']);
  assertSameText(t, textOf(cwd, 'hits.tsv'), await referenceOutput(SEARCH, { cwd }));
});

for (const [name, command, reference = command] of [
  ['two passes on a FASTA database', SEARCH.replace('proteins', 'proteins.fa'), SEARCH],
  ['a report', 'blastp -query protein.fa -db proteins -outfmt 5'],
  ['DIAMOND', BLASTP],
]) {
  await t.test(`${name}: a hybrid run gives the same bytes after a cut`, async t => {
    const isDiamond = command === BLASTP;
    const cwd = isDiamond ? (await diamondFolder(t)).cwd : await blastFolder(t);
    const output = isDiamond ? '-o hits' : '-out hits';
    const split = '--query-segments 3 --db-segments 2';
    const { cli } = await planIn(t, cwd, split, `${command} ${output}`);
    assertExit(t, await cli('submit run'), 0);
    assertExit(t, await cli('status run --watch'), 0);
    assertSameText(t, textOf(cwd, 'hits'), await referenceOutput(reference, { cwd }));
    const { cut, querySegments } = planOf(cwd);
    t.equal(querySegments, 2 + cut.pieces);
    t.equal(searchesOf(cwd).length, 2 * (3 + cut.pieces), 'each search ran once');
  });
}

await t.test('a cut that could change the result is never made unasked', async t => {
  const cwd = await blastFolder(t);
  const command = 'blastn -query dna.fa -db genes -outfmt 6 -out hits.tsv';
  const { cli } = await planIn(t, cwd, '--query-segments 1 --db-segments 1', command);
  assertExit(
    t,
    await cli('submit run --wait'),
    1,
    /It holds \d+ queries, starting with .* longest time/,
  );
  t.equal(planOf(cwd).cut, undefined);
  assertExit(t, await cli('submit run --wait'), 0, /a rare weak HSP can appear or disappear/);

  const strict = await planIn(t, cwd, '--force --identical', command);
  assertExit(t, await strict.cli('submit run --wait'), 1);
  assertExit(t, await strict.cli('submit run --wait'), 1);
  t.equal(planOf(cwd).cut, undefined, 'and never under --identical');
});
