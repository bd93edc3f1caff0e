// Random HMMER commands. Every output must be the unsplit one, apart from the lines about time.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { tool, words } from '../command.js';
import { firstDifference } from '../comparisons.js';
import { hmmerFamilies, outputsIn, SIDE_OUTPUTS, writeFamilies } from '../hmmer.js';
import { fasta } from '../sequences.js';
import { drawsFrom } from './random-draws.js';

/** The million seeds from this one on are HMMER's. */
export const FIRST_HMMER_SEED = 1_000_000;

const THRESHOLDS = ['', '', '-E 1e-3', '-E1e-8', '-E 1e-15', '-E 1e-25', '-T 20', '--incT 30'];
const CUTOFFS = ['--cut_ga', '--cut_tc', '--cut_n'];
const DOMAIN_THRESHOLDS = ['--domE 1e-6', '--domT=15', '--incdomE 1e-12'];
/** Each is a choice among options that exclude each other. */
const OPTIONAL = [
  ['--acc'],
  ['--noali', '--noal'],
  ['--notextw', '--textw 150', '--textw=121'],
  ['--max', '--nobias', '--F1 0.25', '--F3=0.01'],
  ['--nonull2'],
  ['--seed 7'],
  ['-Z 1000', '-Z3', '-Z 0.5'],
];

function optionsFor(program, queriesAreModels, { chance, pick }) {
  const hasCutoffs = program === 'hmmscan' || queriesAreModels;
  const usesCutoffs = hasCutoffs && chance(0.2);
  const options = [pick(usesCutoffs ? CUTOFFS : THRESHOLDS)];
  for (const choices of OPTIONAL) {
    if (chance(0.2)) options.push(pick(choices));
  }
  if (program === 'nhmmer') return [...options, pick(['', '', '--watson', '--cpu 0', '--cpu 1'])];
  if (!usesCutoffs && chance(0.3)) options.push(pick(DOMAIN_THRESHOLDS));
  if (chance(0.15)) options.push('--domZ 50');
  if (program === 'phmmer' && chance(0.2)) options.push('--mx PAM70 --popen 0.05');
  // So few targets are one block, so that threads do not make the unsplit output vary.
  return [...options, pick(['', '--cpu 0', '--cpu=1', '--cpu 2'])];
}

/** FASTA as people have it. */
function untidyFasta(records, program, { between, chance, pick }) {
  const untidy = [...records];
  if (program !== 'nhmmer' && chance(0.3)) {
    const place = pick([0, between(0, records.length), records.length]);
    untidy.splice(place, 0, { title: 'empty record', sequence: '' });
  }
  let text = fasta(untidy, pick([60, 17, 1000]));
  if (program !== 'nhmmer' && chance(0.2)) text = text.replace(/([A-Z])\n>/g, '$1*\n>');
  if (chance(0.15)) text = text.replace(/^>gene1/gm, '>#gene1');
  if (chance(0.15)) text = text.replaceAll(' like ', ' > é\t');
  if (chance(0.15)) text = text.replace(/^[A-Z]+$/gm, line => line.toLowerCase());
  if (chance(0.15)) text = text.replaceAll('\n>', '\n\n> ');
  if (chance(0.15)) text = text.trimEnd();
  return chance(0.2) ? text.replaceAll('\n', '\r\n') : text;
}

async function pressModels(folder, name, keepsText) {
  await tool(['hmmpress', name], { cwd: folder });
  if (!keepsText) rmSync(join(folder, name));
}

/** Returns the name of the query file. */
async function prepareQueries(folder, name, { chance }) {
  if (name.endsWith('.hmm') && chance(0.3)) {
    await pressModels(folder, name, chance(0.5));
  } else if (chance(0.2)) {
    writeFileSync(join(folder, `${name}.gz`), gzipSync(readFileSync(join(folder, name))));
    return `${name}.gz`;
  }
  return name;
}

function splitFor(program, { between, chance }) {
  if (chance(0.1)) return [];
  const dbSegments = program === 'nhmmer' || chance(0.25) ? 1 : between(2, 4);
  const threads = chance(0.15) ? 2 : 1;
  const isRefused = program === 'nhmmer' && threads > 1;
  return words(
    `--query-segments ${between(1, 4)} --db-segments ${dbSegments} ` +
      (isRefused ? '' : `--threads ${threads}`),
  );
}

function compare(wantPath, gotPath) {
  const detail = firstDifference(outputsIn(dirname(wantPath)), outputsIn(dirname(gotPath)));
  return detail && { detail };
}

export async function hmmerCase(random, folder) {
  const draws = drawsFrom(random);
  const { between, chance, pick } = draws;
  const program = pick(['hmmsearch', 'hmmsearch', 'hmmscan', 'hmmscan', 'phmmer', 'nhmmer']);
  const alphabet = program === 'nhmmer' ? 'dna' : 'amino';
  const count = between(2, program === 'hmmscan' ? 9 : 4);
  const families = hmmerFamilies(random, { alphabet, count, members: between(2, 12) });
  await writeFamilies(folder, families);
  writeFileSync(join(folder, 'q.fa'), untidyFasta(families.queries, program, draws));
  writeFileSync(join(folder, 't.fa'), untidyFasta(families.sequences, program, draws));

  const models = `${alphabet}.hmm`;
  const sequences = chance(0.15) ? `${alphabet}.sto` : 'q.fa';
  const queriesAreModels = program === 'hmmsearch' || (program === 'nhmmer' && chance(0.5));
  const queries = await prepareQueries(folder, queriesAreModels ? models : sequences, draws);
  if (program === 'hmmscan') await pressModels(folder, models, chance(0.5));
  const options = optionsFor(program, queriesAreModels, draws);
  return {
    command: words(`${program} ${SIDE_OUTPUTS[program]} ${options.join(' ')}`),
    outputOption: '-o',
    files: program === 'hmmscan' ? [models, queries] : [queries, 't.fa'],
    split: splitFor(program, draws),
    compare,
  };
}
