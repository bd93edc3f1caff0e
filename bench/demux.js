// Conversion of a generated run on two cores, beside Picard and beside compression alone; and the
// pipeline beside its two steps, and its stages at two sizes.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { words } from '../test/support/command.js';
import { QUALITIES, writeLane, writeRunInfo } from '../test/support/illumina.js';
import { randomBases } from '../test/support/reads.js';
import { readFasta, seededRandom } from '../test/support/sequences.js';
import {
  expect,
  expectFaster,
  expectMemory,
  folder,
  hpcgen,
  inTurns,
  isWanted,
  measure,
  prepare,
  remove,
  scale,
} from './support/measure.js';
import { E_COLI, prepareGenome, shell } from './support/reads.js';
import { printSlopes, printStages, stagesOf } from './support/stages.js';

const PICARD = `PicardCommandLine IlluminaBasecallsToFastq -B run/Data/Intensities/BaseCalls -L 1
  -RS 100T8B8B100T --MACHINE_NAME M1 --RUN_BARCODE 7 --FLOWCELL_BARCODE FC
  --APPLY_EAMSS_FILTER false --INCLUDE_NON_PF_READS false --SORT false --NUM_PROCESSORS 2
  --MULTIPLEX_PARAMS run/picard.tsv --MATCH_BARCODES_INLINE true --COMPRESS_OUTPUTS true
  --COMPRESSION_LEVEL 1`;
const random = seededRandom(1);
const codesOf = bases =>
  Buffer.from(bases).map(letter => 'ACGT'.indexOf(String.fromCharCode(letter)) & 3);
const genome = codesOf(readFasta(E_COLI)[0].sequence);

/** Whether each of the two indexes of 8 bases differs in more than two places. */
function isFar(one, other) {
  const differencesIn = half =>
    [...one].filter((base, at) => at >> 3 === half && base !== other[at]).length;
  return differencesIn(0) > 2 && differencesIn(1) > 2;
}

function indexesFor(samples) {
  const indexes = [];
  while (indexes.length < samples) {
    const index = randomBases(random, 16);
    if (indexes.every(other => isFar(index, other))) indexes.push(index);
  }
  return indexes;
}

function writeSheets(name, indexes) {
  let sheet = '[Data]\nSample_ID,index,index2\n';
  let picard = 'OUTPUT_PREFIX\tBARCODE_1\tBARCODE_2\n';
  for (const [at, index] of indexes.entries()) {
    sheet += `s${at},${index.slice(0, 8)},${index.slice(8)}\n`;
    picard += `picard/s${at}\t${index.slice(0, 8)}\t${index.slice(8)}\n`;
  }
  writeFileSync(join(folder, name, 'SampleSheet.csv'), sheet);
  writeFileSync(join(folder, name, 'picard.tsv'), `${picard}picard/none\tN\tN\n`);
}

/** `indexCodes` holds each sample's two indexes, as the codes of their bases. */
function makeTile(tile, clusters, indexCodes) {
  const starts = Uint32Array.from({ length: clusters }, () => random() * (genome.length - 400));
  function baseAt(cycle, start) {
    if (cycle <= 100) return genome[start + cycle];
    if (cycle <= 116) return indexCodes[start % indexCodes.length][cycle - 101];
    return 3 - genome[start + 400 + (start % 60) - cycle];
  }
  function qualityFor(chance) {
    if (chance < 0.04) return QUALITIES[0];
    return chance < 0.12 ? QUALITIES[1] : QUALITIES[2];
  }
  function calls(cycle) {
    const bytes = Buffer.allocUnsafe(clusters);
    for (let at = 0; at < clusters; at++) {
      const base = baseAt(cycle, starts[at]);
      const chance = random();
      const called = chance < 0.005 ? base ^ 1 : base & 3;
      bytes[at] = 4 * qualityFor(chance) + called;
    }
    return bytes;
  }
  const filter = Buffer.from(starts.map(() => Number(random() < 0.9)));
  return { tile, filter, calls };
}

/**
 * Pairs of 100 bases from E. coli with two indexes of 8. One base in 200 is wrong, and nine
 * clusters in ten pass.
 */
function makeRun(name, layout, tiles, clusters, samples) {
  const indexes = indexesFor(samples);
  const codes = indexes.map(codesOf);
  const numbers = Array.from({ length: tiles }, (_, at) => 1101 + at);
  writeRunInfo(join(folder, name), 'Y100 I8 I8 Y100', [1], numbers);
  writeSheets(name, indexes);
  const made = numbers.map(tile => makeTile(tile, clusters, codes));
  writeLane(join(folder, name), layout, 1, 216, made);
}

function timed(label, command, ...outputs) {
  return () => {
    remove(...outputs);
    if (outputs.includes('picard')) mkdirSync(join(folder, 'picard'));
    return measure(label, command);
  };
}

if (isWanted('demux')) {
  makeRun('run', 'gz', 8, 5e5 * scale, 48);
  await prepare(hpcgen('run -- demux -R run -o out'));
  await prepare(
    shell('mkdir text && for file in out/*.gz; do gzip -dc "$file" >"text/${file#out/}.txt"; done'),
  );
  const floorScript = fileURLToPath(new URL('support/compress-only.js', import.meta.url));
  const [ours, floor, picard] = await inTurns(
    timed('hpcgen run -- demux', hpcgen('run -- demux -R run -o out'), 'out'),
    timed(
      'only decompressing and compressing, with the same zlib',
      shell(`node ${floorScript} 0 & node ${floorScript} 1 && wait $!`),
    ),
    timed('Picard IlluminaBasecallsToFastq', words(PICARD), 'picard'),
  );
  expectFaster(ours, picard, 3, 'Picard');
  expectFaster(ours, floor, 0.7, 'compression alone');
  expectMemory(ours, 500);
  remove('run', 'out', 'text', 'picard');
}

if (isWanted('memory')) {
  makeRun('wide', 'cbcl', 1, 2e6 * scale, 384);
  expectMemory(
    await measure(
      `one CBCL tile of ${2 * scale} million clusters, 384 samples`,
      hpcgen('run -- demux -R wide -o out'),
    ),
    500,
  );
  remove('wide', 'out');
}

if (isWanted('pipeline')) {
  makeRun('small', 'gz', 4, 1.5e5 * scale, 8);
  await prepareGenome();
  await prepare(words('bwa index ref.fa'));
  const samples = readFileSync(join(folder, 'small/SampleSheet.csv'), 'utf8').match(/^s\d+/gm);
  const align = sample =>
    `bwa mem -t 2 ref.fa out/${sample}_S*.gz | samtools sort -@ 1 -o ` +
    `out/${sample}.bam && samtools index out/${sample}.bam`;
  const [ours, steps] = await inTurns(
    timed(
      'hpcgen run -- pipeline',
      hpcgen('run -- pipeline -R small --reference ref.fa -o out'),
      'out',
    ),
    timed(
      'demux, then bwa mem and samtools sort for each sample',
      shell([hpcgen('run -- demux -R small -o out').join(' '), ...samples.map(align)].join(' && ')),
      'out',
    ),
  );
  expect(
    ours.wall <= 1.05 * steps.wall,
    `at most 1.05 × the time of the two steps: ${(ours.wall / steps.wall).toFixed(3)} ×`,
  );
}

/** A flow cell is sorted through temporary files. Here, little memory makes samtools use them. */
async function measureSorting(clusters) {
  remove('tiles', 'out');
  makeRun('tiles', 'gz', 8, clusters * scale, 3);
  const command = 'pipeline -R tiles --reference ref.fa --aligner minimap2 -o out';
  await prepare(hpcgen(`run --force --dir stages --threads 1 --query-segments 8 -- ${command}`));
  const { tiles, sort, gather } = stagesOf('stages');
  const bases = 0.9 * 8 * clusters * scale * 200;
  printStages({ tiles, sort, gather });
  console.log(
    `    the tiles' records take ${(tiles.bytesOf('pack') / bases).toFixed(2)} bytes a base`,
  );
  await prepare(shell('samtools cat -o all.bam out/*.bam'));
  const sortIn = memory =>
    measure(
      `samtools sort -m ${memory}`,
      words(`samtools sort -u -m ${memory} -o /dev/null -T spill all.bam`),
    );
  const spilling = (await sortIn('10M')).cpu - (await sortIn('2G')).cpu;
  return { bases, seconds: { sort: sort.cpu, gather: gather.cpu, 'temporary files': spilling } };
}

if (isWanted('sort')) {
  await prepareGenome();
  await printSlopes([1.5e4, 1.5e5], measureSorting);
}
