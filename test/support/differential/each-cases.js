// Random cases for "each": real programs that work record by record, on files saved in many ways.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { upTo } from '../../../dist/numbers.js';
import { commandLine } from '../../../dist/shell.js';
import { words } from '../command.js';
import { fasta, geneFamilies } from '../sequences.js';
import { drawsFrom } from './random-draws.js';

/** These cases have a range of seeds to themselves. */
export const FIRST_EACH_SEED = 2_000_000;
const SEEDS = 1_000_000;
export const isEachSeed = seed => seed >= FIRST_EACH_SEED && seed < FIRST_EACH_SEED + SEEDS;

/** prodigal numbers its sequences, which no split can keep, so those numbers are taken out. */
const UNNUMBER = 'sed -E "s/(ID|seqnum)=[0-9_]+;//"';
const PRODIGAL = `bash -o pipefail -c 'prodigal -p meta -q -f gff -i "$1" | ${UNNUMBER}' bash`;
/** Each has its input formats, the options of each, and the command. */
const PROGRAMS = [
  ['fasta fastq', '', 'seqkit seq -r -p -t dna {input} -o {output}'],
  ['fasta fastq', '', 'seqkit seq -m 300 -j {threads}'],
  ['fasta fastq', '--header-lines 1', 'seqkit fx2tab -H -l -g --out-file={output} {input}'],
  // With several patterns, seqkit lists the matches in a random order.
  ['fasta', '--header-lines 1', 'seqkit locate -p GGATC {input}'],
  ['fastq', '', 'seqkit fq2fa -o{output}'],
  ['fasta', '', 'transeq -auto -frame 6 -sequence {input} -outseq {output}'],
  ['fasta', '--header-lines 1', 'infoseq -auto {input}'],
  ['fasta', '--join gff3', `${PRODIGAL} {input}`],
  ['fasta', '--header-lines 1', `${PRODIGAL} {input}`],
  ['fasta fastq lines', '', 'cat {input}'],
  ['lines', '', `awk '{ print length($0), $1 }'`],
];

function fastqOf(records, { between, pick }) {
  const entries = records.map(({ title, sequence }) => {
    const scores = upTo(sequence.length - 1).map(() => String.fromCharCode(between(35, 73)));
    return `@${title}\n${sequence}\n+\n${pick(['@', '+', 'I'])}${scores.join('')}\n`;
  });
  return entries.join('');
}

function inputText(format, draws) {
  const { between, chance, pick } = draws;
  const genes = geneFamilies({ seed: between(1, 1e6) }).nucleotide.subjects;
  const records = genes
    .slice(0, pick([1, 2, 3, 7, 12, 20]))
    .map(({ title, sequence }, at) => ({ title: `r${at}_${title}`, sequence }));
  let text = records.map(({ title, sequence }) => `${title}\t${sequence}\n`).join('');
  if (format === 'fasta') text = fasta(records, pick([60, 70, 10_000]));
  if (format === 'fastq') text = fastqOf(records, draws);
  if (chance(0.25)) text = text.trimEnd();
  return chance(0.2) ? text.replaceAll('\n', '\r\n') : text;
}

function compare(wantPath, gotPath) {
  const [want, got] = [wantPath, gotPath].map(path => readFileSync(path, 'latin1').split('\n'));
  const longer = got.length > want.length ? got : want;
  const at = longer.findIndex((_, line) => want[line] !== got[line]);
  if (at === -1) return undefined;
  return { detail: `line ${at + 1}: expected ${want[at]}, got ${got[at]}` };
}

export function eachCase(random, folder) {
  const draws = drawsFrom(random);
  const { between, chance, pick } = draws;
  const [formats, options, line] = pick(PROGRAMS);
  const format = pick(words(formats));
  const text = inputText(format, draws);
  const plainName = `in.${format}`;
  writeFileSync(join(folder, plainName), text);
  writeFileSync(join(folder, `${plainName}.gz`), gzipSync(text));
  const input = chance(0.3) ? `${plainName}.gz` : plainName;

  const own = ['each', '--input', input, ...words(options)];
  const command = words(line);
  function unsplitCommand(output) {
    const values = { input: plainName, output, threads: '1' };
    const filled = command.map(word => word.replace(/\{(\w+)\}/, (_, name) => values[name]));
    const stdin = line.includes('{input}') ? '' : `<${plainName}`;
    const stdout = line.includes('{output}') ? '' : `>${output}`;
    return ['bash', '-c', `${commandLine(filled)} ${stdin} ${stdout}`];
  }
  return {
    command: [...own, '--', ...command],
    split: chance(0.25) ? [] : ['--query-segments', String(between(2, 5))],
    unsplitCommand,
    splitCommand: output => [...own, '--output', output, '--', ...command],
    compare,
  };
}
