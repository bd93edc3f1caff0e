// Bisulfite reads that say where they are from, and a stand-in for bowtie2 that believes them. With
// these, hpcgen's own steps run at a size at which bowtie2's indexes would take hours to build.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import {
  below,
  C,
  fastqRecord,
  G,
  illuminaName,
  randomStretch,
  reverseComplement,
  T,
} from './genome.js';
import { folder } from './measure.js';

export const READ_BASES = 150;
/** A read begins with its strand, contig and position, as bits. No conversion changes A or T. */
const LABEL_BASES = 34;
export const IGNORE_LABEL = `--ignore ${LABEL_BASES}`;

const ALIGN = `
function number(from, bits,  value, at) {
  for (at = from; at < from + bits; at++) value = 2 * value + (substr($0, at, 1) == "T")
  return value
}
BEGIN { OFS = "\\t" }
NR % 4 != 2 { next }
number(1, 1) != reverse { print 0, 4, "*"; next }
{ print 0, 0, number(2, 5), number(7, 28), 42, length($0) "M", "*", "AS:i:0", "NM:i:0" }
`;

/** Returns the words that put the stand-ins first on PATH. */
export function writeStandIns() {
  const bin = join(folder, 'stand-ins');
  mkdirSync(bin, { recursive: true });
  writeFileSync(join(bin, 'align.awk'), ALIGN);
  const real = execaSync('which', ['bowtie2']).stdout;
  const scripts = {
    bowtie2: `case "$*" in *--version*) exec ${real} --version ;; *--nofw*) reverse=1 ;; esac
      exec awk -v reverse="\${reverse:-0}" -f "$(dirname "$0")/align.awk"`,
    'bowtie2-build': 'echo >index.1.bt2',
  };
  for (const [name, script] of Object.entries(scripts)) {
    writeFileSync(join(bin, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  }
  return ['env', `PATH=${bin}:${process.env.PATH}`];
}

function labelOf(isReverse, contig, position) {
  const bitsOf = (value, bits) => value.toString(2).padStart(bits, '0');
  const bits = bitsOf(Number(isReverse), 1) + bitsOf(contig, 5) + bitsOf(position, 28);
  return bits.replaceAll('0', 'A').replaceAll('1', 'T');
}

/** Adds its calls to `truth`. A methylated cytosine stays C: most in CpG do, and few others. */
function converted(template, truth) {
  const bases = Buffer.from(template.subarray(2, -2));
  for (let at = LABEL_BASES; at < bases.length; at++) {
    if (bases[at] !== C) continue;
    const isMethylated = below(100) < (template[at + 3] === G ? 70 : 2);
    if (!isMethylated) bases[at] = T;
    truth[isMethylated ? 'methylated' : 'unmethylated']++;
  }
  return bases;
}

/**
 * Appends reads of a contig to the open file. One in ten is written twice. `truth` counts the
 * distinct reads, their calls, and the duplicates.
 */
export function plantReads(file, { number, bases }, count, truth) {
  const seen = new Set();
  while (seen.size < count) {
    const { start, stretch } = randomStretch(bases, READ_BASES + 4);
    const isReverse = below(2) === 1;
    const label = labelOf(isReverse, number, start + 3);
    if (seen.has(label)) continue;
    seen.add(label);
    const read = converted(isReverse ? reverseComplement(stretch) : stretch, truth);
    read.write(label, 'latin1');
    const record = fastqRecord(illuminaName(truth.reads++), read);
    const isTwice = below(10) === 0;
    if (isTwice) truth.duplicates++;
    writeFileSync(file, isTwice ? record + record : record);
  }
}

export const emptyTruth = () => ({ reads: 0, duplicates: 0, methylated: 0, unmethylated: 0 });
