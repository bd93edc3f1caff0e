// The command lines of the tools that are built into hpcgen.
import { nearestWord } from '../../nearest.js';
import { Arguments, type Syntax } from './arguments.js';

/** As help shows it, such as "-o, --output FILE", and what it does. */
export type BuiltInOption = [spelling: string, meaning: string];

export interface Usage {
  synopsis: string;
  summary: string;
  /** The options, under each heading. */
  groups: Record<string, BuiltInOption[]>;
  /** What follows "hpcgen run --". */
  example: string;
}

interface KnownOption {
  /** Its spellings, with their dashes. */
  flags: string[];
  valued: boolean;
}

const SPELLING_COLUMNS = 32;
const HELP_COLUMNS = 100;

/** Breaks text at spaces into lines of at most this width. */
function wrap(text: string, columns: number): string[] {
  const line = new RegExp(String.raw`\S.{0,${columns - 1}}(?=\s|$)|\S+`, 'g');
  return text.match(line) ?? [];
}

function helpLines([spelling, meaning]: BuiltInOption): string[] {
  const margin = ' '.repeat(SPELLING_COLUMNS + 3);
  const [first = '', ...rest] = wrap(meaning, HELP_COLUMNS - margin.length);
  const continued = rest.map(line => margin + line);
  if (spelling.length >= SPELLING_COLUMNS) return [`  ${spelling}`, margin + first, ...continued];
  return [`  ${spelling.padEnd(SPELLING_COLUMNS)} ${first}`, ...continued];
}

export function helpText({ synopsis, summary, groups, example }: Usage): string {
  const sections = Object.entries(groups).map(([heading, options]) =>
    [`${heading}:`, ...options.flatMap(helpLines)].join('\n'),
  );
  return [
    `hpcgen run [options] -- ${synopsis}`,
    wrap(summary, HELP_COLUMNS).join('\n'),
    ...sections,
    `Example:\n  hpcgen run -- ${example}`,
    '"hpcgen run --help" lists the options that go before "--", such as --cluster.',
  ].join('\n\n');
}

function parseSpelling([spelling]: BuiltInOption): KnownOption {
  return { flags: spelling.match(/(?<=^| )--?[\w-]+/g)!, valued: / [^-]\S*$/.test(spelling) };
}

/** The names, without dashes, of the flags that match `kind`. */
function namesOf(options: KnownOption[], kind: RegExp): string[] {
  const matching = options.flatMap(({ flags }) => flags).filter(flag => kind.test(flag));
  return matching.map(flag => flag.replace(/^-+/, ''));
}

function syntaxOf(name: string, known: KnownOption[]): Syntax {
  const valued = known.filter(option => option.valued);
  const others = known.filter(option => !option.valued);
  return {
    name,
    valuedLetters: namesOf(valued, /^-\w/).join(''),
    valuedNames: namesOf(valued, /^--/).join(' '),
    flagNames: namesOf(others, /^--/).join(' '),
  };
}

/** Each option comes back under its last spelling. */
export function parseBuiltInCommand(name: string, { groups }: Usage, words: string[]): Arguments {
  const known = Object.values(groups).flat().map(parseSpelling);
  const given: Arguments = new Arguments(words, syntaxOf(name, known));
  const seeHelp = `"hpcgen ${name} --help" lists the options`;
  for (const option of given.options) {
    const match = known.find(({ flags }) => flags.includes(option.flag));
    if (!match) {
      const nearest = nearestWord(option.flag.replace(/^-+/, ''), namesOf(known, /^--/));
      const suggestion = nearest ? `did you mean --${nearest}? ` : '';
      given.refuse(`unknown option ${option.flag}; ${suggestion}${seeHelp}`);
    }
    option.flag = match.flags.at(-1)!;
  }
  if (given.operands.length > 0) {
    given.refuse(`"${given.operands[0]}" belongs to no option; ${seeHelp}`);
  }
  return given;
}
