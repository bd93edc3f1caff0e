// A lane whose samples differ in their settings, through whole runs.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { recordsOf } from '../support/bisulfite.js';
import { hpcgen, words, workFolder } from '../support/command.js';
import { makeRun } from '../support/conversion.js';
import { fastqFiles } from '../support/illumina.js';
import { randomBases, samOf } from '../support/reads.js';
import { assertExit, textOf } from '../support/runs.js';
import { seededRandom } from '../support/sequences.js';

const reference = randomBases(seededRandom(8), 1000);
const readAt = start => reference.slice(start, start + 60);
const cwd = makeRun(workFolder(t), {
  structure: 'Y60 I6 I6',
  layout: 'cbcl',
  tiles: [1101, 1102],
  clusters: [
    `${readAt(100)} GGGGAC ACACAC`,
    `${readAt(300)} AAAAAA CCCCCC`,
    `${readAt(500)} TTTTTT TTTTTT`,
  ],
  sheet: [
    '[BCLConvert_Settings]',
    'CreateFastqForIndexReads,1',
    '[BCLConvert_Data]',
    'Sample_ID,Index,Index2,OverrideCycles,Sample_Project',
    'umi,GGGG,,U5Y55;I4N2;N6,P',
    'dual,AAAAAA,CCCCCC,Y60;I6;I6,P',
  ],
});
const run = line => hpcgen(words(`run ${line}`), { cwd });

await t.test("BCL Convert's command line gives each sample its own files", async t => {
  const flags = `--bcl-input-directory run --output-directory out --force --no-lane-splitting true
    --bcl-only-matched-reads true --stats-dir stats --fastq-gzip-compression-level 4`;
  assertExit(t, await run(`--query-segments 2 -- demux ${flags}`), 0, /Reports and Logs/);
  const files = Object.entries(fastqFiles(join(cwd, 'out')));
  const basesOf = text => text.split('\n').filter((_, at) => at % 4 === 1);
  const inBothTiles = bases => [bases, bases];
  t.strictSame(Object.fromEntries(files.map(([name, text]) => [name, basesOf(text)])), {
    'dual_S2_I1_001.fastq.gz': inBothTiles('AAAAAA'),
    'dual_S2_I2_001.fastq.gz': inBothTiles('CCCCCC'),
    'dual_S2_R1_001.fastq.gz': inBothTiles(readAt(300)),
    'umi_S1_I1_001.fastq.gz': inBothTiles('GGGG'),
    'umi_S1_R1_001.fastq.gz': inBothTiles(readAt(100).slice(5)),
  });
  const stats = textOf(cwd, 'out/Stats/Stats.json');
  t.has(JSON.parse(stats).ConversionResults[0], {
    DemuxResults: [{ Yield: 110 }, { Yield: 120 }],
    Undetermined: { NumberReads: 2 },
  });
  t.equal(textOf(cwd, 'stats/Stats.json'), stats);
});

await t.test('the pipeline aligns what each sample keeps', async t => {
  writeFileSync(join(cwd, 'ref.fa'), `>one\n${reference}\n`);
  assertExit(t, await run('-- pipeline -R run --reference ref.fa --aligner minimap2 -o bam'), 0);
  async function placesIn(path) {
    const records = recordsOf(await samOf(cwd, path, ''));
    return records.map(({ position, cigar }) => `${position} ${cigar}`);
  }
  t.strictSame(await placesIn('bam/P/umi_S1.bam'), ['106 55M', '106 55M']);
  t.strictSame(await placesIn('bam/P/dual_S2.bam'), ['301 60M', '301 60M']);
  t.equal(await samOf(cwd, 'bam/P/dual_S2.bam', '-c -r FC.1.S2'), '2\n');
});
