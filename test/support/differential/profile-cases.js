// Random commands of psiblast, rpsblast and rpstblastn.
import { words } from '../command.js';
import { RPSBLAST, SMALL_BATCHES, writeProfileDatabase } from '../profile-database.js';
import { COMMON, compare, REPORTS, TABLES } from './blast-cases.js';
import { writeInputs } from './blast-inputs.js';
import { drawsFrom } from './random-draws.js';

export const FIRST_PROFILE_SEED = 3_000_000;
const PROFILES = 5;

/** Each inner list holds alternatives, of which a command takes at most one. */
const OWN = {
  psiblast: [
    ['-seg yes', '-matrix BLOSUM80', '-word_size 2'],
    ['-comp_based_stats 0', '-comp_based_stats 1', '-use_sw_tback'],
    ['-inclusion_ethresh 1e-20', '-inclusion_ethresh 1', '-pseudocount 10', '-gap_trigger 18'],
  ],
  [RPSBLAST]: [['-seg yes'], ['-comp_based_stats 0', '-use_sw_tback']],
  rpstblastn: [['-seg no'], ['-comp_based_stats 0'], ['-strand plus', '-query_gencode 4']],
};
/** Options of the other programs that these lack. */
const LACKING = {
  // Before 2.16 it has -culling_limit, but then corrupts its own memory.
  [RPSBLAST]: /^-(culling_limit|subject_besthit)/,
  rpstblastn: /^-(culling_limit|best_hit|subject_besthit)/,
};

function optionsFor(program, { chance, pick }) {
  const drawn = [...COMMON, ...OWN[program]].filter(() => chance(0.2)).map(pick);
  const options = drawn.filter(option => !LACKING[program]?.test(option));
  if (program === 'psiblast') options.push(`-num_iterations ${pick([1, 2, 3, 3, 0])}`);
  // The reference is a run on one thread.
  return options.map(option => option.replace('-num_threads 2', '-num_threads 1'));
}

export async function profileCase(random, folder) {
  const draw = drawsFrom(random);
  const program = draw.pick(Object.keys(OWN));
  const molecules = {
    queries: program === 'rpstblastn' ? 'nucleotide' : 'protein',
    subjects: 'protein',
  };
  const kind = {
    named: draw.chance(0.3),
    formatted: true,
    plainTitles: draw.chance(0.04),
    // psiblast stops at a query that it cannot search.
    searchable: program === 'psiblast',
  };
  const subjects = await writeInputs(folder, molecules, draw, kind);
  if (program !== 'psiblast') await writeProfileDatabase(folder, subjects.slice(0, PROFILES), 'db');

  const options = optionsFor(program, draw);
  if (kind.plainTitles) options.push('-parse_deflines');
  const database = program === 'psiblast' ? 'db' : 'profiles';
  const format = draw.pick(draw.chance(0.45) ? TABLES : REPORTS);
  const search = words(`${program} -query q.fa -db ${database} ${options.join(' ')}`);
  const threads = ['--threads', draw.pick(['1', '2'])];
  return {
    command: [...search, '-outfmt', format],
    outputOption: '-out',
    split: ['--query-segments', String(draw.between(2, 4)), ...threads],
    splitIfRefused: threads,
    env: draw.chance(0.85) ? SMALL_BATCHES : {},
    compare,
  };
}
