// What planning, capacity, calibrate and doctor know of HMMER.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { parse } from 'yaml';
import { assertAtLeast } from '../support/assertions.js';
import { hpcgen, words, workFolder } from '../support/command.js';
import { writeHmmerFiles } from '../support/hmmer.js';
import { assertExit, textOf } from '../support/runs.js';

const cwd = workFolder(t);
await writeHmmerFiles(cwd);
const cli = line => hpcgen(words(line), { cwd });
const models = textOf(cwd, 'amino.hmm');
writeFileSync(join(cwd, 'marked.fa'), `\uFEFF${textOf(cwd, 'amino-queries.fa')}`);
writeFileSync(join(cwd, 'twice.hmm'), models + models);
writeFileSync(join(cwd, 'cut.hmm'), models.slice(0, -100));

const REFUSALS = {
  'hmmsearch amino-targets.fa amino.hmm': /amino-targets.fa: holds sequences.*swap the two files/,
  'hmmsearch cut.hmm amino-targets.fa': /cut.hmm, line \d+: a model ends without its "\/\/"/,
  'hmmsearch -E many amino.hmm amino-targets.fa': /hmmsearch refuses this command: .*-E/,
  'hmmscan pressed.hmm marked.fa': /marked.fa, line 1: starts with a byte-order mark/,
  'hmmscan twice.hmm amino-queries.fa': /twice.hmm: two models are named "family0/,
};
for (const [line, message] of Object.entries(REFUSALS)) {
  await t.test(`refused: ${line}`, async t => {
    assertExit(t, await cli(`plan --dir run -- ${line}`), 2, message);
  });
}

await t.test('one model against a huge file splits the targets', async t => {
  const result = await cli('capacity --tool hmmsearch --queries 1 --db-size 100G');
  assertExit(t, result, 0);
  t.match(result.stdout, /This plan uses database segmentation/);
});

await t.test('many proteins against many models get tasks, not threads', async t => {
  const result = await cli('capacity --tool hmmscan --queries 100000 --db-letters 3.5M');
  assertExit(t, result, 0);
  t.match(result.stdout, /This plan uses query segmentation: .* with 1 thread each/);
});

await t.test('calibrate times samples of models', async t => {
  const result = await cli(
    'calibrate --seconds 1 --cores 1 -- hmmsearch amino.hmm amino-targets.fa',
  );
  assertExit(t, result, 0);
  assertAtLeast(t, parse(result.stdout).model.tools.hmmsearch.startSeconds, 0.001);
});

await t.test('doctor finds HMMER', async t => {
  t.match((await cli('doctor')).stdout, /^ok +hmmer +HMMER 3\./m);
});
