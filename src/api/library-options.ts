// Checks what a program passes to the library. JavaScript has no compiler to catch a misspelling.
import { inspect } from 'node:util';
import { closest } from 'fastest-levenshtein';
import * as z from 'zod';
import { InputError } from '../errors.js';
import { schedulerNames } from '../launch/registry.js';
import { DEFAULT_RUN_FOLDER, type PlanOptions } from '../planner/plan-run.js';
import { STRATEGIES } from '../run-folder/plan-schema.js';
import { alternatives } from '../words.js';
import type { SubmitOptions } from './library-types.js';

const PATH = 'a path';
const COUNT = 'a whole number above 0';
const WORDS = 'an array of the tool and its arguments, each a string';
const SHOWN_BRIEFLY = { depth: 1, maxArrayLength: 5, maxStringLength: 60, breakLength: Infinity };

const path = z.string(PATH).min(1, PATH);
const count = z.int(COUNT).positive(COUNT).optional();
const flag = z.boolean('true or false').optional();

function choice<Name extends string>(names: readonly Name[]): z.ZodType<Name | undefined> {
  return z.literal(names, alternatives(names.map(name => `"${name}"`))).optional();
}

function describeIssue(issue: z.core.$ZodIssue, given: object, known: string[]): string {
  if (issue.code === 'unrecognized_keys') {
    const name = issue.keys[0]!;
    return `unknown option "${name}"; did you mean "${closest(name, known)}"?`;
  }
  const name = String(issue.path[0]);
  const value = inspect(Reflect.get(given, name), SHOWN_BRIEFLY);
  return `${name}: expected ${issue.message}, but got ${value}`;
}

function parseOptions<Shape extends z.ZodRawShape>(
  caller: string,
  shape: Shape,
  given: unknown,
): z.output<z.ZodObject<Shape>> {
  if (typeof given !== 'object' || given === null || Array.isArray(given)) {
    const value = inspect(given, SHOWN_BRIEFLY);
    throw new InputError(`${caller}: expected an object of options, but got ${value}`);
  }
  // An option that is null or undefined counts as not given.
  const entries = Object.entries(given).filter(([, value]) => (value ?? undefined) !== undefined);
  const result = z.strictObject(shape).safeParse(Object.fromEntries(entries));
  if (result.success) return result.data;
  const problems = result.error.issues.map(
    issue => `${caller}: ${describeIssue(issue, given, Object.keys(shape))}`,
  );
  throw new InputError([...new Set(problems)].join('\n'));
}

export function parsePlanOptions(given: unknown): PlanOptions {
  const word = z.union([z.string(), z.number().transform(String)], WORDS);
  const shape = {
    command: z.array(word, WORDS),
    dir: path.default(DEFAULT_RUN_FOLDER),
    cluster: path.optional(),
    scheduler: choice(schedulerNames()),
    cores: count,
    nodeType: z.string('a name').optional(),
    oneJob: flag,
    force: flag,
    keepIntermediates: flag,
    strategy: choice(['auto', ...STRATEGIES]),
    querySegments: count,
    dbSegments: count,
    threads: count,
    identical: flag,
    sort: flag,
    // Every option of the command is allowed. This one has no effect here.
    json: flag,
  };
  const { strategy, ...options } = parseOptions('plan', shape, given);
  return { ...options, strategy: strategy === 'auto' ? undefined : strategy };
}

export function parseSubmitOptions(given: unknown): SubmitOptions {
  const signal = z.instanceof(AbortSignal, { error: 'an AbortSignal' }).optional();
  return parseOptions('submit', { wait: flag, signal }, given);
}

export function parseRunFolder(caller: string, dir: unknown): string {
  return parseOptions(caller, { dir: path }, { dir }).dir;
}
