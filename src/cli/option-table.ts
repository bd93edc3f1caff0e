// A command's options as it declares them to yargs, for code that needs them without parsing.
import yargs, { type Argv } from 'yargs';

export interface DeclaredOption {
  /** With its dashes. */
  flag: string;
  takesValue: boolean;
  choices: string[];
}

/** The part of what yargs keeps that its type declarations leave out. */
interface Declarations {
  key: Record<string, unknown>;
  narg: Record<string, number>;
  choices: Record<string, string[]>;
  hiddenOptions: string[];
}

export function declaredOptions(declare: (yargs: Argv) => Argv<unknown>): DeclaredOption[] {
  // A positional argument can be declared only while its command is parsed, and is no option.
  const blank = yargs([]).version(false);
  blank.positional = () => blank as never;
  const parser = declare(blank) as unknown as { getOptions: () => Declarations };
  const { key, narg, choices, hiddenOptions } = parser.getOptions();
  const names = Object.keys(key).filter(name => !hiddenOptions.includes(name));
  return names.map(name => ({
    flag: `--${name}`,
    takesValue: name in narg,
    choices: choices[name] ?? [],
  }));
}
