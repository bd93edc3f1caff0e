// "each" on real programs, and on scripts that behave as users' own do.
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import t from 'tap';
import { assertWithin } from '../support/assertions.js';
import { AWKWARD } from '../support/awkward-paths.js';
import { workFolder } from '../support/command.js';
import { eachFolder, GENES } from '../support/each.js';
import { assertExit, parseJsonOutput, planOf, statusOf, textOf } from '../support/runs.js';

// These mostly wait for their tasks.
t.jobs = 3;

const unzipped = (...parts) => gunzipSync(readFileSync(join(...parts))).toString();

t.test('seqkit, from a pipe to a compressed file', async t => {
  const { cwd, each, unsplit } = eachFolder(t);
  const input = gzipSync(GENES);
  const line = '--input - --output out.fa.gz -- seqkit translate -j {threads} --out-file={output}';
  assertExit(t, await each(line, [], { input }), 0, /command \(2 tasks\)/);
  t.equal(unzipped(cwd, 'out.fa.gz'), await unsplit('seqkit translate genes.fa'));
});

t.test("EMBOSS's infoseq, which has a header and quotes its input's name", async t => {
  const { cwd, write, each, unsplit } = eachFolder(t);
  write('genes.fa.gz', gzipSync(GENES));
  const line = '-i genes.fa.gz -o out.gz --header-lines 1 -- infoseq -auto {input}';
  assertExit(t, await each(line), 0, /Warning: the output contains genes.fa, where the unsplit/);
  t.equal(unzipped(cwd, 'out.gz'), await unsplit('infoseq -auto genes.fa'));
});

t.test('--identical refuses an output that quotes another path', async t => {
  const { cwd, cli } = eachFolder(t);
  const result = await cli(`run --identical -- each -i ${cwd}/genes.fa -- grep -H gene1 {input}`);
  assertExit(t, result, 1, /--identical: the output contains hpcgen-input\/genes.fa/);
  t.equal(result.stdout, '');
});

t.test('lines with no line feed after the last, to a compressed file', async t => {
  const { cwd, each } = eachFolder(t);
  const script = '/^>/ { printf "%s%s", separator, $0; separator = "\\n" }';
  assertExit(t, await each('-i genes.fa -o names.gz -- awk', [script]), 0);
  t.equal(unzipped(cwd, 'names.gz'), GENES.match(/^>.*/gm).join('\n'));
});

t.test('prodigal -p meta differs only in its running numbers', async t => {
  const { cwd, each, unsplit } = eachFolder(t);
  const options = '-i genes.fa -o genes.gff --join gff3 -o proteins=sub/genes.faa';
  const command = 'prodigal -p meta -q -f gff -i {input} -a {output:proteins}';
  mkdirSync(join(cwd, 'sub'));
  const stopped = await each(`${options} -- ${command}`);
  assertExit(t, stopped, 1, /splitting the input changes[^]*in halves: # Sequence Data: seqnum=1;/);

  const numbers = '(ID|seqnum)=[0-9]+';
  const result = await each(`${options} --ignore ${numbers} --allow-duplicate-ids -- ${command}`);
  assertExit(t, result, 0, /Warning: genes.gff: different parts use the same GFF3 ID/);
  const unnumbered = text => text.replace(new RegExp(numbers, 'g'), '');
  const gff = await unsplit('prodigal -p meta -q -f gff -i genes.fa -a want.faa');
  t.match(gff, '\tCDS\t');
  t.equal(unnumbered(textOf(cwd, 'genes.gff')), unnumbered(gff));
  t.equal(unnumbered(textOf(cwd, 'sub/genes.faa')), unnumbered(textOf(cwd, 'want.faa')));
});

t.test('the check stops a sort, even of sorted input, and is not retried', async t => {
  const { cwd, each, cli } = eachFolder(t);
  const message = /line \d+ of out:\n +whole: +>gene\d\n +in halves: >gene\d[^]*--no-check/;
  assertExit(t, await each('-i genes.fa -o out -- seqkit sort --quiet'), 1, message);
  t.match((await cli('status run')).stdout, message);
  t.match(await statusOf(cwd), { failures: [{ stage: 'check', kind: 'refused' }] });
  t.same(readdirSync(join(cwd, 'run/submissions')), ['1']);
  t.same(readdirSync(join(cwd, 'run/records/command/0')), []);
  t.equal(textOf(cwd, 'out'), undefined);
});

t.test('the check stops clustering, a total and a time stamp', async t => {
  const { each } = eachFolder(t);
  assertExit(t, await each('-i genes.fa -- seqkit rmdup -s'), 1, /in halves: >twin_gene/);
  const total = "-i genes.fa -- grep -c '>'";
  assertExit(t, await each(total), 1, /whole: +10\n +in halves: 5\n/);
  const dated = "-i genes.fa --header-lines 1 -- sh -c 'date; cat'";
  assertExit(t, await each(dated), 1, /two runs on the same sample give different[^]*--ignore/);
});

/** Its second run waits for the third, so the halves of the sample overlap for certain. */
const sharing = folder => `#!/bin/bash
cat >${folder}/query.fa
echo >>${folder}/runs
while (($(wc -l <${folder}/runs) == 2)); do sleep 0.05; done
cat ${folder}/query.fa
`;

t.test('the check stops a script whose copies share a temporary file', async t => {
  const { write, each } = eachFolder(t);
  write('tool', sharing(workFolder(t)));
  assertExit(t, await each('-i genes.fa -- ./tool'), 1, /when two copies run at the same time/);
});

const SCRIPT = `#!/bin/bash
set -e
cat "$1" >tmp.txt
echo scratch >work/tmp.txt
[[ $(<settings.txt)$(<"\${2#--db=}")$(<"$3.1") == abc && ! -e $1.fai ]]
mkdir results
tr T U <tmp.txt >results/rna.txt
shift 3
printf '[%s]\\n' "$@"
`;

t.test('a script with relative paths, fixed temporary names and awkward words', async t => {
  const top = workFolder(t);
  const cwd = join(top, AWKWARD);
  for (const name of ['work', 'db']) mkdirSync(join(cwd, name), { recursive: true });
  const { write, each } = eachFolder(t, cwd);
  const input = `in ${AWKWARD}.fa`;
  const text = GENES.replaceAll('\n', '\r\n').trimEnd();
  const files = { 'settings.txt': 'a', '../x': 'b', 'db/index.1': 'c', 'tmp.txt': 'mine' };
  const all = { ...files, 'script.sh': SCRIPT, [input]: text, [`${input}.fai`]: '' };
  for (const [name, content] of Object.entries(all)) write(name, content);
  const listed = () => readdirSync(top, { recursive: true }).filter(path => !/\/run\b/.test(path));
  const before = listed();

  const args = [AWKWARD, '', '--', '-h', '--help', '--dir', '1e-5', '{print $1}', '{input}'];
  const options = '--header-lines 9 -o args -o rna=rna --collect rna=results/rna.txt --input';
  const command = ['./script.sh', '{input}', '--db=../x', 'db/index', ...args];
  const result = await each(options, [input, '--', ...command]);
  assertExit(t, result, 0, /the command also wrote tmp.txt, which was not kept/);
  t.equal(textOf(cwd, 'rna'), text.replaceAll('T', 'U'));
  t.same(textOf(cwd, 'args').split('\n'), [...args.with(-1, input).map(word => `[${word}]`), '']);
  t.equal(textOf(cwd, 'tmp.txt'), 'mine');
  t.same(listed().sort(), [...before, `${AWKWARD}/args`, `${AWKWARD}/rna`].sort());
});

t.test('an empty input is given to the command once', async t => {
  const { write, each } = eachFolder(t);
  write('empty', '');
  t.equal((await each('-i empty -- wc -c')).stdout, '0\n');
});

const FAULTY = `#!/bin/bash
source ./fault
cat "$1" >"$2"
[[ -e $HOME_FOLDER/run/records/check/0/0.done ]] || exit 0
if grep -q gene8 "$1" && ! grep -q gene1 "$1"; then
  fault "$2"
fi
`;

t.test('a missing or cut output fails, and two versions are never mixed', async t => {
  const { cwd, write, each, cli } = eachFolder(t);
  write('tool', FAULTY.replace('$HOME_FOLDER', cwd));
  write('fault', 'fault() { echo "no licence" >&2; rm "$1"; }');
  const missing = await each('-i genes.fa -o out -- ./tool {input} {output}');
  assertExit(t, missing, 1, /no licence\n.*exited with status 0, but did not write out/);
  write('fault', 'fault() { truncate -s -5 "$1"; }');
  assertExit(t, await cli('submit run --wait'), 1, /ends in the middle of a line/);
  write('fault', 'fault() { no-such-step; true; }');
  assertExit(t, await cli('submit run --wait'), 1, /incomplete, because it printed .*no-such-step/);

  // The command does not name this file, and task 0 has used its first version.
  write('fault', 'fault() { :; }');
  assertExit(t, await cli('submit run --wait'), 1, /fault: tasks 0 and 1 used different versions/);
  write('tool', '#!/bin/sh\n');
  assertExit(t, await cli('submit run'), 2, /tool: changed since the run was planned/);
  t.equal(textOf(cwd, 'out'), undefined);
});

t.test("tasks may not share one of the user's files, even without the check", async t => {
  const { cwd, write, each } = eachFolder(t);
  const named = await each(`-i genes.fa --no-check -- tee ${cwd}/copy.fa`);
  assertExit(t, named, 1, /copy.fa has appeared since the run was planned/);
  write('large.tmp', Buffer.alloc(2 ** 21));
  write('tool', '#!/bin/sh\ntee large.tmp\n');
  const unnamed = await each('-i genes.fa --no-check -- ./tool');
  assertExit(t, unnamed, 1, /large.tmp changed while the command ran/);
});

t.test('calibrate times a command, for its plans and for capacity', async t => {
  const { cwd, write, cli } = eachFolder(t);
  write('profile.yaml', 'scheduler: local\ncoresPerNode: 1\n');
  write('lines', `${'x'.repeat(999)}\n`.repeat(8));
  write('slow', '#!/bin/sh\nwhile read -r line; do sleep 0.5; done\n');
  const rest = '--cluster profile.yaml -- each -i lines -o out -- ./slow';
  assertExit(t, await cli(`capacity ${rest}`), 2, /unknown until it is measured/);
  assertExit(t, await cli(`calibrate --seconds 5 ${rest}`), 0);
  const plan = parseJsonOutput(await cli(`plan --json --dir run ${rest}`));
  t.equal(plan.calibrated, true);
  assertWithin(t, plan.predictedSeconds.search, [3, 12], 'eight records of half a second');
  t.equal(planOf(cwd).stages[0].walltimeSeconds, 600);
  assertExit(t, await cli(`capacity ${rest}`), 0);
});
