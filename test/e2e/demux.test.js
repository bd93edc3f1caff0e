import { existsSync, mkdirSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { hpcgen, tool, words, workFolder } from '../support/command.js';
import { assertSameText, sha256Of } from '../support/comparisons.js';
import {
  fastqFiles,
  LAYOUTS,
  positionOf,
  qualityFor,
  tileOf,
  withoutComments,
  writeLane,
  writeRunInfo,
} from '../support/illumina.js';
import { fastq, randomBases, reverseComplement } from '../support/reads.js';
import { assertExit, assertShellcheck, planOf, textOf } from '../support/runs.js';
import { seededRandom } from '../support/sequences.js';

const cwd = workFolder(t);
const demux = (line, split = '') => hpcgen(words(`run ${split} -- demux ${line}`), { cwd });
const random = seededRandom(5);
const INDEXES = ['ACGTACGT+TTGGCCAA', 'GGATCCTA+CATGAGTC', 'TCAGTGCA+AGCTTAGG'];
const TILES = [1101, 1102, 2101];
/** Each with the sample that it belongs to, from 1, and the indexes as they are read. */
const KINDS = [
  [1, INDEXES[0]],
  [2, INDEXES[1]],
  [3, INDEXES[2]],
  [1, 'ACGTACGA+TTGGCCAA'],
  [0, 'GGATCCGG+CATGAGTC'],
  [0, `GGATCCTA+${reverseComplement('CATGAGTC')}`],
  [0, 'ACGTACGT+CATGAGTC'],
];

const clusters = [1, 2].flatMap(lane =>
  TILES.flatMap(tile =>
    Array.from({ length: 501 }, (_, cluster) => {
      const [sample, index] = KINDS[Math.floor(random() * KINDS.length)];
      const read = () => randomBases(random, 30).replace(/AAA/g, 'ANA');
      const bases = read() + index.replace('+', '') + read();
      return {
        lane,
        tile,
        cluster,
        sample,
        index,
        bases,
        quality: qualityFor(random, bases),
        passed: random() < 0.8,
      };
    }),
  ),
);
const STEMS = ['Undetermined_S0', 'P/a_S1', 'P/b/bee_S2', '_._.._c_S3'];
const indexColumns = INDEXES.map(index => index.replace('+', ','));
const SHEET = `[Data]
Sample_ID,Sample_Name,index,index2,Sample_Project
a,,${indexColumns[0]},P
b,bee,${indexColumns[1]},P
../../c,,${indexColumns[2]},
`;

for (const layout of LAYOUTS) {
  const folder = join(cwd, layout);
  writeRunInfo(folder, 'Y30 I8 I8 Y30', [1, 2], TILES);
  writeFileSync(join(folder, 'SampleSheet.csv'), SHEET);
  for (const lane of [1, 2]) {
    const clustersOf = tile => clusters.filter(one => one.lane === lane && one.tile === tile);
    const tiles = TILES.map(tile => tileOf(tile, clustersOf(tile)));
    writeLane(folder, layout, lane, 76, tiles);
  }
}

/** `reads` gives each read's range of cycles, and `lanePartOf` that part of a file's name. */
function expectedFiles(chosen, reads, lanePartOf) {
  const files = {};
  for (const one of chosen) {
    const id = ['M1:7:FC', one.lane, one.tile, ...positionOf(one.cluster)].join(':');
    const isFiltered = one.passed ? 'N' : 'Y';
    for (const [read, [start, end]] of Object.entries(reads)) {
      const name = `${STEMS[one.sample]}${lanePartOf(one)}_${read}_001.fastq.gz`;
      const record = {
        title: `${id} ${read[1]}:${isFiltered}:0:${one.index}`,
        sequence: one.bases.slice(start, end),
        quality: one.quality.slice(start, end),
      };
      files[name] ??= '';
      files[name] += fastq([record]);
    }
  }
  return files;
}

await t.test(
  'every layout gives the known reads, in the same bytes whatever the split',
  async t => {
    const passed = clusters.filter(one => one.passed);
    const reads = { R1: [0, 30], R2: [46, 76] };
    const expected = expectedFiles(passed, reads, ({ lane }) => `_L00${lane}`);
    for (const [at, layout] of LAYOUTS.entries()) {
      const split = `--dir run-${layout} --query-segments ${at + 1}`;
      const result = await demux(`-R ${layout} -o out-${layout}`, split);
      assertExit(t, result, 0, /would match b with index2 reverse-complemented/);
      t.equal(planOf(cwd, `run-${layout}`).querySegments, at + 1);
      t.strictSame(fastqFiles(join(cwd, `out-${layout}`)), expected, layout);
    }
    const [first, ...others] = LAYOUTS;
    for (const name of ['P/a_S1_L002_R2_001.fastq.gz', 'Stats/Stats.json']) {
      const digestIn = layout => sha256Of(join(cwd, `out-${layout}`, name));
      for (const layout of others) t.equal(digestIn(layout), digestIn(first), `${layout}: ${name}`);
    }
    await assertShellcheck(t, join(cwd, 'run-bcl'));
    const own = passed.filter(({ lane, sample }) => lane === 1 && sample === 1);
    const qualities = own.map(({ quality }) => quality.slice(0, 30)).join('');
    const scores = [...qualities].map(letter => letter.charCodeAt(0) - 33);
    t.has(JSON.parse(textOf(cwd, 'out-bcl/Stats/Stats.json')).ConversionResults[0], {
      TotalClustersRaw: 1503,
      DemuxResults: [
        {
          NumberReads: own.length,
          IndexMetrics: [
            {
              IndexSequence: INDEXES[0],
              MismatchCounts: { 0: own.filter(({ index }) => index === INDEXES[0]).length },
            },
          ],
          ReadMetrics: [
            {
              Yield: scores.length,
              YieldQ30: scores.filter(score => score >= 30).length,
              QualityScoreSum: scores.reduce((a, b) => a + b),
            },
          ],
        },
      ],
    });
  },
);

await t.test('Picard reads the generated folders alike', async t => {
  const rows = [
    ...INDEXES.map((index, at) => `s${at + 1}\t${index.replace('+', '\t')}`),
    's0\tN\tN',
  ];
  for (const layout of ['bcl', 'cbcl']) {
    const folder = join(cwd, `picard-${layout}`);
    mkdirSync(folder);
    writeFileSync(
      join(folder, 'samples.tsv'),
      `OUTPUT_PREFIX\tBARCODE_1\tBARCODE_2\n${rows.join('\n')}\n`,
    );
    const picard = `PicardCommandLine IlluminaBasecallsToFastq
      -B ../${layout}/Data/Intensities/BaseCalls -L 1 -RS 30T8B8B30T
      --MACHINE_NAME M1 --RUN_BARCODE 7 --FLOWCELL_BARCODE FC --APPLY_EAMSS_FILTER false
      --INCLUDE_NON_PF_READS false --SORT false --NUM_PROCESSORS 1 --MULTIPLEX_PARAMS samples.tsv
      --MATCH_BARCODES_INLINE true --MAX_MISMATCHES 1 --MAX_NO_CALLS 0`;
    await tool(words(picard), { cwd: folder });
    const theirs = fastqFiles(folder);
    const ours = fastqFiles(join(cwd, `out-${layout}`));
    for (const [sample, stem] of STEMS.entries()) {
      for (const read of [1, 2]) {
        const name = `${stem}_L001_R${read}_001.fastq.gz`;
        const expected = withoutComments(theirs[`s${sample}.${read}.fastq`]);
        assertSameText(t, withoutComments(ours[name]), expected, `${layout}: ${name}`);
      }
    }
  }
});

await t.test("bcl2fastq's options", async t => {
  const options = `--no-lane-splitting --with-failed-reads --create-fastq-for-index-reads
    --barcode-mismatches 0 --tiles s_1_11,s_2_2101 --use-bases-mask n2Y*n,I*,I8,N*
    --fastq-compression-level 9 -p 4`;
  assertExit(t, await demux(`-R gz -o options ${options}`), 0);
  const chosen = clusters
    .filter(({ lane, tile }) => (lane === 1 ? tile < 2000 : tile === 2101))
    .map(one => ({ ...one, sample: INDEXES.indexOf(one.index) + 1 }));
  t.strictSame(
    fastqFiles(join(cwd, 'options')),
    expectedFiles(chosen, { R1: [2, 29], I1: [30, 38], I2: [38, 46] }, () => ''),
  );
});

await t.test(
  'version 2: a reversed i5, UMIs and adapters, in a sheet from a German Excel',
  async t => {
    const adapter = 'AGATCGGAAGAGC';
    const inserts = [
      'CT'.repeat(25),
      `${'CT'.repeat(20)}${adapter}`,
      `${'CT'.repeat(12)}${adapter.replace('GGA', 'GCA')}`,
      `CTCT${adapter}`,
    ];
    const made = inserts.map(insert => {
      const read = insert.padEnd(50, 'C').slice(0, 50);
      const bases = `TTTG${read}ACGTAC${reverseComplement('GGTTCA')}AAC`;
      return { bases, quality: 'F'.repeat(69), passed: true };
    });
    writeRunInfo(join(cwd, 'v2'), 'Y54 I6 R9', [1], [1101]);
    writeLane(join(cwd, 'v2'), 'cbcl', 1, 69, [tileOf(1101, made)]);
    const sheet =
      `[BCLConvert_Settings];;\r\nOverrideCycles;"U4Y50;I6;U3I6";\r\nAdapterRead1;${adapter};\r\n` +
      ';;\r\n[BCLConvert_Data];;\r\nSample_ID;Index;Index2\r\nK\u00f6ln 1;acgtac;GGTTCA\r\n';
    writeFileSync(join(cwd, 'v2.csv'), sheet, 'latin1');
    assertExit(t, await demux('-R v2 -o out-v2 --sample-sheet v2.csv'), 0);
    const files = fastqFiles(join(cwd, 'out-v2'));
    const lines = files['K\u00f6ln_1_S1_L001_R1_001.fastq.gz'].split('\n');
    t.equal(lines[0], '@M1:7:FC:1:1101:1000:1007:TTTG+rGTT 1:N:0:ACGTAC+TGAACC');
    t.equal(lines[1], inserts[0], 'no adapter');
    t.equal(lines[5], 'CT'.repeat(20), 'a part of the adapter is trimmed');
    t.equal(lines[9], 'CT'.repeat(12).padEnd(35, 'N'), 'so is one with a mismatch, to 35 bases');
    t.equal(lines[11], 'F'.repeat(24).padEnd(35, '#'), 'masked bases have the lowest quality');
    t.equal(lines[13], 'N'.repeat(35), 'too short an insert is masked');
  },
);

await t.test(
  'a missing or truncated file is named by lane, tile and cycle, and nothing is written',
  async t => {
    const calls = layout => join(cwd, layout, 'Data/Intensities/BaseCalls/L002');
    rmSync(join(calls('gz'), 'C60.1/s_2_1102.bcl.gz'));
    truncateSync(join(calls('cbcl'), 'C60.1/L002_1.cbcl'), 400);
    for (const layout of ['gz', 'cbcl']) {
      const failed = await demux(
        `-R ${layout} -o broken --tiles s_2_1102`,
        '--dir run-broken --force',
      );
      assertExit(t, failed, 1, /lane 2, tile 1102, cycle 60: (no such file|it is truncated)/);
    }
    t.notOk(existsSync(join(cwd, 'broken')), 'no output');
    const tolerated = await demux('-R gz -o broken --tiles s_2_1102 --ignore-missing-bcls');
    assertExit(t, tolerated, 0, /1 missing or damaged file was read as N/);
    const lines = fastqFiles(join(cwd, 'broken'))['P/a_S1_L002_R2_001.fastq.gz'].split('\n');
    const sequences = lines.filter((_, at) => at % 4 === 1);
    // Cycle 60 is the 14th of the second read.
    t.same(new Set(sequences.map(sequence => sequence[13])), new Set(['N']));
  },
);

await t.test('colliding indexes are refused at planning', async t => {
  writeFileSync(join(cwd, 'close.csv'), '[Data]\nSample_ID,index\nx,ACGTACGT\ny,ACGTACAA\n');
  const result = await demux('-R bcl -o close --sample-sheet close.csv');
  assertExit(
    t,
    result,
    2,
    /close\.csv:4: in lane 1, the indexes of x \(ACGTACGT, line 3\) and y \(ACGTACAA, line 4\) collide; give --barcode-mismatches 0/,
  );
});
