// A made genome with a mammal's kinds of repeats, and reads from it. As in a real genome, a larger
// one has more copies of each repeat.
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { seededRandom } from '../../test/support/sequences.js';
import { folder } from './measure.js';

const random = seededRandom(1);
export const below = limit => Math.floor(limit * random());
const between = (low, high) => low + (high - low) * random();

export const [A, C, G, T, N] = Buffer.from('ACGTN');
const COMPLEMENTS = Uint8Array.from({ length: 256 }, (_, base) => {
  return { [A]: T, [C]: G, [G]: C, [T]: A }[base] ?? N;
});
/** Three eighths are C or G. */
const COMMON_BASES = Buffer.from('AAAAACCCGGGTTTTT');
/** Of a human genome's chromosomes, in megabases. */
const CHROMOSOMES = [
  249, 242, 198, 190, 182, 171, 159, 145, 138, 134, 135, 133, 114, 107, 102, 90, 83, 80, 59, 64, 47,
  51, 156, 57,
];
const LINE_BASES = 60_000;

export const reverseComplement = bases => bases.map(base => COMPLEMENTS[base]).reverse();
export const otherBase = base => [A, C, G, T].filter(other => other !== base)[below(3)];

function randomBases(length) {
  const bases = Buffer.allocUnsafe(length);
  let bits = 0;
  for (let at = 0; at < length; at++, bits >>>= 4) {
    if (at % 4 === 0) bits = below(2 ** 16);
    bases[at] = COMMON_BASES[bits & 15];
  }
  return bases;
}

/** A copy with this share of substitutions. */
export function diverged(source, share) {
  const bases = Buffer.from(source);
  const gap = () => Math.floor(-Math.log(1 - random()) / share);
  for (let at = gap(); at < bases.length; at += 1 + gap()) {
    const code = 'ACGT'.indexOf(String.fromCharCode(bases[at]));
    if (code !== -1) bases[at] = 'ACGT'.charCodeAt((code + 1 + below(3)) % 4);
  }
  return bases;
}

const SHORT_ELEMENT = Buffer.concat([randomBases(282), Buffer.alloc(18, 'A')]);
const LONG_ELEMENT = randomBases(6000);
const OLD_ELEMENTS = Array.from({ length: 300 }, () => randomBases(1000));
const SATELLITE = randomBases(171);
const endOf = (bases, length) => bases.subarray(-Math.ceil(length));
const repeated = (unit, length) => Buffer.alloc(length, unit);

function duplicate(earlier) {
  const start = below(earlier.length);
  return diverged(earlier.subarray(start, start + 10_000), between(0.005, 0.05));
}

function satelliteArray() {
  const unit = diverged(repeated(SATELLITE, 12 * SATELLITE.length), 0.15);
  return diverged(repeated(unit, 30_000), 0.015);
}

/** Each kind's share of the bases, its mean length, and how one is made. */
const KINDS = [
  [0.46, 600, () => randomBases(1 + below(1200))],
  [0.1, 300, () => diverged(SHORT_ELEMENT, between(0.04, 0.15))],
  [0.17, 1200, () => diverged(endOf(LONG_ELEMENT, 6000 * random() ** 4), between(0.02, 0.25))],
  [0.18, 300, () => diverged(endOf(OLD_ELEMENTS[below(300)], 1 + below(600)), between(0.15, 0.3))],
  [0.05, 10_000, duplicate],
  [0.03, 30_000, satelliteArray],
  [0.01, 40, () => repeated(randomBases(1 + below(4)), 20 + below(40))],
].map(([share, length, make]) => ({ weight: share / length, make }));
const ALL_WEIGHT = KINDS.reduce((sum, { weight }) => sum + weight, 0);

function randomKind() {
  let rest = ALL_WEIGHT * random();
  return KINDS.find(({ weight }) => (rest -= weight) < 0) ?? KINDS[0];
}

/** One base in twenty is N, in a run at the start and one within. */
function makeContig(length) {
  const bases = Buffer.alloc(length);
  for (let at = 0; at < length;) {
    const part = randomKind().make(bases.subarray(0, at));
    bases.set((random() < 0.5 ? part : reverseComplement(part)).subarray(0, length - at), at);
    at += part.length;
  }
  const hundredth = Math.floor(length / 100);
  return bases.fill(N, 0, hundredth).fill(N, 40 * hundredth, 44 * hundredth);
}

/** Writes it as FASTA, and gives `visit` each contig with its share of the genome. */
export function writeGenome(name, letters, visit) {
  const file = openSync(join(folder, name), 'w');
  const allMegabases = CHROMOSOMES.reduce((sum, megabases) => sum + megabases);
  for (const [number, megabases] of CHROMOSOMES.entries()) {
    const share = megabases / allMegabases;
    const bases = makeContig(Math.round(share * letters));
    writeFileSync(file, `>chr${number + 1}\n`);
    for (let at = 0; at < bases.length; at += LINE_BASES) {
      writeFileSync(file, Buffer.concat([bases.subarray(at, at + LINE_BASES), Buffer.from('\n')]));
    }
    visit({ number, name: `chr${number + 1}`, bases, share });
  }
  closeSync(file);
}

/** A stretch without N, and where it starts. */
export function randomStretch(bases, length) {
  for (;;) {
    const start = below(bases.length - length);
    const stretch = bases.subarray(start, start + length);
    if (!stretch.includes(N)) return { start, stretch };
  }
}

/** Four values, as from a NovaSeq. Most are the highest. */
const QUALITIES = Buffer.alloc(2 ** 24).map(() => {
  return (random() < 0.92 ? 'F' : ':::,,#'[below(6)]).charCodeAt(0);
});

export function fastqRecord(title, bases) {
  const start = below(QUALITIES.length - bases.length);
  const qualities = QUALITIES.toString('latin1', start, start + bases.length);
  return `@${title}\n${bases.toString('latin1')}\n+\n${qualities}\n`;
}

export function illuminaName(number) {
  const place = [1101 + Math.floor(number / 1e5), 1000 + below(30_000), 1000 + (number % 30_000)];
  return `A00123:45:HXXXXDSXX:1:${place.join(':')}`;
}

/** Writes a genome, and NAME1.fq and NAME2.fq: pairs of 150 bases, of which 0.4% are changed. */
export function writeGenomeAndPairs(genomeName, letters, name, pairs) {
  const contigs = [];
  writeGenome(genomeName, letters, ({ bases }) => contigs.push(bases));
  const files = [1, 2].map(mate => openSync(join(folder, `${name}${mate}.fq`), 'w'));
  for (let number = 0; number < pairs; number++) {
    const { stretch } = randomStretch(contigs[below(contigs.length)], 300 + below(200));
    const mates = [stretch.subarray(0, 150), reverseComplement(stretch.subarray(-150))];
    if (random() < 0.5) mates.reverse();
    const title = illuminaName(number);
    for (const [mate, file] of files.entries()) {
      const bases = diverged(mates[mate], 0.004);
      writeFileSync(file, fastqRecord(`${title} ${mate + 1}:N:0:ACGTACGT+TGCATGCA`, bases));
    }
  }
  for (const file of files) closeSync(file);
}
