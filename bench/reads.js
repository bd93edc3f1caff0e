// Read alignment on two cores, beside each aligner's own two threads piped to samtools.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  expect,
  expectMemory,
  expectSameMemory,
  folder,
  hpcgen,
  inTurns,
  isWanted,
  measure,
  prepare,
  remove,
  scale,
} from './support/measure.js';
import { prepareGenome, shell, simulatePairs } from './support/reads.js';

/** Each takes a minute or two. */
const ALIGNERS = {
  bwa: { pairs: 1e6, line: 'bwa mem -t 2 ref.fa r1.fq.gz r2.fq.gz', output: '-o' },
  bowtie2: {
    pairs: 1e6,
    line: 'bowtie2 -p 2 --reorder -x ref.fa -1 r1.fq.gz -2 r2.fq.gz',
    output: '-S',
  },
  minimap2: { pairs: 2.5e6, line: 'minimap2 -t 2 -ax sr ref.fa r1.fq.gz r2.fq.gz', output: '-o' },
};
const recordsOf = async name => (await prepare(shell(`samtools view ${name} | md5sum`))).stdout;

await prepareGenome();
await prepare(shell('bwa index ref.fa & bowtie2-build -q ref.fa ref.fa; wait'));
let simulated;

async function ensurePairs(pairs) {
  if (simulated !== pairs) await simulatePairs('r', scale * pairs);
  simulated = pairs;
}

for (const [name, { pairs, line, output }] of Object.entries(ALIGNERS)) {
  if (!isWanted(name)) continue;
  await ensurePairs(pairs);
  const [peer, ours] = await inTurns(
    () => measure(`${name} | samtools view -b`, shell(`${line} | samtools view -b -o peer.bam`)),
    () => measure(`hpcgen run -- ${name}`, hpcgen(`run --json -- ${line} ${output} ours.bam`)),
  );
  const { querySegments, threads, predictedSeconds } = JSON.parse(ours.stdout);
  console.log(
    `    ${querySegments} chunks on ${threads} threads each, ` +
      `predicted at ${predictedSeconds.total.toFixed(1)} s without calibration`,
  );
  expect((await recordsOf('ours.bam')) === (await recordsOf('peer.bam')), 'the same records');
  expect(
    ours.wall <= 1.05 * peer.wall,
    `at most 1.05 × the peer's time: ${(ours.wall / peer.wall).toFixed(3)} ×`,
  );
}

/** It leaves every read unaligned. */
const IDLE_BWA = `#!/bin/sh
[ "$1" = mem ] || exec bwa "$@"
exec awk -v OFS='\\t' '/^[@>]/ {
  name = substr($1, 2)
  isFastq = /^@/
  getline
  print name, 4, "*", 0, 0, "*", "*", 0, 0, $0, "*"
  if (isFastq) { getline; getline }
}'
`;

// The aligner is left out, so that the largest process is hpcgen's own.
if (isWanted('memory')) {
  await ensurePairs(simulated ?? 1e6);
  mkdirSync(join(folder, 'idle'));
  writeFileSync(join(folder, 'idle/bwa'), IDLE_BWA, { mode: 0o755 });
  const peaks = [];
  for (const times of [1, 10]) {
    await prepare(
      shell(
        `for mate in 1 2; do for _ in $(seq ${times}); do cat r$mate.fq.gz; ` +
          'done >many$mate.fq.gz; done',
      ),
    );
    peaks.push(
      await measure(
        `hpcgen's own work on ${(times * scale * simulated) / 1e6} million pairs`,
        hpcgen('run --query-segments 8 -- idle/bwa mem ref.fa many1.fq.gz many2.fq.gz -o many.sam'),
      ),
    );
    remove('many.sam');
  }
  expectMemory(peaks[1], 300);
  expectSameMemory(...peaks);
}
