// Every option of the programs, by what a split does to it. The planner obeys this table, the
// agreement tests check it against BLAST, and docs/blast-options.md is generated from it.

export type Handling =
  /** Any split gives BLAST's result. */
  | 'any'
  /** Only the queries may be split. */
  | 'queries'
  /** Nothing may be split: the command runs as one task. */
  | 'whole'
  /** hpcgen reads it, and gives each task its own. */
  | 'managed'
  | 'refused';

export interface OptionRule {
  handling: Handling;
  /** Follows the option's name in a sentence. */
  reason?: string;
  /** Whether a search in two passes may split the database all the same. */
  twoPasses?: boolean;
  /** It selects a part of the database. */
  selects?: boolean;
  /** Stricter handling when HSPs are linked (blastx, tblastn and tblastx, or -sum_stats true). */
  whenLinked?: Pick<OptionRule, 'handling' | 'reason' | 'twoPasses'>;
  /** Stricter handling when the output is not a table (formats 6, 7, 10 and 20). */
  inReports?: Pick<OptionRule, 'handling' | 'reason' | 'twoPasses'>;
  /** Takes no value. */
  flag?: boolean;
  /** Its value may be a file that the search reads. */
  file?: boolean;
  /** Its value is a further file that the search writes. */
  output?: boolean;
  /** BLAST looks for that file along its search path for databases. */
  onSearchPath?: boolean;
  /** Means something only with a formatted database. */
  database?: boolean;
  /** blast_formatter takes it too. */
  formatter?: boolean;
}

const any: OptionRule = { handling: 'any' };
const flag: OptionRule = { handling: 'any', flag: true };
const display: OptionRule = { handling: 'any', formatter: true };
const acrossSubjects: OptionRule = {
  handling: 'queries',
  reason: 'compares hits across all subjects',
  twoPasses: true,
};
const filter: OptionRule = {
  handling: 'queries',
  reason: 'selects part of the database, and BLAST takes its statistics from that part',
  twoPasses: true,
  selects: true,
  database: true,
};
const list: OptionRule = { ...filter, file: true, onSearchPath: true };
const databaseMask: OptionRule = {
  handling: 'any',
  database: true,
  inReports: {
    handling: 'queries',
    reason: 'marks the subjects in a report, and blast_formatter loses the marks',
    twoPasses: true,
  },
};
const windowMasker: OptionRule = {
  handling: 'queries',
  reason: 'is refused by blast_formatter, which a merge of hits relies on',
};
const index: OptionRule = {
  handling: 'queries',
  reason: 'uses an index of the whole database',
  database: true,
};
const threads: OptionRule = {
  handling: 'managed',
  reason: 'is dropped: the planner weighs threads against tasks itself',
};
const savedProfile: OptionRule = {
  handling: 'whole',
  reason: 'names one file, which the profile of each query replaces',
  output: true,
};
const withSavedProfile: OptionRule = {
  handling: 'whole',
  reason: 'goes with -out_pssm or -out_ascii_pssm',
  flag: true,
};
const help: OptionRule = { handling: 'refused', reason: 'runs no search', flag: true };
const dropsRankingHsp = {
  handling: 'queries',
  reason:
    'can drop the linked HSP that BLAST ranked a subject by, so no merge could restore the order',
  twoPasses: true,
} as const;

export const OPTIONS: Record<string, OptionRule> = {
  query: {
    handling: 'managed',
    reason: 'is cleaned and cut into segments; without it, queries come from standard input',
  },
  db: { handling: 'managed', reason: 'may be a BLAST database, several of them, or a FASTA file' },
  out: { handling: 'managed', reason: 'appears whole, at the end' },
  outfmt: { handling: 'managed', reason: 'may be any format' },
  num_threads: threads,
  mt_mode: threads,

  task: any,
  evalue: any,
  word_size: any,
  gapopen: any,
  gapextend: any,
  matrix: any,
  threshold: any,
  comp_based_stats: any,
  penalty: any,
  reward: any,
  strand: any,
  query_gencode: any,
  db_gencode: any,
  max_intron_length: any,
  template_type: any,
  template_length: any,
  window_size: any,
  off_diagonal_range: any,
  xdrop_ungap: any,
  xdrop_gap: any,
  xdrop_gap_final: any,
  min_raw_gapped_score: any,
  no_greedy: flag,
  ungapped: flag,
  use_sw_tback: flag,
  sum_stats: {
    handling: 'any',
    reason:
      'keeps blastn from being split at all when true, ' +
      'for its e-values then depend on batches that no split can reproduce',
  },
  dbsize: any,
  searchsp: any,
  num_iterations: any,
  inclusion_ethresh: any,
  pseudocount: any,
  gap_trigger: any,
  msa_master_idx: { handling: 'whole', reason: 'goes with -in_msa' },
  ignore_msa_master: { handling: 'whole', reason: 'goes with -in_msa', flag: true },

  seg: any,
  dust: any,
  soft_masking: any,
  lcase_masking: flag,
  filtering_db: any,
  window_masker_taxid: windowMasker,
  window_masker_db: { ...windowMasker, file: true },
  db_soft_mask: databaseMask,
  db_hard_mask: databaseMask,

  max_target_seqs: { ...display, reason: 'is applied to the subjects of the whole database' },
  num_alignments: display,
  num_descriptions: display,
  perc_identity: any,
  qcov_hsp_perc: {
    handling: 'any',
    reason:
      'keeps each task to one thread, ' +
      'since threads change which subjects are kept at the hit limit',
  },
  max_hsps: { handling: 'any', whenLinked: dropsRankingHsp },
  subject_besthit: { ...flag, whenLinked: dropsRankingHsp },
  line_length: display,
  sorthits: display,
  sorthsps: display,
  show_gis: { ...display, flag: true },
  html: { ...display, flag: true },

  culling_limit: acrossSubjects,
  best_hit_overhang: acrossSubjects,
  best_hit_score_edge: acrossSubjects,
  gilist: list,
  negative_gilist: list,
  seqidlist: list,
  negative_seqidlist: list,
  taxids: filter,
  negative_taxids: filter,
  taxidlist: list,
  negative_taxidlist: list,
  no_taxid_expansion: { ...filter, flag: true },
  ipglist: list,
  negative_ipglist: list,
  use_index: index,
  index_name: index,
  subject: {
    handling: 'queries',
    reason: 'is searched as it is, not as a database that an alias could divide',
  },
  subject_loc: { handling: 'queries', reason: 'goes with -subject' },
  query_loc: {
    handling: 'queries',
    reason: 'skips short queries, and blast_formatter loses it',
    whenLinked: {
      handling: 'whole',
      reason: 'moves the batches that linked HSPs depend on',
    },
  },
  parse_deflines: {
    handling: 'queries',
    reason: 'replaces the running numbers that a merge of hits tells queries apart by',
    twoPasses: true,
    flag: true,
  },

  import_search_strategy: {
    handling: 'whole',
    reason: 'holds options that hpcgen cannot see',
    file: true,
  },
  in_pssm: {
    handling: 'whole',
    reason: 'searches with one profile in place of queries',
    file: true,
    database: true,
  },
  in_msa: {
    handling: 'whole',
    reason: 'searches with one alignment in place of queries',
    file: true,
  },
  phi_pattern: {
    handling: 'whole',
    reason: 'keeps the state of its pattern from one query to the next',
    file: true,
  },
  export_search_strategy: {
    handling: 'whole',
    reason: 'records one search of the first queries',
    output: true,
  },
  out_pssm: savedProfile,
  out_ascii_pssm: savedProfile,
  save_each_pssm: withSavedProfile,
  save_pssm_after_last_round: withSavedProfile,

  remote: {
    handling: 'refused',
    reason: "searches on NCBI's servers, where there is nothing to split",
    flag: true,
  },
  entrez_query: { handling: 'refused', reason: 'works only with -remote' },
  h: help,
  help,
  version: help,
};

/** An option from a later BLAST may look across subjects, as -culling_limit does. */
export const UNKNOWN_OPTION: OptionRule = {
  handling: 'queries',
  reason: 'is an option that hpcgen does not know, so it may depend on the whole database',
};
