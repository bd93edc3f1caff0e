// Made-up families for HMMER, and comparing hpcgen's outputs with those of the unsplit program.
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { upTo } from '../../dist/numbers.js';
import { hpcgen, tool, words } from './command.js';
import { assertSameText, assertSplitAsAsked } from './comparisons.js';
import { drawsFrom } from './differential/random-draws.js';
import { assertExit, planOf } from './runs.js';
import { fasta, reverseComplement, seededRandom } from './sequences.js';

/** docs/hmmer.md lists these. */
const TIMING_LINES = /^(# CPU time:|# Mc\/sec:|# Date:|DATE {2}).*\n/gm;
const LETTERS = { amino: 'ACDEFGHIKLMNPQRSTVWY', dna: 'ACGT' };
/** hmmbuild then takes a tenth of the time, and its models are as valid. */
const QUICK_CALIBRATION = '--EmN 20 --EvN 20 --EfN 50';

/** Options for every output of each program but the report, as files in the folder "out". */
export const SIDE_OUTPUTS = {
  hmmsearch: '-A out/A --tblout out/tbl --domtblout out/dom --pfamtblout out/pfam',
  hmmscan: '--tblout out/tbl --domtblout out/dom --pfamtblout out/pfam',
  phmmer: '-A out/A --tblout out/tbl --domtblout out/dom --pfamtblout out/pfam',
  nhmmer: '-A out/A --tblout out/tbl --dfamtblout out/dfam --aliscoresout out/ali --hmmout out/hmm',
};

function stockholm({ name, accession, rows }) {
  return [
    '# STOCKHOLM 1.0',
    `#=GF ID ${name}`,
    ...(accession ? [`#=GF AC ${accession}`, `#=GF DE The family called ${name}`] : []),
    '#=GF GA 25.0 20.0;',
    '#=GF TC 40.0 30.0;',
    '#=GF NC 12.0 10.0;',
    ...rows.map((row, number) => `row${number} ${row}`),
    '//\n',
  ].join('\n');
}

/**
 * Families, and sequences that match them from well to barely. Names differ in length, some
 * sequences have two domains, and some share a name or all their letters with another.
 */
export function hmmerFamilies(random, { alphabet = 'amino', count = 4, members = 8 } = {}) {
  const { between, chance, pick } = drawsFrom(random);
  const sequenceOf = length => Array.from({ length }, () => pick(LETTERS[alphabet])).join('');
  const mutate = (sequence, rate) =>
    sequence.replace(/./g, letter => (chance(rate) ? sequenceOf(1) : letter));
  const suffix = () => '_long'.repeat(pick([0, 0, 1, 3, 5, 7]));
  const maxRate = alphabet === 'dna' ? 0.4 : 0.8;

  // Each family is kin to the one before, so that a sequence matches several models.
  let ancestor = sequenceOf(between(50, 90));
  const families = upTo(count).map(number => {
    ancestor = mutate(ancestor, maxRate / 2);
    const accession = chance(0.7) ? `PF${'0'.repeat(between(3, 12))}${number}.1` : undefined;
    const rows = upTo(4).map(() => mutate(ancestor, 0.15));
    return { name: `family${number}${suffix()}`, accession, ancestor, rows };
  });

  const sequences = [];
  for (const number of upTo(count * members)) {
    const domain = () => mutate(families[number % count].ancestor, maxRate * random());
    let sequence = sequenceOf(between(0, 30)) + domain() + sequenceOf(between(1, 30));
    if (chance(0.25)) sequence += domain();
    if (alphabet === 'dna' && chance(0.5)) sequence = reverseComplement(sequence);
    const description = `number ${number}${' and some more words'.repeat(between(0, 4))}`;
    sequences.push({ title: `gene${number}${suffix()} ${description}`, sequence });
    const { title, sequence: earlier } = pick(sequences);
    const [name] = title.split(' ');
    if (chance(0.15)) sequences.push({ title: `${name} twin ${number}`, sequence: earlier });
    if (chance(0.1)) sequences.push({ title: name, sequence: sequenceOf(between(30, 99)) });
  }
  const queries = families.map((family, number) => ({
    title: number < 2 ? 'same' : `query${number}${suffix()} like ${family.name}`,
    sequence: mutate(family.ancestor, 0.1) + sequenceOf(number),
  }));
  queries.splice(1, 0, { title: 'lonely', sequence: sequenceOf(30) });
  return { alphabet, alignments: families.map(stockholm).join(''), sequences, queries };
}

/** Writes NAME.sto, NAME.hmm, NAME-targets.fa and NAME-queries.fa, named after the alphabet. */
export async function writeFamilies(cwd, { alphabet, alignments, sequences, queries }) {
  writeFileSync(join(cwd, `${alphabet}.sto`), alignments);
  writeFileSync(join(cwd, `${alphabet}-targets.fa`), fasta(sequences));
  writeFileSync(join(cwd, `${alphabet}-queries.fa`), fasta(queries));
  const options = `--${alphabet} --cpu 0 ${QUICK_CALIBRATION}`;
  await tool(words(`hmmbuild ${options} ${alphabet}.hmm ${alphabet}.sto`), { cwd });
}

/** The files of both alphabets, and the protein models again as pressed.hmm.h3*, without text. */
export async function writeHmmerFiles(cwd) {
  const protein = hmmerFamilies(seededRandom(7));
  await writeFamilies(cwd, protein);
  await writeFamilies(cwd, hmmerFamilies(seededRandom(8), { alphabet: 'dna', count: 3 }));
  writeFileSync(join(cwd, 'pressed.hmm'), readFileSync(join(cwd, 'amino.hmm')));
  await tool(words('hmmpress pressed.hmm'), { cwd });
  rmSync(join(cwd, 'pressed.hmm'));
  return protein;
}

export const withoutTimes = text => text.replace(TIMING_LINES, '');

/** Each file's name and text, without the lines about time. */
export function outputsIn(folder) {
  const sections = readdirSync(folder).map(
    name => `== ${name}\n${withoutTimes(readFileSync(join(folder, name), 'latin1'))}`,
  );
  return sections.join('');
}

/** Lets `run` write in the folder "out", which then gets another name. Returns its outputs. */
export async function outputsOf(cwd, name, run) {
  rmSync(join(cwd, name), { recursive: true, force: true });
  mkdirSync(join(cwd, 'out'));
  try {
    await run();
  } finally {
    renameSync(join(cwd, 'out'), join(cwd, name));
  }
  return outputsIn(join(cwd, name));
}

/** A command, as "PROGRAM OPTIONS FILE FILE", with the options for all its outputs. */
export function withAllOutputs(line) {
  const [program, ...rest] = words(line);
  return [program, '-o', 'out/report', ...words(SIDE_OUTPUTS[program]), ...rest];
}

/**
 * Runs a command unsplit and through hpcgen, which leaves the folders "want" and "got". It returns
 * the plan.
 */
export async function assertAsUnsplit(t, split, line, options) {
  const { cwd } = options;
  const command = withAllOutputs(line);
  const expected = await outputsOf(cwd, 'want', () => tool(command, options));
  let result;
  const actual = await outputsOf(cwd, 'got', async () => {
    const args = words(`run --force --cores 2 --dir run ${split} --`);
    result = await hpcgen([...args, ...command], options);
  });
  assertExit(t, result, 0);
  assertSameText(t, actual, expected, `identical: ${split} -- ${line}`);
  const plan = planOf(cwd);
  assertSplitAsAsked(t, plan, words(split));
  return plan;
}
