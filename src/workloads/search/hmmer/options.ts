// The options of each program, with those that its help omits. They are in HMMER's own order, in
// which the end of a table lists them. "=" marks an option that takes a value.

export type Program = 'hmmsearch' | 'hmmscan' | 'phmmer' | 'nhmmer';

const PROTEIN_TABLES = '--tblout= --domtblout= --pfamtblout=';
const LAYOUT = '--acc --noali --notextw --textw=';
const SCORING = '--popen= --pextend= --mx= --mxfile=';
const THRESHOLDS = '-E= -T= --domE= --domT= --incE= --incT= --incdomE= --incdomT=';
const CUTOFFS = '--cut_ga --cut_nc --cut_tc';
const FILTERS = '--max --F1= --F2= --F3= --nobias';
const STATISTICS = '--nonull2 -Z= --domZ= --seed=';
const TARGET_RANGE = '--restrictdb_stkey= --restrictdb_n= --ssifile=';

const OPTION_GROUPS: Record<Program, string[]> = {
  hmmsearch: [
    '-h -o= -A=',
    PROTEIN_TABLES,
    LAYOUT,
    THRESHOLDS,
    CUTOFFS,
    FILTERS,
    STATISTICS,
    '--tformat= --cpu=',
    TARGET_RANGE,
  ],
  hmmscan: [
    '-h -o=',
    PROTEIN_TABLES,
    LAYOUT,
    THRESHOLDS,
    CUTOFFS,
    FILTERS,
    STATISTICS,
    '--qformat= --cpu=',
  ],
  phmmer: [
    '-h -o= -A=',
    PROTEIN_TABLES,
    LAYOUT,
    SCORING,
    THRESHOLDS,
    CUTOFFS,
    FILTERS,
    '--EmL= --EmN= --EvL= --EvN= --EfL= --EfN= --Eft=',
    STATISTICS,
    '--qformat= --tformat= --cpu=',
    TARGET_RANGE,
  ],
  nhmmer: [
    '-h -o= -A= --tblout= --dfamtblout= --aliscoresout= --hmmout=',
    LAYOUT,
    '--singlemx',
    SCORING,
    '-E= -T= --incE= --incT=',
    CUTOFFS,
    FILTERS,
    '--dna --rna --seed_max_depth= --seed_sc_thresh= --seed_sc_density= --seed_drop_max_len=',
    '--seed_drop_lim= --seed_req_pos= --seed_consens_match= --seed_ssv_length=',
    '--qformat= --qsingle_seqs --tformat= --nonull2 -Z= --seed=',
    '--w_beta= --w_length= --block_length= --watson --crick',
    TARGET_RANGE,
    '--B1= --B2= --B3= --bgfile= --domZ= --domE= --domT= --incdomE= --incdomT= --cpu=',
  ],
};

export interface OptionRule {
  name: string;
  takesValue: boolean;
}

export function optionRules(program: Program): OptionRule[] {
  const words = OPTION_GROUPS[program].flatMap(group => group.split(' '));
  return words.map(word => ({ name: word.replace('=', ''), takesValue: word.endsWith('=') }));
}

/** The name of a task's file for each option that names an output. */
export const OUTPUT_FILES: Record<string, string> = {
  '-o': 'hits',
  '-A': 'alignments',
  '--tblout': 'tblout',
  '--domtblout': 'domtblout',
  '--pfamtblout': 'pfamtblout',
  '--dfamtblout': 'dfamtblout',
  '--aliscoresout': 'aliscoresout',
  '--hmmout': 'hmmout',
};

/** These name a small file that the program reads. */
export const INPUT_OPTIONS = ['--mxfile', '--bgfile'];
/** With one of these, targets are reported by score, and not by e-value. */
export const SCORE_THRESHOLDS = ['-T', ...CUTOFFS.split(' ')];
