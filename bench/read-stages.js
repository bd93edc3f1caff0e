// The cost of each stage of an alignment, at two sizes ten times apart, and what follows from those
// costs on a cluster. The model's costs are the slopes between the two sizes.
//   node bench/read-stages.js [--only count,sort,bisulfite,bwa,bowtie2,minimap2,chunks,clusters]
import { closeSync, openSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { FILE_BYTES_PER_LETTER } from '../dist/workloads/reads/read-sizes.js';
import { words } from '../test/support/command.js';
import { writeGenome, writeGenomeAndPairs } from './support/genome.js';
import { expect, folder, hpcgen, isWanted, measure, prepare, scale } from './support/measure.js';
import {
  emptyTruth,
  IGNORE_LABEL,
  plantReads,
  READ_BASES,
  writeStandIns,
} from './support/planted-bisulfite.js';
import { shell } from './support/reads.js';
import { printSlopes, printStages, stagesOf } from './support/stages.js';

const PAIR_BASES = 2 * READ_BASES;
const PAIRS = [1e5 * scale, 1e6 * scale];
const EIGHT_CHUNKS = '--force --dir run --threads 1 --query-segments 8';
const perBase = (bytes, bases) => `${(bytes / bases).toFixed(2)} bytes`;
const sizeOf = name => statSync(join(folder, name)).size;

const takePairs = pairs =>
  prepare(shell(`for mate in 1 2; do head -n ${4 * pairs} all$mate.fq >r$mate.fq; done`));

/** Runs a stage of the planned run, one task at a time. */
function runStage(stage, tasks, path = '$PATH') {
  const each = `PATH=${path} SLURM_ARRAY_TASK_ID=$task bash run/${stage}.sh || exit`;
  return shell(`for ((task = 0; task < ${tasks}; task++)); do ${each}; done`);
}

async function measureCounting(pairs) {
  await takePairs(pairs);
  const compress = 'gzip -4 <r$mate.fq >r$mate.gz & bgzip <r$mate.fq >r$mate.bgz; wait';
  await prepare(shell(`for mate in 1 2; do ${compress}; done`));
  await prepare(words('samtools import -@ 2 -1 r1.fq -2 r2.fq -o r.bam'));
  const inputs = {
    plain: { files: ['r1.fq', 'r2.fq'] },
    BGZF: { files: ['r1.bgz', 'r2.bgz'] },
    BAM: { files: ['r.bam'] },
    'gzip, by igzip': { files: ['r1.gz', 'r2.gz'] },
    'gzip, by zlib': { files: ['r1.gz', 'r2.gz'], path: '$PWD/no-igzip:$PATH' },
  };
  await prepare(shell('mkdir -p no-igzip; ln -sf /bin/false no-igzip/igzip'));
  const bases = PAIR_BASES * pairs;
  const seconds = {};
  for (const [name, { files, path }] of Object.entries(inputs)) {
    await prepare(hpcgen(`plan ${EIGHT_CHUNKS} -- minimap2 -ax sr ref.fa ${files.join(' ')}`));
    const { cpu, wall } = await measure(
      `count ${pairs} pairs, ${name}`,
      runStage('count', 2, path),
    );
    const bytes = files.reduce((sum, file) => sum + sizeOf(file), 0);
    console.log(`    ${perBase(bytes, bases)} for each base`);
    seconds[`count ${name}`] = cpu;
    if (name.startsWith('gzip')) seconds[`count ${name}, wall time on two cores`] = wall;
  }
  const { stdout } = await prepare(words('du -sb run/work/copies'));
  console.log(`    a copy of gzip takes ${perBase(parseInt(stdout), bases)} for each base`);
  seconds.split = (await measure(`split ${2 * pairs} reads`, runStage('split', 1))).cpu;
  return { bases, seconds };
}

async function measureSorting(pairs, output) {
  await takePairs(pairs);
  const command = `minimap2 -ax sr ref.fa r1.fq r2.fq -o ${output}`;
  await prepare(hpcgen(`run ${EIGHT_CHUNKS} --cores 2 --sort -- ${command}`));
  const stages = stagesOf('run');
  const bases = PAIR_BASES * pairs;
  console.log(`  ${pairs} pairs, sorted into ${output}`);
  printStages(stages);
  console.log(
    `    for each base, the chunks take ${perBase(stages.align.bytesOf('hits'), bases)}, ` +
      `and the output ${perBase(sizeOf(output), bases)}`,
  );
  return { bases, seconds: { merge: stages.merge.cpu, join: stages.join.cpu } };
}

async function measureBisulfite(letters, coverage) {
  const truth = emptyTruth();
  const file = openSync(join(folder, 'planted.fq'), 'w');
  writeGenome('small.fa', letters, contig => {
    plantReads(file, contig, (coverage * contig.bases.length) / READ_BASES, truth);
  });
  closeSync(file);
  const options = `--reference small.fa --reads planted.fq ${IGNORE_LABEL} --deduplicate -o b.bam`;
  await prepare([...writeStandIns(), ...hpcgen(`run ${EIGHT_CHUNKS} -- bisulfite ${options}`)]);
  const { align, methylation, deduplicate, join: joining } = stagesOf('run');
  const bases = READ_BASES * (truth.reads + truth.duplicates);
  console.log(`  bisulfite, ${letters / 1e6} Mb at ${coverage}×: ${bases} bases`);
  printStages({ align, methylation, deduplicate, joining });
  console.log(
    `    records take ${perBase(align.bytesOf('hits'), bases)} for each base of the reads, ` +
      `calls ${perBase(align.bytesOf('calls'), bases)}, and ` +
      `cytosine files ${perBase(methylation.bytesOf('cytosines'), letters)} for each of the genome`,
  );
  const stages = { align, methylation, deduplicate, join: joining };
  const seconds = Object.entries(stages).map(([name, { cpu }]) => [name, cpu]);
  return { bases, seconds: Object.fromEntries(seconds) };
}

/** Each one's commands to index and to align, and its pairs. */
const ALIGNERS = {
  bwa: ['bwa index large.fa', 'bwa mem -p large.fa', 2e4],
  bowtie2: ['bowtie2-build -q large.fa large', 'bowtie2 -x large --interleaved', 2e4],
  minimap2: ['minimap2 -x sr -d large.mmi large.fa', 'minimap2 -t 1 -ax sr large.mmi', 1e5],
};

/** A run on one pair shows what loading the index costs. */
async function measureAligners(letters, names) {
  writeGenomeAndPairs('large.fa', letters, 'large', 1e5);
  const interleave = 'paste <(paste - - - - <large1.fq) <(paste - - - - <large2.fq)';
  await prepare(shell(`${interleave} | tr '\\t' '\\n' >both.fq`));
  await Promise.all(names.map(name => prepare(words(ALIGNERS[name][0]))));
  for (const name of names) {
    const [, align, pairs] = ALIGNERS[name];
    const command = count => shell(`head -n ${8 * count} both.fq | ${align} - >/dev/null`);
    await prepare(command(1));
    const loading = await measure(`${name}, ${letters / 1e6} Mb, one pair`, command(1));
    const { cpu } = await measure(`${name}, ${pairs} pairs`, command(pairs));
    const secondsPerBase = (cpu - loading.cpu) / (PAIR_BASES * pairs);
    console.log(`    ${(1e9 * secondsPerBase).toFixed(0)} ns for each base`);
  }
}

/** The best speed-up that any cluster could give, in CPU time. */
async function speedUpWith(chunks) {
  const split = `--force --dir run --threads 1 --query-segments ${chunks} --sort`;
  const command = `bwa mem -K ${(PAIR_BASES * 6e5 * scale) / 256} ref.fa r1.bgz r2.bgz -o s.bam`;
  await prepare(hpcgen(`run ${split} -- ${command}`));
  const stages = stagesOf('run');
  printStages(stages);
  const sumOf = key => Object.values(stages).reduce((sum, stage) => sum + stage[key], 0);
  return sumOf('cpu') / sumOf('slowest');
}

async function predict(label, options) {
  const question = `capacity --json --db-letters 3.1G --deadline 1s ${options}`;
  const { answer } = JSON.parse((await prepare(hpcgen(question))).stdout);
  const { storage } = answer;
  const { total, io, communication } = answer.predictedSeconds;
  const minutes = seconds => `${(seconds / 60).toFixed(1)} min`;
  const gigabytes = bytes => `${(bytes / 1e9).toFixed(0)} GB`;
  console.log(
    `  ${label}, on ${answer.cores} cores: ${minutes(total)}, of which ` +
      `${minutes(io + communication)} is not aligning. The run folder takes ` +
      `${gigabytes(storage.runFolderBytes)}, and the output ${gigabytes(storage.outputBytes)}`,
  );
  return { ...storage, total, notAligning: io + communication };
}

if (['count', 'sort', 'chunks'].some(isWanted)) {
  writeGenomeAndPairs('ref.fa', 5e6, 'all', PAIRS[1]);
  await prepare(hpcgen('run -- minimap2 -ax sr ref.fa /dev/null -o empty.cram'));
}
if (isWanted('count')) await printSlopes(PAIRS, measureCounting);
for (const output of isWanted('sort') ? ['s.bam', 's.cram'] : []) {
  await printSlopes(PAIRS, pairs => measureSorting(pairs, output));
}
if (isWanted('bisulfite')) {
  await printSlopes([7e5, 7e6], letters => measureBisulfite(scale * letters, 30));
  await printSlopes([5, 50], coverage => measureBisulfite(scale * 2e6, coverage));
}
const aligners = Object.keys(ALIGNERS).filter(isWanted);
if (aligners.length > 0) {
  for (const letters of [3e7, 3e8]) await measureAligners(scale * letters, aligners);
}
if (isWanted('chunks')) {
  await takePairs(6e5 * scale);
  await prepare(shell('bwa index ref.fa; bgzip <r1.fq >r1.bgz & bgzip <r2.fq >r2.bgz; wait'));
  const speedUps = [await speedUpWith(32), await speedUpWith(64)];
  const [fewer, more] = speedUps.map(speedUp => speedUp.toFixed(1));
  expect(speedUps[0] >= 20, `32 chunks allow a speed-up of 20: ${fewer}`);
  expect(speedUps[1] > speedUps[0], `64 allow more: ${more}`);
}
if (isWanted('clusters')) {
  const tools = ['bwa mem', 'minimap2 -ax sr', 'bisulfite', 'bisulfite --deduplicate'];
  for (const tool of tools) {
    const options = `--tool '${tool} --sort' --queries 620M --read-format bgzf`;
    const { notAligning, runFolderBytes, outputBytes } = await predict(tool, options);
    const inputBytes = FILE_BYTES_PER_LETTER.bgzf * READ_BASES * 620e6;
    expect(notAligning <= 180, 'at most 3 min not aligning');
    expect(runFolderBytes < 2 * (inputBytes + outputBytes), 'under twice the input and output');
  }
  await predict('bwa mem from gzip', "--tool 'bwa mem --sort' --queries 620M");
  const flowCell = '--tool pipeline --queries 10G --lanes 4 --tiles 936';
  expect((await predict('an S4 run', flowCell)).total <= 1800, 'at most 30 min in all');
}
