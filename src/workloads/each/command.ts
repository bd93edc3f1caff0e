// Reads "each OPTIONS -- COMMAND".
import { isAbsolute } from 'node:path';
import { causeOf, InputError } from '../../errors.js';
import { parseBytes, parseSeconds } from '../../profile/units.js';
import { alternatives } from '../../words.js';
import type { Arguments } from '../reads/arguments.js';
import { parseBuiltInCommand } from '../reads/built-in-command.js';
import { ignoredPattern } from './ignored-text.js';
import { outputPlaceholder, placeholdersIn } from './placeholders.js';
import { INPUT_FORMATS, type InputFormat } from './record-scanner.js';
import { JOIN_METHODS, type JoinMethod } from './settings.js';
import { USAGE } from './usage.js';

export interface OutputOptions {
  /** Empty for the unnamed output. */
  name: string;
  /** As typed; "-" is standard output. */
  file: string;
  headerLines: number;
  join: JoinMethod;
  /** Where the command writes it by itself. */
  collect?: string;
}

export interface EachCommand {
  /** The options before "--". */
  given: Arguments;
  /** The user's command, and the placeholders in it. */
  words: string[];
  placeholders: Set<string>;
  input: string;
  /** What {input} becomes, if not the input's own path. */
  inputName?: string;
  inputFormat?: InputFormat;
  /** The first is the run's main output. */
  outputs: OutputOptions[];
  dependsOn: string[];
  memoryBytes?: number;
  walltimeSeconds?: number;
  sampleRecords?: number;
  ignore: string[];
  checks: boolean;
  allowsMissingOutput: boolean;
  allowsDuplicateIds: boolean;
}

const NAMED_VALUE = /^([A-Za-z][\w-]*)=(.*)$/s;

export function splitName(text: string): [name: string, value: string] {
  const match = NAMED_VALUE.exec(text);
  return match ? [match[1]!, match[2]!] : ['', text];
}

function oneOf<T extends string>(
  given: Arguments,
  flag: string,
  text: string,
  choices: readonly T[],
): T {
  const choice = choices.find(candidate => candidate === text.toLowerCase());
  return choice ?? given.refuse(`${flag}: expected ${alternatives(choices)}, got "${text}"`);
}

/** An option's values, by the name of their output. If there is only one, it needs no name. */
function valuesByOutput(given: Arguments, flag: string, names: string[]): Map<string, string> {
  const values = new Map<string, string>();
  for (const text of given.values(flag)) {
    const [typedName, value] = splitName(text);
    const name = typedName === '' && names.length === 1 ? names[0]! : typedName;
    if (!names.includes(name)) {
      const example = `${flag} ${names.at(-1) && `${names.at(-1)}=`}${value}`;
      given.refuse(`${flag} ${text}: there is no such output; write it as in "${example}"`);
    }
    values.set(name, value);
  }
  return values;
}

function readOutputs(given: Arguments): OutputOptions[] {
  const typed = given.has('--output') ? given.values('--output') : ['-'];
  const files = typed.map(splitName).sort(([a], [b]) => Number(a !== '') - Number(b !== ''));
  const names = files.map(([name]) => name);
  if (new Set(names).size < names.length) {
    given.refuse(
      'each further --output needs a name of its own, as in "--output genes=genes.faa", ' +
        'which is {output:genes} in the command',
    );
  }
  const headers = valuesByOutput(given, '--header-lines', names);
  const methods = valuesByOutput(given, '--join', names);
  const collected = valuesByOutput(given, '--collect', names);
  return files.map(([name, file]) => {
    if (file === '') given.refuse('--output needs the name of a file');
    const lines = headers.get(name) ?? '0';
    if (!/^\d+$/.test(lines)) {
      given.refuse(`--header-lines: expected a whole number, got "${lines}"`);
    }
    const collect = collected.get(name);
    if (collect !== undefined && (isAbsolute(collect) || !/[^./]/.test(collect))) {
      given.refuse(`--collect ${collect}: expected a file's path within the command's own folder`);
    }
    const join = oneOf(given, '--join', methods.get(name) ?? 'plain', JOIN_METHODS);
    return { name, file, headerLines: Number(lines), join, collect };
  });
}

function refuseUnmatchedOutputs({ given, outputs, placeholders }: EachCommand): void {
  const declared = outputs.map(({ name }) => outputPlaceholder(name));
  for (const placeholder of placeholders) {
    if (!placeholder.startsWith('output') || declared.includes(placeholder)) continue;
    const name = placeholder.split(':')[1];
    const option = name ? `--output ${name}=FILE` : '--output FILE';
    given.refuse(
      `the command has {${placeholder}}, so add "${option}". ` +
        `If a file's own name contains "=", put "./" before it`,
    );
  }
  for (const { name, file, collect } of outputs) {
    const placeholder = outputPlaceholder(name);
    if (name === '' || collect || placeholders.has(placeholder)) continue;
    given.refuse(
      `--output ${name}=${file}: put {${placeholder}} in the command, or add ` +
        `"--collect ${name}=PATH". If this is one file's name, write ./${name}=${file}`,
    );
  }
}

function readQuantity(
  given: Arguments,
  flag: string,
  parse: (text: string) => number | undefined,
  example: string,
): number | undefined {
  const text = given.value(flag);
  if (text === undefined) return undefined;
  const quantity = parse(text) ?? 0;
  if (quantity > 0) return quantity;
  return given.refuse(`${flag}: expected an amount with a unit, as in ${example}, got "${text}"`);
}

function readInputName(given: Arguments): string | undefined {
  const name = given.value('--input-name');
  if (name === undefined || !/(^|\/)\.{0,2}$/.test(name)) return name;
  return given.refuse(`--input-name: expected the name of a file, got "${name}"`);
}

function readIgnored(given: Arguments): string[] {
  const patterns = given.values('--ignore');
  try {
    ignoredPattern(patterns);
  } catch (error) {
    given.refuse(`--ignore: ${causeOf(error)}`);
  }
  return patterns;
}

export function eachCommand([name = '', ...rest]: string[]): EachCommand {
  const dashes = rest.indexOf('--');
  const words = rest.slice(dashes + 1);
  if (dashes === -1 || words.length === 0) {
    throw new InputError(
      `${name}: put a second "--" and your command after the options of each, as in:\n` +
        `  hpcgen run -- ${USAGE.example}`,
    );
  }
  const given: Arguments = parseBuiltInCommand(name, USAGE, rest.slice(0, dashes));
  if (given.values('--input').length > 1) given.refuse('only one --input can be split');
  const attached = given.options.find(({ flag }) => flag.includes('='));
  if (attached) given.refuse(`${attached.flag}: this option takes no value`);
  const format = given.value('--input-format');
  const command: EachCommand = {
    given,
    words,
    placeholders: placeholdersIn(words),
    input: given.value('--input') ?? given.refuse('name the file to split with --input'),
    inputName: readInputName(given),
    inputFormat: format ? oneOf(given, '--input-format', format, INPUT_FORMATS) : undefined,
    outputs: readOutputs(given),
    dependsOn: given.values('--depends-on'),
    memoryBytes: readQuantity(given, '--memory', parseBytes, '8G'),
    walltimeSeconds: readQuantity(given, '--time', parseSeconds, '12h'),
    sampleRecords: given.wholeNumber('--sample-records', 2),
    ignore: readIgnored(given),
    checks: !given.has('--no-check'),
    allowsMissingOutput: given.has('--allow-missing-output'),
    allowsDuplicateIds: given.has('--allow-duplicate-ids', '--no-check'),
  };
  refuseUnmatchedOutputs(command);
  return command;
}
