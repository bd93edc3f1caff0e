import { gzipSync } from 'node:zlib';
import t from 'tap';
import { readAll } from './chunked.js';

const PROTEIN = 'MKTAYIAKQRQISFVKSHFSRQLEERLGLIEVQ';
const DNA = 'ATGAAAACCGCGTATATTGCGAAACAGCGCCAGATTAGCTTTGTG';
const nucleotide = { molecule: 'nucleotide' };
const refuses = (t, content, message, reading) =>
  t.rejects(readAll(content, reading), { name: 'InputError', message }, String(message));

t.test('a clean file passes as it is', async t => {
  const text = `>a\n${PROTEIN}\n\n>a\n${PROTEIN.toLowerCase()}`;
  t.same(await readAll(text), {
    text,
    fastq: false,
    asciiOnly: true,
    hasEmptyRecords: false,
    altered: false,
    notes: [],
    records: [
      [38, 33, 0],
      [74, 33, 0],
    ],
  });
});

t.test('a mark at the very end counts as a change', async t => {
  const text = `>a\n${'M'.repeat(2 ** 16)}\n`;
  t.equal((await readAll(`${text}\ufeff`, { sizes: [text.length] })).altered, true);
});

t.test('what is skipped is noted with its lines', async t => {
  const { notes, asciiOnly } = await readAll(
    `>é\r\n1 ${PROTEIN}\r\n>empty\r\n>b\r\nMK-V\r\n>last\r\n`,
  );
  t.equal(asciiOnly, false);
  t.equal(notes.length, 2);
  t.match(notes[0], /skipped on lines 2, 5\.$/);
  t.match(notes[1], /header on lines 3, 6\. The 1 such record at the end/);
});

t.test("problems carry the user's lines, however the file was saved", async t => {
  const text = `\n; comment\n>a\n${PROTEIN}>b\n\n>c\nMK•V\n`;
  const saved = [
    text,
    text.replaceAll('\n', '\r'),
    gzipSync(Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')),
  ];
  for (const content of saved) {
    await refuses(t, content, /^in\.fa:4: a header begins in the middle.*\nin\.fa:7: byte 0xe2.*$/);
  }
  await refuses(
    t,
    `@a\n${DNA}\n+\nII\n@b\nAC\u00a0\n+\nIIII\n`,
    /^in\.fa:4: 2 quality values for 45 bases\nin\.fa:6: byte 0xc2/,
    nucleotide,
  );
});

t.test('a long list of problems is cut short, and counted', t =>
  refuses(t, `>a\n${'MK>\n'.repeat(1500)}`, /in\.fa:11: .*\nin\.fa: and 1,490 more problems$/),
);

t.test('text that would be searched as a sequence is refused', async t => {
  await refuses(
    t,
    `My favourite proteins\n>a\n${PROTEIN}\n`,
    /^in\.fa:1: there is text before the first header/,
  );
  await refuses(
    t,
    `\nExported 2024-01-02\n>a\n${PROTEIN}\n`,
    /^in\.fa:2: there is text before the first header/,
  );
  await refuses(
    t,
    `>a\n${DNA}\n@b\nACGT\n+\nAAAA\n`,
    /^in\.fa:3: a FASTQ header in a FASTA file/,
    nucleotide,
  );
  await refuses(
    t,
    `# run 7\n@a\n${DNA}\n+\n${'A'.repeat(45)}\n`,
    /^in\.fa:2: not FASTA or FASTQ/,
    nucleotide,
  );
  await refuses(
    t,
    'LOCUS       NM_000546   2512 bp\nDEFINITION  p53\n',
    /^in\.fa:1: not FASTA or FASTQ/,
  );
  await refuses(t, 'accession\nP04637\nQ9Y6K9\n', /^in\.fa:1: not FASTA or FASTQ/);
  await refuses(t, Buffer.from([0, 0, 0, 4, 0, 0, 0, 1, 77]), /binary data/);
});

t.test('a bare sequence may be numbered', async t => {
  for (const text of ['  1 mkvla agwye\n 11 pq\n', 'mkvla agwye   10\npq   12\n']) {
    t.equal((await readAll(text)).text, '>\nmkvlaagwye\npq\n');
  }
});

t.test('the wrong molecule', async t => {
  await refuses(t, `>a\n${DNA}\n`, /^in\.fa: these are nucleotide sequences, but the test wants/);
  await refuses(t, `>a\n${PROTEIN}\n`, /^in\.fa: these are protein sequences/, nucleotide);
  t.equal(
    (await readAll('>peptide\nGATTACA\n')).records.length,
    1,
    'a peptide may be spelled in A, C, G and T',
  );
});

t.test(
  'a protein or a placeholder among nucleotides keeps only its bases, and is noted',
  async t => {
    const { text, notes } = await readAll(
      `>a\n${DNA.repeat(20)}\n>b\n${PROTEIN}\n>c\nSequence unavailable\n`,
      nucleotide,
    );
    t.match(text, />c\nSuncunavaab\n$/);
    t.match(
      notes[1],
      /^in\.fa: a protein, or text such as "Sequence unavailable", follows the header on lines 3, 5\./,
    );
    t.equal(
      (await readAll('>only\nSequence unavailable\n', nucleotide)).records.length,
      1,
      'a file may hold nothing else',
    );
  },
);

t.test('nothing but blank lines and comments', async t => {
  for (const text of ['', '\ufeff', '; none\n', '\n'.repeat(2 ** 18)]) {
    t.same((await readAll(text)).records, []);
  }
});
