import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { assertAtLeast } from '../support/assertions.js';
import { recordsOf } from '../support/bisulfite.js';
import { hpcgen, tool, words } from '../support/command.js';
import { assertSameText } from '../support/comparisons.js';
import { qualityFor, tileOf, writeLane, writeRunInfo } from '../support/illumina.js';
import { readsFolder, samOf } from '../support/reads.js';
import { assertExit, assertShellcheck, planOf, statusOf, textOf, until } from '../support/runs.js';
import { seededRandom } from '../support/sequences.js';
import { startSlurm, writeProfile } from '../support/slurm.js';

const PROPER_PAIR = 0x2;
const { cwd, pairs } = readsFolder(t, 1200);
const cli = line => hpcgen(words(line), { cwd });
const shell = line => tool(['bash', '-o', 'pipefail', '-c', line], { cwd });
const random = seededRandom(3);
const INDEXES = ['ACGTAC', 'TGCATG', 'GGGGGG'];
const clusters = pairs.map((pair, at) => {
  const [first, second] = pair.map(({ sequence }) => sequence.padEnd(50, 'A').slice(0, 50));
  const bases = first + INDEXES[at % 3] + second;
  return { bases, quality: qualityFor(random, bases), passed: true };
});

const TILES = [1101, 1102];

function startFolder(name, tiles = TILES) {
  writeRunInfo(join(cwd, name), 'Y50 I6 Y50', [1, 2], tiles);
  writeFileSync(
    join(cwd, name, 'SampleSheet.csv'),
    '[Data]\nSample_ID,index\na,ACGTAC\nb,TGCATG\nnone,CTCTCT\n',
  );
}

/** Each lane has 600 clusters. */
function addLane(name, lane, numbers = TILES) {
  const own = clusters.slice(600 * (lane - 1), 600 * lane);
  const size = own.length / numbers.length;
  const tiles = numbers.map((tile, at) => tileOf(tile, own.slice(size * at, size * (at + 1))));
  writeLane(join(cwd, name), 'gz', lane, 106, tiles);
}

const withoutGroups = sam => sam.replace(/\tRG:Z:\S+/g, '');

startFolder('whole');
for (const lane of [1, 2]) addLane('whole', lane);
await shell('bwa index -p ref ref.fa; bowtie2-build -q ref.fa ref');
assertExit(t, await cli('run -- demux -R whole -o fastq --no-lane-splitting'), 0);
const READS = [1, 2].map(mate => `fastq/b_S2_R${mate}_001.fastq.gz`);

await t.test('the records are those of demux followed by the aligner', async t => {
  const lines = {
    bowtie2: `bowtie2 -x ref -1 ${READS[0]} -2 ${READS[1]}`,
    minimap2: `minimap2 -ax sr ref.fa ${READS.join(' ')}`,
  };
  for (const [aligner, line] of Object.entries(lines)) {
    const command = `pipeline -R whole --reference ref.fa --aligner ${aligner} -o ${aligner}`;
    assertExit(t, await cli(`run --dir run-${aligner} -- ${command}`), 0);
    await shell(`${line} | samtools sort -o two-steps.bam`);
    const records = withoutGroups(await samOf(cwd, `${aligner}/b_S2.bam`, ''));
    assertSameText(t, records, await samOf(cwd, 'two-steps.bam', ''), aligner);
  }
  t.same(readdirSync(join(cwd, 'bowtie2')), [
    'Stats',
    'a_S1.bam',
    'a_S1.bam.bai',
    'b_S2.bam',
    'b_S2.bam.bai',
    'none_S3.bam',
    'none_S3.bam.bai',
  ]);
  t.match(
    await samOf(cwd, 'bowtie2/b_S2.bam', '-H'),
    '@RG\tID:FC.2.S2\tSM:b\tLB:b\tPL:ILLUMINA\tPU:FC.2.TGCATG\n',
  );
  t.equal(await samOf(cwd, 'bowtie2/b_S2.bam', '-c -r FC.2.S2'), '400\n');
  await assertShellcheck(t, join(cwd, 'run-bowtie2'));
});

await t.test('with bwa, only ties and what rests on the insert size differ', async t => {
  assertExit(t, await cli('run -- pipeline -R whole --reference ref -o bwa --format cram'), 0);
  await shell(`bwa mem ref ${READS.join(' ')} >two-steps.sam`);
  async function confidentPlaces(path) {
    const records = recordsOf(await samOf(cwd, path, '-q 50'));
    const places = records.map(({ name, flag, contig, position, cigar }) =>
      [name, flag & ~PROPER_PAIR, contig, position, cigar].join(),
    );
    return new Set(places);
  }
  const ours = await confidentPlaces('bwa/b_S2.cram');
  const theirs = await confidentPlaces('two-steps.sam');
  assertAtLeast(t, theirs.size, 400, 'bwa is sure of many places');
  const shared = [...theirs].filter(place => ours.has(place));
  assertAtLeast(t, shared.length, Math.floor(0.98 * theirs.size) + 1, 'over 98% are the same');
  t.equal(await samOf(cwd, 'bwa/b_S2.cram', '-c -F 0x900'), '800\n');
});

await t.test('tasks that each sort some regions give the same files', async t => {
  const names = [1101, 1102, 1103, 1104];
  startFolder('finer', names);
  for (const lane of [1, 2]) addLane('finer', lane, names);
  const line = 'pipeline -R finer --reference ref.fa --aligner minimap2';
  for (const [dir, tasks] of Object.entries({ regions: 8, samples: 1 })) {
    assertExit(
      t,
      await cli(`run --dir run-${dir} --query-segments ${tasks} -- ${line} -o ${dir}`),
      0,
    );
  }
  const sortTasksOf = dir => planOf(cwd, dir).stages.find(({ name }) => name === 'sort')?.tasks;
  t.same(['run-regions', 'run-samples'].map(sortTasksOf), [2, undefined]);
  async function contentsOf(folder) {
    const show = 'samtools view -h --no-PG $bam | grep -v ^@PG; samtools view $bam two:900-4000';
    return (await shell(`for bam in ${folder}/*.bam; do ${show}; done`)).stdout;
  }
  assertSameText(t, await contentsOf('regions'), await contentsOf('samples'));
  await assertShellcheck(t, join(cwd, 'run-regions'));
});

await t.test('what would make the records differ unnoticed is refused', async t => {
  const line = 'pipeline -R whole --reference ref -o refused';
  const identical = await cli(`plan --dir refused --identical -- ${line}`);
  assertExit(t, identical, 2, /--identical: bwa aligns each tile separately/);
  writeFileSync(join(cwd, 'extra.txt'), '@CO\tone\n');
  const planned = await cli(
    `plan --dir changed --scheduler local -- ${line} --aligner-options '-H extra.txt'`,
  );
  assertExit(t, planned, 0);
  writeFileSync(join(cwd, 'extra.txt'), '@CO\ttwo\n');
  const submitted = await cli('submit changed --wait');
  assertExit(t, submitted, 2, /extra\.txt: changed since the run was planned/);
});

const LINE = 'pipeline --reference ref --aligner bowtie2';

async function assertSame(t, folder) {
  const expected = await samOf(cwd, 'bowtie2/b_S2.bam');
  assertSameText(t, await samOf(cwd, `${folder}/b_S2.bam`), expected, 'the same file');
}

await t.test(
  'on Slurm, --follow aligns a lane before the next is written, and ends on the marker',
  async t => {
    await startSlurm(t);
    startFolder('growing');
    writeProfile(cwd);
    const plan = 'plan --cluster cluster.yaml --dir follow --threads 1';
    assertExit(t, await cli(`${plan} -- ${LINE} -R growing -o followed --follow`), 0);
    assertExit(t, await cli('submit follow'), 0);
    const records = join(cwd, 'follow/records/tiles/0');
    const aligned = () => readdirSync(records).filter(name => name.endsWith('.done')).length;
    addLane('growing', 1);
    await until('the first lane to be aligned', () => aligned() === 2);
    addLane('growing', 2);
    await until('all but the last tile', () => aligned() === 3);
    t.equal((await statusOf(cwd, 'follow')).state, 'running');
    writeFileSync(join(cwd, 'growing/RTAComplete.txt'), '');
    assertExit(t, await cli('status follow --watch'), 0);
    await assertSame(t, 'followed');
  },
);

await t.test(
  'a lane that never came is reported, and when it is added, the others are not aligned again',
  async t => {
    startFolder('partial');
    addLane('partial', 1);
    writeFileSync(join(cwd, 'partial/CopyComplete.txt'), '');
    const withOneLane = await cli(`run -- ${LINE} -R partial -o added --follow`);
    assertExit(t, withOneLane, 0, /left out: lane 2 \(tiles 1101, 1102\)/);
    addLane('partial', 2);
    const withBothLanes = await cli(
      `run --dir again --query-segments 1 -- ${LINE} -R partial -o added`,
    );
    assertExit(t, withBothLanes, 0, /Lane 1 is in those files already/);
    t.same(textOf(cwd, 'again/logs/tiles/0/0.log').match(/^lane.*/gm), [
      'lane 2, tile 1101',
      'lane 2, tile 1102',
    ]);
    await assertSame(t, 'added');
    assertSameText(
      t,
      textOf(cwd, 'added/Stats/Stats.json'),
      textOf(cwd, 'bowtie2/Stats/Stats.json'),
    );
  },
);
