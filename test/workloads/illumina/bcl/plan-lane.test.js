import t from 'tap';
import { workFolder } from '../../../support/command.js';
import { convert, inspect, makeRun } from '../../../support/conversion.js';

const parent = workFolder(t);
const HEADING =
  'Sample_ID,Index,Index2,OverrideCycles,BarcodeMismatchesIndex1,BarcodeMismatchesIndex2';

function runWith(rows, { settings = [], heading = HEADING, ...options } = {}) {
  return makeRun(parent, {
    structure: 'Y6 I6 I6 Y4',
    clusters: ['GATTAC AAAAAA CCCCCC TGCA'],
    sheet: ['[BCLConvert_Settings]', ...settings, '[BCLConvert_Data]', heading, ...rows],
    ...options,
  });
}

t.test('each sample has its own cycles, UMIs and mismatches', async t => {
  const rows = [
    'long,AAAAAA,CCCCCC,Y6;I6;I6;Y4,1,0',
    'short,GGGG,TTTT,U2Y4;I4N2;I4N2;Y3N1,1,1',
    'single,CTCT,na,Y5N1;I4U2;N6;N4,0,na',
  ];
  const clusters = [
    'GATTAC AAAAAT CCCCCC TGCA',
    'GATTAC AAAAAA CCCCCA TGCA',
    'CATTAG GGGGAC TTTAGT ACGT',
    'TTAGGC CTCTGA ACACAC CCCC',
    'TTAGGC CTCAGA ACACAC CCCC',
    'TTAGGC GGGGCC AAAACC CCCC',
  ];
  const cwd = runWith(rows, { clusters });
  const { files, stats, summary } = convert(cwd, '--create-fastq-for-index-reads');
  t.strictSame(files['long R1'], ['1000:1007 1:N:0:AAAAAT+CCCCCC GATTAC']);
  t.strictSame(files['short R1'], ['1002:1007:CA 1:N:0:GGGG+TTTA TTAG']);
  t.strictSame(files['short R2'], ['1002:1007:CA 2:N:0:GGGG+TTTA ACG']);
  t.strictSame(files['short I2'], ['1002:1007:CA 2:N:0:GGGG+TTTA TTTA']);
  t.strictSame(files['single R1'], ['1003:1007:GA 1:N:0:CTCT TTAGG']);
  t.strictSame(files['single I1'], ['1003:1007:GA 1:N:0:CTCT CTCT']);
  t.strictSame(
    Object.keys(files).filter(name => name.startsWith('single')),
    ['single R1', 'single I1'],
  );
  t.strictSame(files['Undetermined R1'], [
    '1001:1007 1:N:0:AAAAAA+CCCCCA GATTAC',
    '1004:1007 1:N:0:CTCAGA+ACACAC TTAGGC',
    '1005:1007 1:N:0:GGGGCC+AAAACC TTAGGC',
  ]);

  const [{ DemuxResults, Undetermined, Yield }] = stats.ConversionResults;
  const yields = DemuxResults.map(({ ReadMetrics }) => ReadMetrics.map(read => read.Yield));
  t.strictSame(yields, [[6, 4], [4, 3], [5]]);
  t.strictSame(
    DemuxResults.flatMap(({ IndexMetrics }) => IndexMetrics),
    [
      { IndexSequence: 'AAAAAA+CCCCCC', MismatchCounts: { 0: 0, 1: 1 } },
      { IndexSequence: 'GGGG+TTTT', MismatchCounts: { 0: 0, 1: 1 } },
      { IndexSequence: 'CTCT', MismatchCounts: { 0: 1 } },
    ],
  );
  t.equal(Undetermined.Yield, 30);
  t.equal(Yield, 52);
  t.match(summary, 'GGGGCC+AAAACC 1 time would match short with index2 reverse-complemented');
});

t.test('a reversed i5 is reversed within the cycles of each sample', async t => {
  const rows = ['a,AAAAAA,AACCGT,Y6;I6;I6;Y4', 'b,GGGG,TTGC,Y6;I4N2;N2I4;Y4'];
  const clusters = ['GATTAC AAAAAA ACGGTT TGCA', 'CATTAG GGGGTC GCAACC ACGT'];
  const { files } = convert(runWith(rows, { structure: 'Y6 I6 R6 Y4', clusters }));
  t.strictSame(files['a R1'], ['1000:1007 1:N:0:AAAAAA+ACGGTT GATTAC']);
  t.strictSame(files['b R1'], ['1001:1007 1:N:0:GGGG+GCAA CATTAG']);
});

t.test('each sample has its own adapters, and undetermined reads then have none', async t => {
  const rows = ['cut,AAAA,TTAC,trim', 'masked,CCCC,TAC,mask', 'whole,GGGG,na,na'];
  const cwd = runWith(rows, {
    heading: 'Sample_ID,Index,AdapterRead1,AdapterBehavior',
    settings: ['MinimumTrimmedReadLength,0'],
    structure: 'Y6 I4',
    clusters: ['AAAA', 'CCCC', 'GGGG', 'TTTT'].map(index => `GATTAC ${index}`),
  });
  const { files, stats } = convert(cwd);
  const bases = Object.values(files).map(([record]) => record.split(' ').at(-1));
  t.strictSame(bases, ['GATTAC', 'GA', 'GATNNN', 'GATTAC']);
  const { DemuxResults } = stats.ConversionResults[0];
  t.strictSame(
    DemuxResults.map(({ ReadMetrics }) => ReadMetrics[0].TrimmedBases),
    [4, 3, 0],
  );
});

t.test('samples collide if one read could match both', async t => {
  const first = 'a,AAAAAA,CCCCCC,Y6;I6;I6;Y4,1,1';
  const plan = (row, options) => () => inspect(runWith([first, row], options));
  t.throws(
    plan('b,AAAT,CCCC,Y6;I4N2;I4N2;Y4,0,0'),
    /:5: in lane 1, the indexes of a .* and b .* collide; lower their/,
  );
  t.doesNotThrow(plan('b,AATT,CCCC,Y6;I4N2;I4N2;Y4,0,0'), 'two differences are beyond 1 + 0');
  t.throws(plan('b,AATT,CCCC,Y6;I4N2;I4N2;Y4,1,0'), /collide/, 'but not beyond 1 + 1');
  t.throws(plan('b,AAAAAA,,Y6;I6;N6;Y4,1,na'), /collide; correct one/, 'a single index');
  t.throws(plan('b,,CCCCCC,Y6;N6;I6;Y4,na,1'), /collide; correct one/, 'only the second index');
  t.doesNotThrow(plan('b,,AAAAAA,Y6;N6;I6;Y4,na,1'), 'an i5 is not compared with an i7');

  const closeI7 = 'b,AAAAAT,GGGGGG,Y6;I6;I6;Y4,1,1';
  const strictIn = lanes => ({ settings: [`IndependentIndexCollisionCheck,${lanes}`] });
  t.doesNotThrow(plan(closeI7, strictIn('2')));
  t.throws(plan(closeI7, strictIn('2;1')), /fail IndependentIndexCollisionCheck/);
});

t.test('the rows of one sample must give the same files', async t => {
  const rows = ['a,AAAAAA,CCCCCC,Y6;I6;I6;Y4', 'a,GGGGGG,TTTTTT,Y6;I6;I6;N4'];
  t.throws(
    () => inspect(runWith(rows)),
    /:5: this row gives a the reads R1, but an earlier row gives it R1 R2/,
  );
});

t.test('settings that mean the same make an ordinary lane', async t => {
  const rows = ['a,AAAAAA,CCCCCC,Y6;I6;I6;Y4,1,1', 'b,GGGGGG,TTTTTT,Y*;I*;I*;Y*,,'];
  t.equal(inspect(runWith(rows)).conversion.lanes[0].pools, undefined);
});
