import { InputError } from '../../../errors.js';
import type { Molecule } from '../../../formats/alphabet.js';
import { type Rule, ruleFor, SHORT_NAMES } from './options.js';
import {
  DAA,
  DEFAULT_COLUMNS,
  formatNamed,
  type OutputFormat,
  QUALITY_COLUMNS,
} from './output-formats.js';

const DEFAULT_HIT_LIMIT = 25;
const WHOLE_NUMBER_OPTIONS = ['max-target-seqs', 'dbsize', 'index-chunks', 'unal'];
/** Each captures the flag, and any value in the same word. A negative number is no option. */
const LONG_OPTION = /^(--[^=]+)(?:=(.*))?$/s;
const SHORT_OPTION = /^(-[^\d-])(.+)?$/s;

export interface Option {
  /** The long name, without dashes. */
  name: string;
  /** As the user spelt it, without a value. */
  flag: string;
  values: string[];
  rule: Rule;
}

export function argumentsOf(options: Option[]): string[] {
  return options.flatMap(({ flag, values }) => [flag, ...values]);
}

function longNameOf(flag: string): string {
  if (flag.startsWith('--')) return flag.slice(2);
  return SHORT_NAMES[flag[1]!] ?? flag;
}

/** As DIAMOND reads them: an option takes every word up to the next option. */
function parseOptions(words: string[]): Option[] {
  const options: Option[] = [];
  for (const word of words) {
    const [, flag, attached] = LONG_OPTION.exec(word) ?? SHORT_OPTION.exec(word) ?? [];
    if (flag) {
      const name = longNameOf(flag);
      const values = attached === undefined ? [] : [attached];
      options.push({ name, flag, values, rule: ruleFor(name) });
    } else if (options.length > 0) {
      options.at(-1)!.values.push(word);
    } else {
      throw new InputError(
        `diamond: expected an option, found "${word}"; ` +
          'name the queries with --query and the database with --db',
      );
    }
  }
  // Of a repeated option, the last counts.
  const lastOfName = new Map(options.map(option => [option.name, option]));
  return options.filter(option => lastOfName.get(option.name) === option);
}

export class DiamondCommand {
  readonly executable: string;
  readonly mode: 'blastp' | 'blastx';
  readonly options: Option[];
  readonly formatName: string;
  readonly format: OutputFormat;
  /** Of tabular and JSON output. */
  readonly columns: string[];

  constructor([executable = '', mode = '', ...words]: string[]) {
    if (mode !== 'blastp' && mode !== 'blastx') {
      const given = `diamond ${mode}`.trim();
      throw new InputError(
        `hpcgen splits "diamond blastp" and "diamond blastx", not "${given}"; ` +
          `run that command without hpcgen`,
      );
    }
    this.executable = executable;
    this.mode = mode;
    this.options = parseOptions(words);
    const refused = this.options.find(({ rule }) => rule.treatment === 'refused');
    if (refused) throw new InputError(`${refused.flag} ${refused.rule.why}`);
    if (!this.has('db')) throw new InputError(`${this.name}: no database; name one with --db`);
    if (this.has('daa') && this.has('out')) {
      throw new InputError(`${this.name}: give either --daa or --out`);
    }

    const defaultFormat = this.has('daa') ? '100' : '6';
    const [formatName = defaultFormat, ...columns] = this.values('outfmt');
    this.formatName = formatName;
    this.format = formatNamed(formatName);
    this.columns = [];
    if (['table', 'json'].includes(this.format.join)) {
      this.columns = columns.length > 0 ? columns : DEFAULT_COLUMNS;
    }
    if (this.has('daa') && this.format !== DAA) {
      throw new InputError(
        `--daa writes an archive; name the output of --outfmt ${formatName} with --out`,
      );
    }
  }

  get name(): string {
    return `diamond ${this.mode}`;
  }

  get queries(): Molecule {
    return this.mode === 'blastp' ? 'protein' : 'nucleotide';
  }

  /** Those that every task gets unchanged. */
  get searchOptions(): Option[] {
    return this.options.filter(
      ({ name, rule }) => rule.treatment !== 'managed' && name !== 'un' && name !== 'al',
    );
  }

  get formatArguments(): string[] {
    return ['--outfmt', this.formatName, ...this.values('outfmt').slice(1)];
  }

  /** Subjects to keep for each query; 0 means all. */
  get hitLimit(): number {
    if (this.has('top')) return 0;
    return this.number('max-target-seqs') ?? DEFAULT_HIT_LIMIT;
  }

  /** Why DIAMOND must read the user's own files, if it must. The run's copy is one FASTA file. */
  get needsOwnQueries(): string | undefined {
    if (this.values('query').length > 1) return 'DIAMOND reads two query files in parallel';
    const column = this.columns.find(name => QUALITY_COLUMNS.includes(name));
    const option = ['unfmt', 'alfmt'].find(name => this.value(name) === 'fastq');
    const needsQualities = 'needs quality values, which query segments lack';
    if (column) return `the column ${column} ${needsQualities}`;
    if (option) return `--${option} fastq ${needsQualities}`;
    return undefined;
  }

  optionsNamed(names: string[]): Option[] {
    return this.options.filter(option => names.includes(option.name));
  }

  has(name: string): boolean {
    return this.options.some(option => option.name === name);
  }

  values(name: string): string[] {
    return this.options.find(option => option.name === name)?.values ?? [];
  }

  value(name: string): string | undefined {
    const option = this.options.find(candidate => candidate.name === name);
    if (option && (option.values.length !== 1 || option.values[0] === '')) {
      const found = option.values.join(' ') || 'none';
      throw new InputError(`${option.flag}: expected one value, found ${found}`);
    }
    return option?.values[0];
  }

  /** DIAMOND reads as much of a number as it can, so "-k ten" would quietly mean 0. */
  number(name: string): number | undefined {
    const text = this.value(name);
    if (text === undefined) return undefined;
    const mustBeWhole = WHOLE_NUMBER_OPTIONS.includes(name);
    const isValid = mustBeWhole ? /^\d+$/.test(text) : Number(text) >= 0;
    if (isValid) return Number(text);
    const expected = mustBeWhole ? 'whole number in plain digits' : 'number';
    throw new InputError(`--${name}: expected a ${expected}, 0 or more, found "${text}"`);
  }
}
