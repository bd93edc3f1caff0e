// Accuracy on simulated reads, and speed on two cores, beside a Bismark that is on PATH and beside
// the bowtie2 runs alone.
//   node bench/bisulfite.js [--only accuracy,speed,overhead] [--rounds N] [--tenth]
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { STRANDS } from '../dist/workloads/bisulfite/calling/strands.js';
import { bowtie2Options } from '../dist/workloads/bisulfite/align-step.js';
import { bisulfitePairs, LEVELS } from '../test/support/bisulfite.js';
import { words } from '../test/support/command.js';
import { fastq } from '../test/support/reads.js';
import { fasta, readFasta } from '../test/support/sequences.js';
import {
  expect,
  expectFaster,
  folder,
  hpcgen,
  inTurns,
  isWanted,
  measure,
  prepare,
  remove,
  scale,
} from './support/measure.js';
import { E_COLI, shell } from './support/reads.js';

const READS = 1e5 * scale;
const ours = reads =>
  hpcgen(
    `run -- bisulfite --reference genome/ref.fa --reads ${reads} --non-directional -o ours.bam`,
  );
const bismark = reads => `bismark --quiet --non_directional --genome genome -o theirs ${reads}`;
const genome = [{ ...readFasta(E_COLI)[0], title: 'chr' }];
const hundredths = share => `${(100 * share).toFixed(2)}%`;

async function accuracyOf(path) {
  const countRight = `{ split($1, truth, "_"); right += $4 == truth[3] } END { print NR, right }`;
  const { stdout } = await prepare(shell(`samtools view ${path} | awk '${countRight}'`));
  const [mapped, right] = stdout.split(' ').map(Number);
  return { mappability: mapped / READS, precision: right / mapped };
}

mkdirSync(join(folder, 'genome'));
writeFileSync(join(folder, 'genome/ref.fa'), fasta(genome));
if (isWanted('accuracy') || isWanted('speed')) {
  const missing = 'echo "this needs Bismark on PATH, except with --only overhead" >&2; exit 1';
  await prepare(shell(`command -v bismark >/dev/null || { ${missing}; }`));
  await prepare(words('bismark_genome_preparation genome'));
}
for (const errors of [0, 1, 2]) {
  const options = { strands: [0, 1, 2, 3], errors: errors / 100, seed: errors + 1 };
  const reads = bisulfitePairs(genome, READS, options).map(([read]) => read);
  writeFileSync(join(folder, `${errors}.fq`), fastq(reads));
}
await prepare(ours('0.fq'));

for (const errors of isWanted('accuracy') ? [0, 1, 2] : []) {
  await Promise.all([prepare(ours(`${errors}.fq`)), prepare(shell(bismark(`${errors}.fq`)))]);
  const own = await accuracyOf('ours.bam');
  const peer = await accuracyOf(`theirs/${errors}_bismark_bt2.bam`);
  for (const name of Object.keys(own)) {
    expect(
      own[name] >= peer[name],
      `${errors}% errors, ${name} at least Bismark's: ` +
        `${(100 * own[name]).toFixed(3)}% against ${(100 * peer[name]).toFixed(3)}%`,
    );
  }
  const { contexts } = JSON.parse(readFileSync(join(folder, 'ours.methylation.json')));
  for (const { context, methylated, unmethylated } of contexts.slice(0, 3)) {
    // A third of the errors turn C into T, or T into C, and the others leave no call.
    const level = LEVELS[context];
    const rate = errors / 100;
    const expected = (level * (1 - rate) + ((1 - level) * rate) / 3) / (1 - (2 * rate) / 3);
    const found = methylated / (methylated + unmethylated);
    expect(
      Math.abs(found - expected) <= 0.01,
      `${context} within a point of ${hundredths(expected)}: ${hundredths(found)}`,
    );
  }
}

await prepare(shell('cat 0.fq 1.fq 2.fq 1.fq 1.fq >all.fq'));
const measureOurs = () => measure(`hpcgen run -- bisulfite, ${5 * READS} reads`, ours('all.fq'));

if (isWanted('speed')) {
  const extract =
    'bismark_methylation_extractor --single-end --gzip --bedGraph --CX --cytosine_report ' +
    '--genome_folder "$PWD/genome" -o theirs theirs/all_bismark_bt2.bam';
  const [own, peer] = await inTurns(measureOurs, () => {
    remove('theirs');
    const both = shell(`{ ${bismark('all.fq')} && ${extract}; } &>/dev/null`);
    return measure('Bismark and its methylation extractor', both);
  });
  expectFaster(own, peer, 2, 'Bismark');
}

if (isWanted('overhead')) {
  await prepare(shell("sed '2~4y/C/T/' all.fq >CT.fq && sed '2~4y/G/A/' all.fq >GA.fq"));
  const cached = readdirSync(join(folder, 'cache'), { recursive: true });
  const indexName = cached.find(name => /bisulfite-\w+$/.test(name));
  const index = join('cache', indexName);
  const runs = STRANDS.map(
    strand =>
      `bowtie2 -x ${index}/${strand.genome}/index ${bowtie2Options({}, strand)} ` +
      `${strand.read}.fq >/dev/null`,
  );
  const [own, alone] = await inTurns(measureOurs, () =>
    measure('its four bowtie2 runs alone', shell(`${runs.join(' & ')} & wait`)),
  );
  expect(
    own.wall <= 1.25 * alone.wall,
    `at most 1.25 × the time of bowtie2 alone: ${(own.wall / alone.wall).toFixed(3)} ×`,
  );
}
