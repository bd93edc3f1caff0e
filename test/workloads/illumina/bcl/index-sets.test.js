// The names have the form of 10x Genomics' own. The sequences are made up.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { workFolder } from '../../../support/command.js';
import { convert, inspect, makeRun } from '../../../support/conversion.js';

const parent = workFolder(t);
const OLIGOS = ['AAAACCCC', 'CCCCGGGG', 'GGGGTTTT', 'TTTTAAAA'];
const DUAL = {
  'index(i7)': 'ACACACAC',
  'index2_workflow_a(i5)': 'AAAAAGGC',
  'index2_workflow_b(i5)': 'GCCTTTTT',
};
const DUAL_CSV = `# A comment, with a comma
index_name,${Object.keys(DUAL)}
SI-TT-A1,${Object.values(DUAL)}
`;
const FILES = {
  'single.csv': `SI-GA-A1,${OLIGOS}\n`,
  'single.json': JSON.stringify([['SI-GA-A1', OLIGOS]]),
  'dual.csv': DUAL_CSV,
  'excel.csv': `\ufeff${DUAL_CSV.replaceAll(',', ';').replaceAll('\n', ';\r\n')}`,
  'notes.csv': DUAL_CSV.replaceAll('\n', ',notes\n'),
  'dual.json': JSON.stringify({ 'SI-TT-A1': DUAL }),
};
const VERSION_1 = ['[Data]', 'Sample_ID,index,index2'];

function runWith(sheet, structure = 'Y2 I8 I8', clusters = ['GA ACACACAC AAAAAGGC']) {
  const cwd = makeRun(parent, { structure, clusters, sheet });
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text);
  return cwd;
}

const indexesOf = ({ conversion }) =>
  conversion.lanes[0].barcodes.map(({ indexes }) => indexes.join('+'));

t.test('every form of file gives the sequences', async t => {
  const single = runWith([...VERSION_1, 'a,si-ga-a1,']);
  for (const file of ['single.csv', 'single.json']) {
    t.strictSame(indexesOf(inspect(single, `--index-sets ${file}`)), OLIGOS, file);
  }
  const dual = runWith([...VERSION_1, 'a,SI-TT-A1,SI-TT-A1']);
  for (const file of ['dual.csv', 'excel.csv', 'notes.csv', 'dual.json']) {
    t.strictSame(indexesOf(inspect(dual, `--index-sets ${file}`)), ['ACACACAC+AAAAAGGC'], file);
  }
});

t.test("in 10x's simple sheet, a sample gets the reads of all four oligos", async t => {
  const clusters = [...OLIGOS, 'ACACACAC'].map(i7 => `GA ${i7} AAAAAGGC`);
  const cwd = runWith(['Lane,Sample,Index', '*,a,SI-GA-A1', '1,b,SI-TT-A1'], 'Y2 I8 I8', clusters);
  const { stats } = convert(cwd, '--index-sets single.csv --index-sets dual.json');
  const { DemuxResults } = stats.ConversionResults[0];
  t.strictSame(
    DemuxResults.map(({ NumberReads }) => NumberReads),
    [4, 1],
  );
});

t.test('the i5 is the one that the instrument reads', async t => {
  for (const section of ['[Data]', '[BCLConvert_Data]']) {
    const reversed = runWith([section, 'Sample_ID,index', 'a,SI-TT-A1'], 'Y2 I8 R8');
    const inspected = inspect(reversed, '--index-sets dual.csv');
    t.strictSame(indexesOf(inspected), ['ACACACAC+GCCTTTTT'], section);
    t.match(inspected.notes.join(), /workflow B, because RunInfo.xml has IsReverseComplement="Y"/);
  }

  const cwd = runWith([...VERSION_1, 'a,SI-TT-A1,']);
  const path = join(cwd, 'run/RunInfo.xml');
  const unmarked = readFileSync(path, 'utf8').replace(/IsReverseComplement="."/g, '');
  function i5Of(instrument, options = '') {
    writeFileSync(path, unmarked.replace('>M1<', `>${instrument}<`));
    return indexesOf(inspect(cwd, `--index-sets dual.csv ${options}`))[0].split('+')[1];
  }
  t.equal(i5Of('M01234'), 'AAAAAGGC');
  t.equal(i5Of('NB501234'), 'GCCTTTTT');
  t.equal(i5Of('NB501234', '--index-workflow A'), 'AAAAAGGC');
  t.throws(() => i5Of('A01234'), /SampleSheet.csv:3: SI-TT-A1 has two forms .* --index-workflow a/);
  const parameters =
    '<RunParameters><SbsConsumableVersion>3</SbsConsumableVersion></RunParameters>';
  writeFileSync(join(cwd, 'run/RunParameters.xml'), parameters);
  t.equal(i5Of('A01234'), 'GCCTTTTT');
});

t.test('mistakes are named', async t => {
  const cwd = runWith([...VERSION_1, 'a,SI-GA-A1,']);
  t.throws(() => inspect(cwd), /:3: SI-GA-A1 names a 10x Genomics index set; give --index-sets/);
  t.throws(() => inspect(cwd, '--index-sets dual.csv'), /index set that is not in dual.csv/);
  const mistakes = [
    [`SI-GA-A1,${OLIGOS.slice(1)}`, /bad:1: SI-GA-A1: expected four indexes/],
    [
      `SI-GA-A1,${OLIGOS}`.slice(0, -1),
      /bad:1: SI-GA-A1: expected four indexes of the same length/,
    ],
    [`SI-GA-A1,${OLIGOS}X`, /bad:1: expected the bases of an index for SI-GA-A1, got "TTTTAAAAX"/],
    [`SI-GA-A1,${OLIGOS.toReversed()}`, /bad:1: SI-GA-A1 has other indexes than in single.csv:1/],
    [DUAL_CSV.replace(',GCCTTTTT', ''), /bad:3: SI-TT-A1 has no index2_workflow_b/],
    ['[["SI-GA-A1",', /bad: expected a list of .* not valid JSON/],
    ['{"SI-GA-A1": 3}', /does not list names with their indexes/],
    ['', /lists no set/],
  ];
  for (const [text, message] of mistakes) {
    writeFileSync(join(cwd, 'bad'), text);
    t.throws(() => inspect(cwd, '--index-sets single.csv --index-sets bad'), message);
  }
  const twoI5 = runWith([...VERSION_1, 'a,SI-TT-A1,GGGGGGGG']);
  t.throws(
    () => inspect(twoI5, '--index-sets dual.csv'),
    /:3: a has the set SI-TT-A1, but its index2 is GGGGGGGG/,
  );
});
