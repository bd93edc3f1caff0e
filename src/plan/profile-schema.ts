import * as z from 'zod';
import { parseBandwidth, parseBytes, parseSeconds } from './units.js';

export const SCHEDULERS = ['local', 'slurm'] as const;
export type SchedulerName = (typeof SCHEDULERS)[number];

/** A profile is read with every value as text, so that `account: 0042` keeps its zeros. */
function parsed<T>(parse: (text: string) => T | undefined, expected: string): z.ZodType<T, string> {
  return z.string({ error: `expected ${expected}` }).transform((text, context) => {
    const value = parse(text.trim());
    if (value !== undefined) return value;
    context.addIssue({ code: 'custom', message: `expected ${expected}, got ${JSON.stringify(text)}` });
    return z.NEVER;
  });
}

const positive = (value: number | undefined): number | undefined => (value ? value : undefined);
const decimal = (text: string): number | undefined => (/^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text) : undefined);

const count = parsed(
  text => (/^(\d+|\d{1,3}([,_]\d{3})+)$/.test(text) ? positive(Number(text.replace(/\D/g, ''))) : undefined),
  'a whole number above 0',
);
const amount = parsed(decimal, 'a number, 0 or more');
const share = parsed(text => (decimal(text)! <= 1 ? decimal(text) : undefined), 'a number from 0 to 1');
const factor = parsed(text => (decimal(text) === Infinity ? undefined : positive(decimal(text))), 'a number above 0');
const bytes = parsed(text => positive(parseBytes(text)), 'a size with its unit, such as 128G');
const seconds = parsed(text => positive(parseSeconds(text)), 'a time such as 24:00:00, 1-00:00:00 or 90m');
const bandwidth = parsed(text => positive(parseBandwidth(text)), 'a rate such as 10Gb/s or 1.2GB/s');
const line = parsed(text => (/[\r\n\0]/.test(text) ? undefined : text), 'one line of text');
const name = parsed(text => (/["\\\r\n\0]/.test(text) ? undefined : text), 'a name without double quotes or backslashes');

function listOf(item: z.ZodType<string, string>): z.ZodType<string[]> {
  return z.preprocess(value => (typeof value === 'string' ? [value] : value), z.array(item, { error: 'expected a list' }));
}

function oneOf<const T extends string>(names: readonly T[]): z.ZodType<T, string> {
  return parsed(text => names.find(known => known === text.toLowerCase()), `one of ${names.join(', ')}`);
}

const section = { error: 'expected keys and values' };

const toolConstants = z
  .strictObject(
    {
      secondsPerPair: amount,
      startSeconds: amount,
      segmentStartSeconds: amount,
      secondsPerQueryLetter: amount,
      secondsPerDbLetter: amount,
      tracebackSecondsPerLetter: amount,
      fillingLetters: factor,
      rankSecondsPerLetter: amount,
      serialFraction: share,
      costSpread: amount,
      uncertainty: amount,
      dbLetters: factor,
    },
    section,
  )
  .partial();

/** The keys that a node type may give for itself. */
const nodeKeys = {
  nodes: count.optional(),
  coresPerNode: count.optional(),
  memoryPerNode: bytes.optional(),
  queue: name.optional(),
  maxWalltime: seconds.optional(),
  setup: listOf(z.string({ error: 'expected a shell command; put it in quotes' })).optional(),
  directives: listOf(line).optional(),
};

/** It becomes part of a script's file name. */
const typeName = parsed(text => (/^[a-z\d][\w.-]{0,63}$/i.test(text) ? text : undefined), 'a short name of letters, digits, ".", "_" and "-"');

const nodeTypes = z
  .array(z.strictObject({ name: typeName, speed: factor.optional(), ...nodeKeys }, section), { error: 'expected a list, each item beginning with "- name:"' })
  .superRefine((types, context) => {
    // Some file systems do not tell capitals from small letters.
    const names = types.map(type => type.name.toLowerCase());
    types.forEach((type, at) => {
      if (names.indexOf(names[at]!) < at) context.addIssue({ code: 'custom', path: [at, 'name'], message: `an earlier node type is called "${type.name}" too; rename one` });
    });
  });

export const profileSchema = z.strictObject(
  {
    scheduler: oneOf(SCHEDULERS),
    ...nodeKeys,
    account: name.optional(),
    maxArraySize: count.optional(),
    maxQueuedTasks: count.optional(),
    storage: z
      .strictObject(
        {
          type: oneOf(['local', 'nfs', 'lustre', 'gpfs', 'beegfs', 'other']).optional(),
          bandwidth: bandwidth.optional(),
          blockSize: bytes.optional(),
          parallelBlocks: count.optional(),
          scratch: line.optional(),
          cache: line.optional(),
        },
        section,
      )
      .optional(),
    network: z.strictObject({ bandwidth: bandwidth.optional() }, section).optional(),
    nodeTypes: nodeTypes.optional(),
    model: z
      .strictObject(
        {
          exploredFraction: factor.optional(),
          secondsPerComparison: factor.optional(),
          mergeSecondsPerProcessor: amount.optional(),
          mergeSeconds: amount.optional(),
          dispatchSeconds: amount.optional(),
          tools: z.record(z.string(), toolConstants, section).optional(),
        },
        section,
      )
      .optional(),
  },
  section,
);

/** A cluster profile with sizes in bytes, times in seconds and rates in bytes a second. */
export type Profile = z.infer<typeof profileSchema>;
