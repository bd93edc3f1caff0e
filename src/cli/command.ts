import type { ArgumentsCamelCase, Argv } from 'yargs';

/** One command. `run` returns the exit status. */
export interface Command<T> {
  usage: string;
  aliases?: string[];
  summary: string;
  options: (yargs: Argv) => Argv<T>;
  run: (args: ArgumentsCamelCase<T>) => Promise<number>;
}

/** Infers the arguments' type from `options`. */
export function defineCommand<T>(command: Command<T>): Command<T> {
  return command;
}

export function withRunFolder(yargs: Argv): Argv<{ dir: string }> {
  return yargs.positional('dir', { type: 'string', demandOption: true, describe: 'The run folder' });
}
