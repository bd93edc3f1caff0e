// Answers a command line in the wrong form with the same line in the right one.
import { basename } from 'node:path';
import { closest, distance } from 'fastest-levenshtein';
import { commandLine } from '../shell.js';
import { allTools, builtInTools } from '../workloads/registry.js';

/** The commands that take another command after "--". */
const WRAPPING = ['plan', 'run', 'calibrate', 'capacity', 'stream'];
/** What a word processor or a web page makes of "--". */
const LONG_DASH = /^[\u2013\u2014]$/;
/** Options that no tool has, and that are therefore hpcgen's wherever they stand. */
const OWN_OPTION = /^--(cluster|scheduler|dir|one-job|identical|strategy|(query|db)-segments)(=|$)/;
const MAX_TYPOS = 2;

function isProgram(word: string | undefined): boolean {
  const name = basename(word ?? '');
  return allTools().some(({ programs }) => programs.includes(name));
}

function corrected(problem: string, words: string[]): string {
  return `${problem} Type:\n  hpcgen ${commandLine(words)}`;
}

/**
 * The message for a tool's command that lacks "run" or "--" before it, or that is in quotes.
 * `commands` holds the names of hpcgen's own.
 */
export function describeWrongForm(
  args: string[],
  commands: string[],
  takesValue: (option: string) => boolean,
): string | undefined {
  const dashes = args.indexOf('--');
  const own = dashes === -1 ? args : args.slice(0, dashes);
  // As in "--dir blastp".
  const isValue = (at: number): boolean => takesValue(own[at - 1] ?? '');
  const command = own.find((word, at) => commands.includes(word) && !isValue(at));
  if (command !== undefined && !WRAPPING.includes(command)) return undefined;

  const startsCommand = (word: string): boolean => isProgram(word.split(' ')[0]);
  const misplaced = own.findIndex((word, at) => startsCommand(word) && !isValue(at));
  const start = misplaced === -1 && dashes !== -1 ? dashes + 1 : misplaced;
  if (start === -1 || start === args.length) return undefined;

  const before = args.slice(0, start).filter(word => word !== '--' && !LONG_DASH.test(word));
  const hasCommand = command !== undefined && before.includes(command);
  // Any other first word is a misspelt command, for which yargs suggests the right one.
  if (!hasCommand && before.length > 0 && !before[0]!.startsWith('-')) return undefined;
  const opening = hasCommand ? [...before, '--'] : ['run', ...before, '--'];
  const words = args.slice(start);
  if (words.length === 1 && words[0]!.includes(' ') && startsCommand(words[0]!)) {
    return `${corrected('Do not put the command to split in quotes.', opening)} ${words[0]}`;
  }
  if (!hasCommand) {
    return corrected('Put "run --" before the command to split.', [...opening, ...words]);
  }
  if (misplaced === -1) return undefined;
  const problem = 'Put "--" between the options of hpcgen and the command to split.';
  // A built-in tool may take a "--" of its own.
  const isBuiltIn = builtInTools().some(({ name }) => name === words[0]);
  return corrected(problem, [...opening, ...words.filter(word => isBuiltIn || word !== '--')]);
}

/** A line to add to an error, if one of hpcgen's options was given to the tool. */
export function describeMisplacedOption(args: string[]): string | undefined {
  if (!args.includes('--')) return undefined;
  // A second "--" begins a command that may have any options.
  const words = args.slice(args.indexOf('--') + 1);
  const toolWords = words.includes('--') ? words.slice(0, words.indexOf('--')) : words;
  const option = toolWords.find(word => OWN_OPTION.test(word));
  return option && `${option.split('=')[0]} is an option of hpcgen. Put it before "--".`;
}

/**
 * yargs lists "-query" as the five options q, u, e, r and y. This names the words as typed,
 * and the one of `flags` that the first may have meant.
 */
export function describeUnknown(message: string, args: string[], flags: string[]): string {
  const listed = message.replace(/^[^:]*: /, '').split(', ');
  const isListed = (word: string): boolean => {
    const name = word.replace(/^-+/, '').split('=')[0]!;
    const isLetters = /^-[^-]/.test(word) && [...name].some(letter => listed.includes(letter));
    return isLetters || listed.includes(name) || listed.includes(word);
  };
  const own = args.includes('--') ? args.slice(0, args.indexOf('--')) : args;
  const unknown = own.filter(isListed);
  if (unknown.length === 0) return message;
  const noun = unknown.length === 1 ? 'argument' : 'arguments';
  const nearest = closest(unknown[0]!, flags);
  const isNear = unknown[0]!.startsWith('-') && distance(unknown[0]!, nearest) <= MAX_TYPOS;
  return `Unknown ${noun}: ${unknown.join(', ')}${isNear ? `. Did you mean ${nearest}?` : ''}`;
}
