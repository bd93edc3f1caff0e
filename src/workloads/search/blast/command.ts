import { basename, dirname } from 'node:path';
import { InputError } from '../../../errors.js';
import type { Restrictions } from '../constraints.js';
import { type Handling, type OptionRule, OPTIONS, UNKNOWN_OPTION } from './options.js';
import { OUTPUT_FORMATS, type OutputFormat, UNKNOWN_FORMAT } from './output-formats.js';
import { type Program, PROGRAMS } from './programs.js';

const TWO_PASS_PROGRAMS = ['blastp', 'blastx', 'tblastn'];
const QUERY_HOLDERS = ['in_pssm', 'in_msa', 'import_search_strategy'];
/** Formats 0 to 4 are the text reports. */
const LAST_TEXT_REPORT = 4;
const DEFAULT_DESCRIPTIONS = 500;
const DEFAULT_ALIGNMENTS = 250;
const DEFAULT_HIT_LIMIT = 500;

export interface Option {
  name: string;
  value?: string;
  rule: OptionRule;
}

/** The likely mistake behind a word that is not an option, to end the error message with. */
function hintFor(word: string, previous: Option | undefined): string {
  if (word.startsWith('--')) {
    return `; BLAST's options have one dash, and hpcgen's own go before the "--"`;
  }
  if (previous?.name === 'outfmt') return '; put the format and its columns in one pair of quotes';
  return '';
}

/** An unknown option takes the next word, unless that looks like an option too. */
function takesValue(rule: OptionRule, nextWord: string | undefined): boolean {
  if (rule !== UNKNOWN_OPTION) return !rule.flag;
  return nextWord !== undefined && !/^-[A-Za-z]/.test(nextWord);
}

function parseOptions(program: string, args: string[]): Option[] {
  const options: Option[] = [];
  for (let at = 0; at < args.length; at++) {
    const word = args[at]!;
    const [, name, attachedValue] = /^-([A-Za-z][\w-]*)(?:=(.*))?$/s.exec(word) ?? [];
    if (name === undefined) {
      const hint = hintFor(word, options.at(-1));
      throw new InputError(`${program}: expected an option such as -query, got "${word}"${hint}`);
    }
    const rule = Object.hasOwn(OPTIONS, name) ? OPTIONS[name]! : UNKNOWN_OPTION;
    if (rule.handling === 'refused') {
      throw new InputError(`hpcgen cannot run this command: -${name} ${rule.reason}`);
    }
    if (options.some(option => option.name === name)) {
      throw new InputError(`${program}: -${name} is given twice`);
    }
    let value = attachedValue;
    if (value === undefined && takesValue(rule, args[at + 1])) {
      at++;
      if (at === args.length) throw new InputError(`${program}: -${name} needs a value`);
      value = args[at];
    }
    options.push({ name, value, rule });
  }
  return options;
}

export function argumentsOf(options: Option[]): string[] {
  return options.flatMap(({ name, value }) =>
    value === undefined ? [`-${name}`] : [`-${name}`, value],
  );
}

/** A BLAST command line, and what follows from it. */
export class BlastCommand {
  /** As typed, perhaps with a path. */
  readonly executable: string;
  readonly name: string;
  readonly program: Program;
  readonly options: Option[];
  readonly formatNumber: number;
  /** What follows the number in -outfmt: columns, a delimiter, SAM's flags. */
  readonly formatDetails: string;
  readonly format: OutputFormat;

  constructor([executable = '', ...args]: string[]) {
    this.executable = executable;
    // Debian calls one of them rpsblast+.
    this.name = basename(executable).replace(/\+$/, '');
    this.program = PROGRAMS[this.name]!;
    this.options = parseOptions(this.name, args);
    const outfmt = this.value('outfmt') ?? '0';
    const [, number, details = ''] = /^\s*(\d+)(\s.*)?$/s.exec(outfmt) ?? [];
    if (number === undefined) {
      throw new InputError(
        `-outfmt "${outfmt}": expected the number of a format, then any columns`,
      );
    }
    this.formatNumber = Number(number);
    this.formatDetails = details;
    this.format = OUTPUT_FORMATS[this.formatNumber] ?? UNKNOWN_FORMAT;
  }

  has(name: string): boolean {
    return this.options.some(option => option.name === name);
  }

  value(name: string): string | undefined {
    return this.options.find(option => option.name === name)?.value;
  }

  /** Another program of the same installation. */
  sibling(name: string): string {
    return this.executable.includes('/') ? `${dirname(this.executable)}/${name}` : name;
  }

  /** The -outfmt that tasks write. */
  get taskFormat(): string {
    return `${this.format.taskFormat ?? this.formatNumber}${this.formatDetails}`;
  }

  get isTextReport(): boolean {
    return this.formatNumber <= LAST_TEXT_REPORT;
  }

  /** Whether the output is a table without comment lines. */
  get isPlainTable(): boolean {
    return this.format.merge === 'table' && this.formatNumber !== 7;
  }

  /** The database's -dbtype, for makeblastdb and blastdbcmd. */
  get dbType(): string {
    return this.program.subjects === 'protein' ? 'prot' : 'nucl';
  }

  /** The options that each task passes on. */
  get searchOptions(): Option[] {
    return this.options.filter(
      ({ name, rule }) => rule.handling !== 'managed' && name !== 'subject',
    );
  }

  /** Whether the queries are in a profile, an alignment or a saved strategy, and not in FASTA. */
  get holdsQueries(): boolean {
    return !this.has('query') && QUERY_HOLDERS.some(name => this.has(name));
  }

  /**
   * Whether sum statistics are on. They give linked HSPs one e-value, by cutoffs that depend on the
   * other queries of the batch.
   */
  get linksHsps(): boolean {
    const chosen = this.value('sum_stats');
    if (chosen !== undefined) return /^(t|true|y|yes|1|on)$/i.test(chosen);
    return this.name.startsWith('t') || this.name === 'blastx';
  }

  /** How many subjects BLAST keeps for each query. */
  get hitLimit(): number {
    const maxTargets = this.#numberValue('max_target_seqs');
    if (maxTargets !== undefined) return maxTargets;
    const alignments = this.#numberValue('num_alignments');
    if (!this.isTextReport) return alignments ?? DEFAULT_HIT_LIMIT;
    const descriptions = this.#numberValue('num_descriptions');
    return Math.max(descriptions ?? DEFAULT_DESCRIPTIONS, alignments ?? DEFAULT_ALIGNMENTS);
  }

  /** Whether database segments can nominate subjects for a second pass. */
  get allowsTwoPasses(): boolean {
    return TWO_PASS_PROGRAMS.includes(this.name);
  }

  get restrictions(): Restrictions {
    const { onePassRestrictions } = this;
    if (!this.allowsTwoPasses) return onePassRestrictions;
    const { queries } = onePassRestrictions;
    // Without gaps, BLAST's cutoffs rest on the selection's mean length, which no alias sets.
    const selection = this.#reasonFor('queries', rule => Boolean(rule.selects));
    const ungapped =
      selection && this.has('ungapped')
        ? `${selection}. With -ungapped, no split keeps them`
        : undefined;
    const database = queries ?? this.#reasonFor('queries', rule => !rule.twoPasses) ?? ungapped;
    return { queries, database, databaseIsExact: true };
  }

  /** For a merge of the hits that database segments have found. */
  get onePassRestrictions(): Restrictions {
    if (this.format === UNKNOWN_FORMAT) {
      const unknown = `-outfmt ${this.formatNumber} is a format that hpcgen does not know`;
      return { queries: unknown, database: unknown };
    }
    if (this.name === 'blastn' && this.linksHsps) {
      const linked = `-sum_stats ${OPTIONS.sum_stats!.reason}`;
      return { queries: linked, database: linked };
    }
    const whole = this.#reasonFor('whole');
    const database = whole ?? this.program.wholeDatabase ?? this.#reasonFor('queries');
    return { queries: whole, database };
  }

  #numberValue(name: string): number | undefined {
    return this.has(name) ? Number(this.value(name)) : undefined;
  }

  /** An option's rule, or the stricter one that it has in a command like this. */
  #effectiveRule(rule: OptionRule): OptionRule {
    if (rule.whenLinked && this.linksHsps) return rule.whenLinked;
    if (rule.inReports && this.format.merge !== 'table') return rule.inReports;
    return rule;
  }

  /** The first option that needs this handling, and why. */
  #reasonFor(
    handling: Handling,
    counts: (rule: OptionRule) => boolean = () => true,
  ): string | undefined {
    for (const option of this.options) {
      const rule = this.#effectiveRule(option.rule);
      if (rule.handling === handling && counts(rule)) return `-${option.name} ${rule.reason}`;
    }
    return undefined;
  }
}
