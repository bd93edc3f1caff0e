// Random BLAST commands, and what counts as the same result.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { blastIsAtLeast } from '../blast.js';
import { tool, words } from '../command.js';
import { firstDifference } from '../comparisons.js';
import { writeInputs } from './blast-inputs.js';
import { drawsFrom } from './random-draws.js';

const PROGRAMS = {
  blastp: { queries: 'protein', subjects: 'protein' },
  blastn: { queries: 'nucleotide', subjects: 'nucleotide' },
  blastx: { queries: 'nucleotide', subjects: 'protein' },
  tblastn: { queries: 'protein', subjects: 'nucleotide' },
  tblastx: { queries: 'nucleotide', subjects: 'nucleotide' },
};

/** In each list of choices, one that is repeated is drawn more often. */
const PROGRAM_NAMES = words('blastp blastp blastn blastn blastx tblastn tblastx');

/** Each inner list holds alternatives, of which a command takes at most one. */
export const COMMON = [
  ['-evalue 1e-5', '-evalue 1e-30', '-evalue 0.1', '-evalue 100'],
  ['-max_target_seqs 1', '-max_target_seqs 5', '-max_target_seqs 20', '-num_alignments 3'],
  ['-max_hsps 1', '-max_hsps 2'],
  ['-qcov_hsp_perc 20', '-qcov_hsp_perc 60'],
  [
    '-culling_limit 1',
    '-subject_besthit',
    '-best_hit_overhang 0.1 -best_hit_score_edge 0.1',
    '-subject_besthit',
  ],
  ['-dbsize 5000000', '-searchsp 100000000'],
  ['-lcase_masking', '-soft_masking true', '-soft_masking false'],
  ['-query_loc 20-120', '-num_threads 2', '-num_threads 2', '-num_threads 2'],
];
const PROTEIN_SCORING = [
  ['-seg yes', '-seg no'],
  ['-matrix BLOSUM80', '-matrix PAM30', '-matrix BLOSUM45', '-word_size 2'],
];
const COMPOSITION = [
  '-comp_based_stats 0',
  '-comp_based_stats 1',
  '-comp_based_stats 3',
  '-ungapped -comp_based_stats 0',
  '-use_sw_tback',
];
const OWN = {
  blastp: [...PROTEIN_SCORING, COMPOSITION, ['-task blastp-fast', '-task blastp-short']],
  blastx: [
    ...PROTEIN_SCORING,
    COMPOSITION,
    ['-task blastx-fast', '-query_gencode 11'],
    ['-strand plus', '-sum_stats false'],
  ],
  tblastn: [
    ...PROTEIN_SCORING,
    COMPOSITION,
    ['-task tblastn-fast', '-db_gencode 11'],
    ['-sum_stats false', '-max_intron_length 60'],
  ],
  tblastx: [...PROTEIN_SCORING, ['-strand minus', '-db_gencode 4']],
  blastn: [
    ['-task blastn', '-task dc-megablast', '-task blastn-short', '-word_size 16'],
    ['-dust no'],
    ['-perc_identity 80', '-perc_identity 95'],
    ['-strand plus', '-ungapped'],
  ],
};
const FILTERS = [
  '-taxids 562',
  '-negative_taxids 562',
  '-seqidlist ids.txt',
  '-negative_seqidlist ids.txt',
];
export const TABLES = [
  '6',
  '6',
  '6',
  '6 std qlen slen stitle',
  '6 sseqid qseqid evalue score qcovs btop',
  '6 qaccver staxids qcovhsp qseq sseq',
  '7',
  '7 std qcovs',
  '10',
];
export const REPORTS = words('0 0 1 2 3 4 5 5 5 8 9 11 12 13 14 15 15 16 18');
/** Query segments by database segments. --identical allows only the first list, or two passes. */
const IDENTICAL_SEGMENTS = words('2x1 3x1');
const TWO_PASS_PROGRAMS = words('blastp blastx tblastn');
const SEGMENTS = words('2x1 3x1 4x1 1x2 1x3 2x2 1x1');

async function commandFor(program, draw, { named, formatted, plainTitles }) {
  const { chance, pick } = draw;
  const options = [...COMMON, ...OWN[program]].filter(() => chance(0.2)).map(pick);
  // The reference is a run on one thread, and with these options two threads give no fixed result.
  const threads = options.indexOf('-num_threads 2');
  const isOrderDependent = options.some(option => /^-(culling_limit|best_hit)/.test(option));
  if (threads !== -1 && isOrderDependent) options[threads] = '-num_threads 1';
  if (named && formatted && chance(0.5)) {
    const filter = pick(FILTERS);
    const expands = filter.includes('taxids') && (await blastIsAtLeast('2.15'));
    options.push(expands ? `${filter} -no_taxid_expansion` : filter);
  }
  if (plainTitles) options.push('-parse_deflines');
  const formats = chance(0.45) ? [...TABLES] : [...REPORTS];
  if (program === 'blastn') formats.push('17', '17 SR');
  if (await blastIsAtLeast('2.17')) formats.push('20', '20 qseqid sseqid evalue');
  const format = pick(formats);
  if (format === '0' && chance(0.15)) options.push('-html');
  const target = formatted ? '-db db' : '-subject subjects.fa';
  return [...words(`${program} -query q.fa ${target} ${options.join(' ')}`), '-outfmt', format];
}

function splitFor(program, { chance, pick }) {
  const identical = chance(0.12);
  const isLimited = identical && !TWO_PASS_PROGRAMS.includes(program);
  const [querySegments, dbSegments] = pick(isLimited ? IDENTICAL_SEGMENTS : SEGMENTS).split('x');
  const rest = identical ? ['--identical'] : [];
  rest.push('--threads', pick(['1', '2']));
  return {
    split: ['--query-segments', querySegments, '--db-segments', dbSegments, ...rest],
    splitIfRefused: dbSegments === '1' ? rest : ['--db-segments', '1', ...rest],
  };
}

/** Formats 13 and 14 write several files. */
function textBeside(path) {
  const names = readdirSync(dirname(path)).sort();
  return names
    .map(name => `${name}\n${readFileSync(join(dirname(path), name), 'latin1')}`)
    .join('');
}

/** hpcgen cleans the queries, and says so in the plan, before BLAST could warn of them. */
function lostOrInventedWarning({ unsplit, warnings }, notes) {
  const dropsEmpty = notes.includes('will not appear in the output');
  const isCompared = line => {
    if (line.includes('num_threads')) return false;
    if (dropsEmpty && line.includes('contains no data')) return false;
    return /^(Warning|Error): \[/.test(line);
  };
  // In the brackets, BLAST names itself or, if it threads by query, a range of queries.
  const unlabelled = line => line.replace(/\[.*?\]/, '[]');
  const warningsIn = text => new Set(text.split('\n').filter(isCompared).map(unlabelled));
  const want = warningsIn(unsplit);
  const got = warningsIn(warnings);
  const lost = [...want].find(line => !got.has(line));
  const invented = [...got].find(line => !want.has(line));
  if (lost) return `a warning is lost: ${lost.slice(0, 200)}`;
  return invented && `a warning is not BLAST's: ${invented.slice(0, 200)}`;
}

/** Undefined if the archive cannot be read. */
async function tableOfArchive(path) {
  const command = ['blast_formatter', '-archive', path, '-outfmt', '6 std score'];
  const { exitCode, stdout } = await tool(command, { cwd: dirname(dirname(path)), reject: false });
  return exitCode === 0 ? stdout : undefined;
}

const READER_MESSAGES =
  /,\n {2}messages \{(\s+\{\s+code 1,\s+message "FASTA-Reader[^"]*"\s+\},?)+\n {2}\}/g;

const sortedLines = text => text.split('\n').sort().join('\n');

/** Whether two outputs have the same lines, or lengths within 1%. */
function mayBeReordered(want, got) {
  if (sortedLines(want) === sortedLines(got)) return true;
  return Math.abs(want.length - got.length) < want.length / 100;
}

export async function compare(wantPath, gotPath, plan, messages) {
  const want = textBeside(wantPath);
  const got = textBeside(gotPath);
  const notes = plan.notes.join('\n');
  if (want === got) {
    const detail = lostOrInventedWarning(messages, notes);
    return detail ? { announced: false, detail } : undefined;
  }
  const detail = firstDifference(want, got);
  const announced = (cause, more) => ({ announced: true, detail: `${cause}; ${detail}`, ...more });
  if (notes.includes("the archive lacks BLAST's messages")) {
    const withoutMessages = want.replace(READER_MESSAGES, '');
    if (withoutMessages === got) return announced('messages in an archive');
  }
  if (notes.includes('group them into records differently')) {
    const wantTable = await tableOfArchive(wantPath);
    const gotTable = await tableOfArchive(gotPath);
    const isSame = wantTable !== undefined && wantTable === gotTable;
    if (isSame) return announced('records of an archive');
  }
  if (notes.includes('may come in a different order') && mayBeReordered(want, got)) {
    return announced('order of subjects');
  }
  if (notes.includes("BLAST's own hit list") && messages.ours.includes('reached the hit limit')) {
    return announced('hit limit');
  }
  if (notes.includes('blastn adjusts its batches')) {
    return announced("blastn's batches", { vanishesWith: { BATCH_SIZE: '5000' } });
  }
  return { announced: false, detail };
}

export async function blastCase(random, folder) {
  const draw = drawsFrom(random);
  const program = draw.pick(PROGRAM_NAMES);
  const kind = {
    named: draw.chance(0.3),
    formatted: draw.chance(0.93),
    plainTitles: draw.chance(0.04),
  };
  await writeInputs(folder, PROGRAMS[program], draw, kind);
  return {
    command: await commandFor(program, draw, kind),
    outputOption: '-out',
    ...splitFor(program, draw),
    compare,
  };
}
