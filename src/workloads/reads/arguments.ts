// Command lines as getopt reads them: options in any order, short ones run together, and values attached or apart.
import { InputError } from '../../errors.js';

export interface Syntax {
  name: string;
  /** The short options that take a value. */
  valuedLetters: string;
  /** Long options, with spaces between: those that take a value, and flags that are the start of such a name. */
  valuedNames?: string;
  flagNames?: string;
  /** Why an option cannot be split, by its flag. */
  refused?: Record<string, string>;
}

export interface Argument {
  /** With its dashes. */
  flag: string;
  value?: string;
}

export const wordsOf = ({ flag, value }: Argument): string[] => (value === undefined ? [flag] : [flag, value]);

export class Arguments {
  readonly options: Argument[] = [];
  readonly operands: string[] = [];

  constructor(
    [...words]: string[],
    private readonly syntax: Syntax,
  ) {
    const valueFor = (flag: string): string => words.shift() ?? this.refuse(`${flag} needs a value`);
    for (let word; (word = words.shift()) !== undefined; ) {
      if (word === '--') this.operands.push(...words.splice(0));
      else if (word.startsWith('--')) this.options.push(this.#long(word, valueFor));
      else if (!/^-./s.test(word)) this.operands.push(word);
      else {
        for (let rest = word.slice(1); rest; ) {
          const [flag, valued] = [`-${rest[0]}`, syntax.valuedLetters.includes(rest[0]!)];
          this.options.push({ flag, value: valued ? rest.slice(1) || valueFor(flag) : undefined });
          rest = valued ? '' : rest.slice(1);
        }
      }
    }
    const refused = this.options.find(({ flag }) => syntax.refused?.[flag.split('=')[0]!]);
    if (refused) this.refuse(`${refused.flag} ${syntax.refused![refused.flag.split('=')[0]!]}`);
  }

  has(...flags: string[]): boolean {
    return this.options.some(({ flag }) => flags.includes(flag));
  }

  values(...flags: string[]): string[] {
    return this.options.flatMap(({ flag, value }) => (flags.includes(flag) ? (value ?? []) : []));
  }

  /** Of a repeated option, the last counts. */
  value(...flags: string[]): string | undefined {
    return this.values(...flags).at(-1);
  }

  wholeNumber(flag: string, least = 0, most = Infinity): number | undefined {
    const text = this.value(flag);
    if (text === undefined) return undefined;
    if (!/^\d+$/.test(text) || Number(text) < least || Number(text) > most) this.refuse(`${flag}: expected a whole number ${most < Infinity ? `from ${least} to ${most}` : `of at least ${least}`}, got "${text}"`);
    return Number(text);
  }

  /** The other options, as words. */
  without(...flags: string[]): string[] {
    return this.options.filter(({ flag }) => !flags.includes(flag)).flatMap(wordsOf);
  }

  refuse(why: string): never {
    throw new InputError(`${this.syntax.name}: ${why}`);
  }

  #long(word: string, valueFor: (flag: string) => string): Argument {
    const [, name = '', attached] = /^--([^=]*)(?:=(.*))?$/s.exec(word)!;
    const [valued, flags] = [this.syntax.valuedNames, this.syntax.flagNames].map(names => names?.trim().split(/\s+/) ?? []);
    if (valued!.includes(name)) return { flag: `--${name}`, value: attached ?? valueFor(word) };
    // getopt takes abbreviations, and hpcgen must not pass on an option that it has to act on.
    const meant = flags!.includes(name) ? undefined : [...valued!, ...Object.keys(this.syntax.refused ?? {}).map(flag => flag.slice(2))].find(other => other !== name && other.startsWith(name));
    if (meant) this.refuse(`${word}: spell the option out, as in --${meant}`);
    return { flag: word };
  }
}
