import type { ArgumentsCamelCase, Argv } from 'yargs';

/** The tool's own arguments must reach it as typed: "1e-5" is not 0.00001. */
export const PARSING = {
  'populate--': true,
  'parse-positional-numbers': false,
  'duplicate-arguments-array': false,
  'dot-notation': false,
};

export const OUTPUT = 'Output:';

/** What help and completion need to know of a command. */
export interface CommandOutline {
  /** Its name and positional arguments, in the syntax of yargs. */
  usage: string;
  /** The first lines of its help, if `usage` does not say enough. */
  synopsis?: string;
  aliases?: string[];
  summary: string;
  options: (yargs: Argv) => Argv<unknown>;
}

export function namesOf({ usage, aliases = [] }: CommandOutline): string[] {
  return [usage.split(' ')[0]!, ...aliases];
}

/** One command. `run` returns the exit status. */
export interface Command<T> extends CommandOutline {
  options: (yargs: Argv) => Argv<T>;
  run: (args: ArgumentsCamelCase<T>) => Promise<number>;
}

/** A command whose arguments' type is not known, as in a list of all of them. */
export interface AnyCommand extends CommandOutline {
  run: (args: never) => Promise<number>;
}

/** Infers the arguments' type from `options`. */
export function defineCommand<T>(command: Command<T>): Command<T> {
  return command;
}

export function withRunFolder(yargs: Argv): Argv<{ dir: string }> {
  return yargs.positional('dir', {
    type: 'string',
    demandOption: true,
    describe: 'The run folder, as given to --dir',
  });
}

/** The words after "--". */
export function commandAfterDashes(args: Record<string, unknown>): string[] {
  const words = (args['--'] ?? []) as unknown[];
  return words.map(String);
}
