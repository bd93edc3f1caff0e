// The files that an aligner reads beside its reads and its index.
import {
  appendFileSync,
  copyFileSync,
  mkdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import t from 'tap';
import { assertSameRecords, TWO_CHUNKS } from '../support/aligner-runs.js';
import { AWKWARD } from '../support/awkward-paths.js';
import { runAndAssertSplit, runSplit } from '../support/blast.js';
import { hpcgen, hpcgenPath, tool, words } from '../support/command.js';
import { readsFolder } from '../support/reads.js';
import { assertExit, assertShellcheck, textOf } from '../support/runs.js';

const { cwd } = readsFolder(t, 40);
const ODD = `${AWKWARD}\n {{body}}`;
for (const folder of ['built', ODD]) mkdirSync(join(cwd, folder));
copyFileSync(join(cwd, 'ref.fa'), join(cwd, ODD, 'ref.fa'));
await tool(words('bwa index -p built/ref ref.fa'), { cwd });
await tool(words('bowtie2-build -q --ftabchars 6 ref.fa built/ref'), { cwd });

await t.test("a cached bwa index follows the .alt file, also in a node's copy", async t => {
  const command = ['bwa', 'mem', join(ODD, 'ref.fa'), '2.fq'];
  const options = { cwd, unsplit: words('bwa mem built/ref 2.fq') };
  const alts = [join(cwd, ODD, 'ref.fa.alt'), join(cwd, 'built/ref.alt')];
  for (const path of alts) writeFileSync(path, 'two\t0\tone\n');
  const first = await assertSameRecords(t, command, options);
  await assertShellcheck(t, join(cwd, first.dir));

  for (const path of alts) appendFileSync(path, 'three\t0\tone\n');
  writeFileSync(join(cwd, 'staging.yaml'), 'scheduler: local\nstorage: {staging: always}\n');
  const split = [...TWO_CHUNKS, '--cluster', 'staging.yaml'];
  const second = await assertSameRecords(t, command, { ...options, split });
  t.match(second.stderr, /is already indexed/);
  t.match(textOf(cwd, second.dir, 'logs/align/0/0.log'), /from this node's copy/);

  for (const path of alts) rmSync(path);
  await assertSameRecords(t, command, options);
});

await t.test('a side file that comes, changes or goes after planning fails the run', async t => {
  async function assertFails(line, change, status, message) {
    const args = words(`plan --dir late --force --scheduler local -- ${line} -o late.sam`);
    assertExit(t, await hpcgen(args, { cwd }), 0);
    change();
    assertExit(t, await hpcgen(words('submit late --wait'), { cwd }), status, message);
  }
  const alt = join(cwd, 'built/ref.alt');
  const addAlt = () => writeFileSync(alt, 'two\n');
  await assertFails('bwa mem built/ref 2.fq', addAlt, 1, /ref\.alt: appeared/);
  const removeAlt = () => rmSync(alt);
  await assertFails('minimap2 --alt built/ref.alt ref.fa 2.fq', removeAlt, 2, /ref\.alt: no such/);
  t.equal(textOf(cwd, 'late.sam'), undefined);
});

await t.test('a side file may be a pipe, and an argument any bytes', async t => {
  const headers = String.raw`-H <(printf '@CO\tpiped\n') -H $'@CO\ta\n@CO\tK\xf6ln\r\n\n'`;
  const line = `bwa mem ${headers} built/ref 2.fq`;
  const outputOf = async start => {
    const script = `${start} ${line}`;
    const { stdout } = await tool(['bash', '-c', script, hpcgenPath], { cwd, encoding: 'latin1' });
    // The @PG line quotes the command, line breaks and all.
    return stdout.replace(/^@PG\t[^]*?(?=^read0\t)/m, '');
  };
  const expected = await outputOf('');
  t.match(expected, '@CO\tpiped\n@CO\ta\n@CO\tK\xf6ln\r\n\n');
  t.equal(await outputOf(`"$0" run ${TWO_CHUNKS.join(' ')} --`), expected);
});

await t.test(
  'BOWTIE2_INDEXES may be relative, and CRAM takes the FASTA file from there',
  async t => {
    const options = { cwd: join(cwd, ODD), env: { BOWTIE2_INDEXES: '../built' } };
    const command = words('bowtie2 -x ref -U ../2.fq');
    const split = [...TWO_CHUNKS, '--dir', join(cwd, 'searched')];
    const result = await hpcgen(['run', ...split, '--', ...command, '-S', 'a.cram'], options);
    // The ref.fa in the working folder is not taken.
    assertExit(t, result, 0, /There is no FASTA file next to ref/);
    t.equal((await tool(words('samtools view -c a.cram'), options)).stdout, '40\n');
  },
);

await t.test('CRAM is readable when the path of the reference has a line break', async t => {
  const command = ['bwa', 'mem', join(ODD, 'ref.fa'), '2.fq', '-o', 'odd.cram'];
  assertExit(t, await runSplit(command, ['--sort'], { cwd }), 0);
  t.equal((await tool(words('samtools view -c odd.cram'), { cwd })).stdout, '40\n');
});

await t.test(
  "bowtie2's files of reads go into a folder, and an unused one is valid gzip",
  async t => {
    const lineFor = name => `bowtie2 -x built/ref -U 2.fq --un ${name} --un-conc-gz ${name}/%.gz`;
    for (const name of ['ours', 'theirs']) mkdirSync(join(cwd, name));
    await runAndAssertSplit(t, words(lineFor('ours')), TWO_CHUNKS, { cwd });
    await tool(words(lineFor('theirs')), { cwd });
    t.match(textOf(cwd, 'theirs/un-seqs'), /^@read0/);
    t.equal(textOf(cwd, 'ours/un-seqs'), textOf(cwd, 'theirs/un-seqs'));
    const unused = readFileSync(join(cwd, 'ours/1.gz'));
    t.not(unused.length, 0);
    t.equal(gunzipSync(unused).toString(), '');

    const piped = '"$0" run -- bowtie2 -x built/ref -U 2.fq -S /dev/null --un >(cat)';
    const { stdout } = await tool(['bash', '-c', piped, hpcgenPath], { cwd });
    t.equal(stdout, textOf(cwd, 'theirs/un-seqs'), 'or into a pipe');
  },
);
