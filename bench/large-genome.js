// A made genome of a human's size, with repeats and runs of N. It is indexed, planted reads are
// mapped and streamed, and bisulfite's own steps run on it. This needs 20 GB of memory, and 45 GB
// of disk.
//   node bench/large-genome.js [--only map,bisulfite] [--tenth]
import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { recordsOf } from '../test/support/bisulfite.js';
import {
  below,
  C,
  fastqRecord,
  G,
  N,
  otherBase,
  randomStretch,
  reverseComplement,
  writeGenome,
} from './support/genome.js';
import {
  expect,
  folder,
  hpcgen,
  isWanted,
  measure,
  prepare,
  remove,
  scale,
} from './support/measure.js';
import {
  emptyTruth,
  IGNORE_LABEL,
  plantReads,
  writeStandIns,
} from './support/planted-bisulfite.js';
import { shell } from './support/reads.js';
import { printStages, stagesOf } from './support/stages.js';

const LETTERS = 3.1e9 * scale;
const BISULFITE_READS = 3e5;
/** `count` is for each of the 24 contigs. */
const SETS = {
  reads: { bases: 100, errors: 2, count: 400, options: '' },
  guides: { bases: 20, errors: 1, count: 40, options: '--mismatches-only' },
  'loose-guides': { bases: 20, errors: 3, count: 1, options: '--mismatches-only' },
};
const planted = Object.fromEntries(Object.keys(SETS).map(name => [name, []]));

/** Up to so many errors, away from the ends, so that the place is beyond doubt. */
function withErrors(stretch, errors, allowsGaps) {
  const bases = [...stretch];
  for (let left = below(errors + 1); left > 0; left--) {
    const at = 4 + below(bases.length - 8);
    const kind = allowsGaps ? below(4) : 2;
    if (kind === 0) bases.splice(at, 1);
    else if (kind === 1) bases.splice(at, 0, otherBase(bases[at]));
    else bases[at] = otherBase(bases[at]);
  }
  return Buffer.from(bases);
}

/** Two of each contig's reads lie at its very end, and right after its first run of N. */
function plantSet(set, { name, bases }) {
  const { bases: length, errors, count, options } = SETS[set];
  const edges = [bases.length - length, bases.findIndex(base => base !== N)];
  for (let at = 0; at < count; at++) {
    const start = count > 2 && at < 2 ? edges[at] : randomStretch(bases, length).start;
    const read = withErrors(bases.subarray(start, start + length), errors, options === '');
    const isReverse = below(2) === 1;
    const title = [name, start + 1, isReverse ? 16 : 0, at].join('_');
    planted[set].push(fastqRecord(title, isReverse ? reverseComplement(read) : read));
  }
}

/** Those whose context is known. */
function countCytosines(bases) {
  let count = 0;
  for (let at = 0; at < bases.length; at++) {
    const step = (bases[at] === C) - (bases[at] === G);
    if (step === 0) continue;
    const [next, last] = [bases[at + step] ?? N, bases[at + 2 * step] ?? N];
    const isCpG = next === (step > 0 ? G : C);
    if (isCpG || (next !== N && last !== N)) count++;
  }
  return count;
}

function expectAllFound(set, sam, label) {
  const found = new Set();
  for (const { name, contig, position, flag } of recordsOf(
    readFileSync(join(folder, sam), 'utf8'),
  )) {
    const [trueContig, start, strand] = name.split('_');
    const isNear = Math.abs(position - start) <= (SETS[set].options ? 0 : SETS[set].errors);
    if (contig === trueContig && isNear && (flag & 20) === Number(strand)) found.add(name);
  }
  const { length } = planted[set];
  expect(found.size === length, `${label} finds every planted read: ${found.size} of ${length}`);
}

/** In a repeat, a read has thousands of places. Only those on its own contig are kept. */
const OWN_CONTIG = `awk 'index($1, $3 "_") == 1'`;

async function mapSet(set) {
  const { bases, errors, options } = SETS[set];
  writeFileSync(join(folder, `${set}.fq`), planted[set].join(''));
  const command = `map --index ref.idx --reads ${set}.fq --errors ${errors} ${options} --all`;
  const split = '--force --dir run --query-segments 1 --threads 2';
  const { wall, stdout } = await measure(
    `map, ${planted[set].length} reads of ${bases} bases, ${errors} errors`,
    hpcgen(`run --json ${split} -- ${command} -o all.sam`),
  );
  const predicted = JSON.parse(stdout).predictedSeconds.total;
  console.log(`    predicted at ${predicted.toFixed(0)} s: ${(predicted / wall).toFixed(2)} ×`);
  await prepare(shell(`${OWN_CONTIG} all.sam >own.sam`));
  expectAllFound(set, 'own.sam', 'map');
}

async function runMapping() {
  await measure('index', hpcgen('run --dir run -- index --reference ref.fa -o ref.idx'));
  printStages(stagesOf('run'));
  const empty = 'run -- map --index ref.idx --reads /dev/null --errors 0 -o all.sam';
  await measure('map, no reads', hpcgen(empty));
  for (const set of Object.keys(SETS)) await mapSet(set);
  const stream = hpcgen('stream --index ref.idx --errors 2 --all --threads 2').join(' ');
  await measure('stream', shell(`${stream} <reads.fq | ${OWN_CONTIG} >own.sam`));
  expectAllFound('reads', 'own.sam', 'stream');
  remove('ref.idx', 'all.sam', 'run');
}

async function runBisulfite(truth, cytosines) {
  const options = `--reference ref.fa --reads planted.fq ${IGNORE_LABEL} --deduplicate -o b.bam`;
  const command = hpcgen(`run --dir run --query-segments 8 --sort -- bisulfite ${options}`);
  await measure('bisulfite, without bowtie2', [...writeStandIns(), ...command]);
  printStages(stagesOf('run'));
  const { stdout: records } = await prepare(shell('samtools view -c b.bam'));
  expect(Number(records) === truth.reads, `one record for each distinct read: ${records}`);
  const addUp = `awk '{ m += $4; u += $5 } END { printf "%.0f %.0f %.0f", NR, m, u }'`;
  const { stdout: sums } = await prepare(shell(`igzip -dc b.CX_report.txt.gz | ${addUp}`));
  const expected = [cytosines, truth.methylated, truth.unmethylated].join(' ');
  expect(sums === expected, `cytosines and their calls are ${expected}: ${sums}`);
}

const truth = emptyTruth();
let cytosines = 0;
const bisulfiteFile = openSync(join(folder, 'planted.fq'), 'w');
writeGenome('ref.fa', LETTERS, contig => {
  for (const set of Object.keys(SETS)) plantSet(set, contig);
  plantReads(bisulfiteFile, contig, contig.share * BISULFITE_READS, truth);
  if (isWanted('bisulfite')) cytosines += countCytosines(contig.bases);
});
closeSync(bisulfiteFile);
if (isWanted('map')) await runMapping();
if (isWanted('bisulfite')) await runBisulfite(truth, cytosines);
