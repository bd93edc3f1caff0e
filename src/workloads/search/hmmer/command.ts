// Reads a command as HMMER does: options first, which may be abbreviated, and then two files.
import { basename } from 'node:path';
import { InputError } from '../../../errors.js';
import { alternatives } from '../../../words.js';
import {
  type OptionRule,
  optionRules,
  OUTPUT_FILES,
  type Program,
  SCORE_THRESHOLDS,
} from './options.js';

const DEFAULT_EVALUE = 10;

export interface Option {
  /** In full. */
  name: string;
  value?: string;
}

const isOption = (word: string): boolean => word.startsWith('-') && word !== '-';

/** The option's name as typed, and the value that is in the same word, if any. */
function splitOption(word: string): [typed: string, attached: string | undefined] {
  if (!word.startsWith('--')) return [word.slice(0, 2), word.slice(2) || undefined];
  const equals = word.indexOf('=');
  return equals === -1 ? [word, undefined] : [word.slice(0, equals), word.slice(equals + 1)];
}

/** An option as words. A value that looks like an option must be joined to its name. */
export function wordsOf({ name, value }: Option): string[] {
  if (value === undefined) return [name];
  if (!value.startsWith('-')) return [name, value];
  return [name.startsWith('--') ? `${name}=${value}` : name + value];
}

export class HmmerCommand {
  readonly executable: string;
  readonly program: Program;
  /** In HMMER's own order. */
  readonly options: Option[] = [];
  /** The words after the options. */
  readonly files: string[];
  readonly #rules: OptionRule[];

  constructor([executable = '', ...args]: string[]) {
    this.executable = executable;
    this.program = basename(executable) as Program;
    this.#rules = optionRules(this.program);
    while (args.length > 0 && isOption(args[0]!)) {
      const word = args.shift()!;
      if (word === '--') break;
      this.options.push(this.#readOption(word, args));
    }
    this.files = args;
    const names = this.#rules.map(({ name }) => name);
    this.options.sort((a, b) => names.indexOf(a.name) - names.indexOf(b.name));
  }

  /** The same for a command that is to be run, and so must name its two files. */
  static withFiles(words: string[]): HmmerCommand {
    const command = new HmmerCommand(words);
    const { program, files } = command;
    if (files.length !== 2) {
      const expected = command.filesInOrder('the queries', 'the targets').join(' and ');
      const found = files.length === 0 ? 'none' : `"${files.join(' ')}"`;
      throw new InputError(
        `${program}: expected two files after the options, ${expected}, but got ${found}; ` +
          'put all options first, and then the two files',
      );
    }
    if (files.every(name => name === '-')) {
      throw new InputError(`${program}: only one of its two files can be "-"; name the other`);
    }
    return command;
  }

  get queries(): string {
    return this.files[this.program === 'hmmscan' ? 1 : 0]!;
  }

  get targets(): string {
    return this.files[this.program === 'hmmscan' ? 0 : 1]!;
  }

  /** The options that name an output besides the report. */
  get sideOutputs(): Option[] {
    return this.options.filter(({ name }) => name in OUTPUT_FILES && name !== '-o');
  }

  /** The e-value up to which targets are reported. Undefined if their score decides. */
  get maxEvalue(): number | undefined {
    if (SCORE_THRESHOLDS.some(name => this.has(name))) return undefined;
    return Number(this.value('-E') ?? DEFAULT_EVALUE);
  }

  /** Whether the hits that the program keeps depend on how many targets it counts. */
  get countsTargets(): boolean {
    return this.maxEvalue !== undefined && !this.has('-Z');
  }

  has(name: string): boolean {
    return this.options.some(option => option.name === name);
  }

  value(name: string): string | undefined {
    return this.options.find(option => option.name === name)?.value;
  }

  filesInOrder<T>(queries: T, targets: T): T[] {
    return this.program === 'hmmscan' ? [targets, queries] : [queries, targets];
  }

  /** The options that a task passes on: all but outputs, threads and those that are named. */
  searchWords(...omitted: string[]): string[] {
    const managed = [...Object.keys(OUTPUT_FILES), '--cpu', ...omitted];
    return this.options.filter(({ name }) => !managed.includes(name)).flatMap(wordsOf);
  }

  #ruleFor(typed: string): OptionRule {
    const exact = this.#rules.find(({ name }) => name === typed);
    const matches = exact ? [exact] : this.#rules.filter(({ name }) => name.startsWith(typed));
    if (matches.length === 1) return matches[0]!;
    if (matches.length === 0) {
      throw new InputError(
        `${this.program}: hpcgen knows no option ${typed}; "${this.program} -h" lists them`,
      );
    }
    const names = alternatives(matches.map(({ name }) => name));
    throw new InputError(`${this.program}: ${typed} could mean ${names}; write it in full`);
  }

  /** Takes the option's value from `rest`, unless it is in the same word. */
  #readOption(word: string, rest: string[]): Option {
    const [typed, attached] = splitOption(word);
    const { name, takesValue } = this.#ruleFor(typed);
    if (name === '-h') {
      throw new InputError(`${this.program} -h only prints help; run it without hpcgen`);
    }
    if (!takesValue) {
      if (attached === undefined) return { name };
      throw new InputError(`${this.program}: ${name} takes no value; remove "=${attached}"`);
    }
    const value = attached ?? rest.shift();
    if (value === undefined) throw new InputError(`${this.program}: ${name} needs a value`);
    return { name, value };
  }
}
