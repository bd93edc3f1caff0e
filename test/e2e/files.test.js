// Files as people bring them, through the built command. Unit tests cover each quirk alone.
import { appendFileSync, existsSync, lstatSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { hpcgen, tool, words, workFolder } from '../support/command.js';
import { assertSameText, assertSplitAsAsked, referenceOutput } from '../support/comparisons.js';
import { fastq } from '../support/reads.js';
import { assertExit, planOf, textOf } from '../support/runs.js';
import { fasta, geneFamilies } from '../support/sequences.js';

const cwd = workFolder(t);
const save = (name, content) => writeFileSync(join(cwd, name), content);
const compressed = async (program, input) =>
  Buffer.from((await tool([program, '-c'], { input, encoding: 'buffer' })).stdout);
const FORMAT = "-outfmt '6 std qlen slen stitle'";

const TITLES = [
  'sp|P04637|P53_HUMAN piped',
  'twice',
  'twice',
  'Müller_β protéine 蛋白',
  'twice',
  `long${'x'.repeat(90)}`,
];
const retitled = records =>
  records.map((record, index) => ({ ...record, title: TITLES[index] ?? record.title }));
const families = geneFamilies({ families: 4, members: 3 });
const queries = retitled(families.protein.queries);
const subjects = retitled(families.protein.subjects);
save('queries.fa', fasta(queries));
save('subjects.fa', fasta(subjects));
await tool(words('makeblastdb -in subjects.fa -dbtype prot -out clean'), { cwd });
const expected = await referenceOutput(`blastp -query queries.fa -db clean ${FORMAT}`, { cwd });

/** With blank lines, lower case, empty records, lines of any length and no final newline. */
function untidy(records) {
  const entries = records.map(({ title, sequence }, index) => {
    const letters = index % 2 ? sequence.toLowerCase() : sequence;
    const width = index % 3 ? 17 : 1e4;
    return fasta([{ title, sequence: letters }], width);
  });
  return `\n${entries.toSpliced(2, 0, '>empty\n').join('\n')}`.trimEnd();
}

/** Each line of qualities begins as a title does. */
const asFastq = records =>
  fastq(records.map(record => ({ ...record, quality: '@'.repeat(record.sequence.length) })));
const windows = text => `\ufeff${text.replaceAll('\n', '\r\n')}`;

const FORMS = {
  'untidy, with a byte-order mark and CRLF': records => windows(untidy(records)),
  'UTF-16 in gzip': records => gzipSync(Buffer.from(windows(untidy(records)), 'utf16le')),
  'bare CR in bzip2': records => compressed('bzip2', untidy(records).replaceAll('\n', '\r')),
  'FASTQ in bgzip': records => compressed('bgzip', asFastq(records)),
  'FASTQ with CRLF in xz': records => compressed('xz', windows(asFastq(records))),
  'concatenated Windows files in zstd': records =>
    compressed('zstd', records.map(record => windows(fasta([record]))).join('')),
};

t.test('the clean files have hits for every kind of ID', async t => {
  for (const id of ['sp|P04637|P53_HUMAN\t', 'twice\t', 'longxxx', 'Müller_β\t']) {
    t.match(expected, id, id.trim());
  }
});

for (const [index, [form, write]] of Object.entries(FORMS).entries()) {
  t.test(`queries and database: ${form}`, async t => {
    save(`q${index}`, await write(queries));
    save(`d${index}`, await write(subjects));
    const split = `--query-segments 2 --db-segments ${index === 0 ? 2 : 1}`;
    const search = `blastp -query q${index} -db d${index} ${FORMAT}`;
    const result = await hpcgen(words(`run --dir run${index} ${split} -- ${search}`), { cwd });
    const { stdout, stderr } = result;
    assertExit(t, result, 0);
    assertSplitAsAsked(t, planOf(cwd, `run${index}`), words(split));
    t.equal(stdout, expected, "gives the clean files' result");
    if (index === 0) {
      t.match(
        stderr,
        /q0: no sequence follows the header on line \d+[^]*d0: no sequence follows/,
        'empty records are noted',
      );
    }
  });
}

/** Plans with the file as queries or as the database, and expects only `message` in reply. */
async function assertRefused(t, role, name, message) {
  const files = { query: 'queries.fa', db: 'clean', [role]: name };
  const search = `blastp -query ${files.query} -db ${files.db} -outfmt 6`;
  const result = await hpcgen(words(`plan --scheduler local --dir refused -- ${search}`), { cwd });
  const label = `-${role} ${name}`;
  t.equal(result.exitCode, 2, `${label}: exit 2`);
  t.equal(result.stdout, '', `${label}: no output`);
  t.match(result.stderr, new RegExp(`^hpcgen: ${message}.*\n$`), `${label}: one message`);
  const leftOver = ['refused', `${name}.hpcgen`].filter(path => existsSync(join(cwd, path)));
  t.same(leftOver, [], `${label}: nothing is left behind`);
}

t.test("one message lists every problem, with its line in the user's file", async t => {
  const { sequence } = queries[0];
  const text = `My proteins\n\n>a\n${sequence}>b\n${sequence}\n>c\nMKV…LA\n@read\n`;
  save('faulty', gzipSync(Buffer.from(windows(text), 'utf16le')));
  const message =
    'faulty:1: there is text before.*\nfaulty:4: a header begins in the middle.*\n' +
    'faulty:7: byte 0xe2.*\nfaulty:8: a FASTQ header';
  for (const role of ['query', 'db']) await assertRefused(t, role, 'faulty', message);
  save('cut.fq', `@a\n${sequence}\n+\nII\n@b\n${sequence}\n`);
  const cutShort = 'cut.fq:4: 2 quality values.*\ncut.fq:5: the file ends inside';
  await assertRefused(t, 'query', 'cut.fq', cutShort);
});

t.test('a truncated archive', async t => {
  const rolesByProgram = {
    gzip: ['query', 'db'],
    bgzip: ['query'],
    bzip2: ['db'],
    xz: ['query'],
    zstd: ['db'],
  };
  for (const [program, roles] of Object.entries(rolesByProgram)) {
    const name = `cut.${program}`;
    const whole = await compressed(program, fasta(subjects));
    // All that bgzip loses here is its end marker.
    save(name, whole.subarray(0, -28));
    for (const role of roles) {
      await assertRefused(t, role, name, `${name}: the ${program} data is truncated`);
    }
  }
});

t.test('what holds no usable sequences', async t => {
  save('empty', '');
  save('headers', '>a\n>b\n');
  await assertRefused(t, 'db', 'empty', 'empty: holds no sequences');
  mkdirSync(join(cwd, 'folder'));
  // Large enough that xz is still writing when the file is refused.
  save('dna.xz', await compressed('xz', fasta(families.nucleotide.subjects).repeat(1000)));
  const messages = {
    absent: '.*absent',
    folder: '.*folder',
    headers: 'headers: holds no sequences',
    'dna.xz': 'dna.xz: these are nucleotide sequences, but blastp',
  };
  for (const [name, message] of Object.entries(messages)) {
    for (const role of ['query', 'db']) await assertRefused(t, role, name, message);
  }
});

t.test('a large, clean query file is read where it is, and must not change', async t => {
  // Long titles make it large without making the search long.
  const padded = families.protein.queries.map(({ sequence }, index) => ({
    title: `query${index} ${'x'.repeat(2 ** 26 / 5)}`,
    sequence,
  }));
  save('large.fa', fasta(padded));
  save('few.fa', fasta(families.protein.subjects));
  const search = 'diamond blastp -q large.fa -d few.fa -o large.tsv';
  const split = '--query-segments 2 --db-segments 1';
  const cli = line => hpcgen(words(line), { cwd });
  const plan = dir => cli(`plan --scheduler local --dir ${dir} ${split} -- ${search}`);
  t.match(await plan('linked'), { exitCode: 0, stdout: /large.fa is large and clean/ });
  assertSplitAsAsked(t, planOf(cwd, 'linked'), words(split));
  t.ok(lstatSync(join(cwd, 'linked/queries.fa')).isSymbolicLink(), 'it is not copied');
  assertExit(t, await cli('submit linked'), 0);
  const hits = await referenceOutput('diamond blastp -q large.fa -d few.fa', { cwd });
  t.equal(textOf(cwd, 'large.tsv'), hits);

  assertExit(t, await plan('changed'), 0);
  appendFileSync(join(cwd, 'large.fa'), '>late\r\nMKVLA\r\n');
  assertExit(t, await cli('submit changed'), 2, /large.fa: changed since the run was planned/);
  assertExit(t, await plan('changed'), 0);
  const cleaned = textOf(cwd, 'large.fa').replaceAll('\r', '');
  const label = 'one that needs cleaning at its very end is copied whole';
  assertSameText(t, textOf(cwd, 'changed/queries.fa'), cleaned, label);
});
