import type { ArgumentsCamelCase, Argv, InferredOptionTypes } from 'yargs';
import { schedulerNames } from '../launch/registry.js';
import { STRATEGIES } from '../run-folder/plan-schema.js';
import type { RunFolder } from '../run-folder/run-folder.js';
import type { PlanOptions } from '../planner/plan-run.js';
import { allTools } from '../workloads/registry.js';
import { commandAfterDashes, OUTPUT } from './command.js';
import { shortPath } from './describe-plan.js';

const WHERE = 'Where to run:';
const SPLIT = 'How to split:';
const BY_MODEL = 'chosen by the model';

const OPTIONS = {
  dir: {
    type: 'string',
    requiresArg: true,
    group: WHERE,
    describe: 'The run folder, on storage that every node sees',
  },
  cluster: {
    type: 'string',
    requiresArg: true,
    group: WHERE,
    describe: 'A cluster profile, as "hpcgen init" writes it',
    defaultDescription: 'none',
  },
  scheduler: {
    choices: schedulerNames(),
    requiresArg: true,
    group: WHERE,
    describe: 'The scheduler to use',
  },
  cores: {
    type: 'number',
    requiresArg: true,
    group: WHERE,
    describe: 'The most cores to use at once',
    defaultDescription: "the profile's, or this machine's or job's",
  },
  'node-type': {
    type: 'string',
    requiresArg: true,
    group: WHERE,
    describe: "Search only on this one of the profile's nodeTypes",
    defaultDescription: BY_MODEL,
  },
  'one-job': {
    type: 'boolean',
    group: WHERE,
    describe: 'Run every stage within one job, so as to wait in the queue once',
  },
  force: {
    type: 'boolean',
    group: WHERE,
    describe: "Discard an earlier run's results in the run folder",
  },
  'keep-intermediates': {
    type: 'boolean',
    group: WHERE,
    describe: "Keep each task's own result after success",
  },
  strategy: {
    choices: ['auto', ...STRATEGIES],
    default: 'auto',
    requiresArg: true,
    group: SPLIT,
    describe: 'What to split: the queries, the database, or both (hybrid)',
  },
  'query-segments': {
    type: 'number',
    requiresArg: true,
    group: SPLIT,
    describe: 'Cut the queries or reads into this many parts',
    defaultDescription: BY_MODEL,
  },
  'db-segments': {
    type: 'number',
    requiresArg: true,
    group: SPLIT,
    describe: 'Cut the database into this many parts',
    defaultDescription: BY_MODEL,
  },
  threads: {
    type: 'number',
    requiresArg: true,
    group: SPLIT,
    describe: 'Give each task this many threads',
    defaultDescription: BY_MODEL,
  },
  identical: {
    type: 'boolean',
    group: SPLIT,
    describe: 'Allow only plans whose output is identical byte for byte',
  },
  sort: {
    type: 'boolean',
    describe: "Sort an aligner's records by coordinate, and index them",
    group: OUTPUT,
  },
  json: { type: 'boolean', describe: 'Print the plan as JSON', group: OUTPUT },
} as const;

export type PlanArguments = InferredOptionTypes<typeof OPTIONS>;

/** `defaults` describes those in which the commands differ. */
export function withPlanOptions(
  yargs: Argv,
  command: string,
  defaults: { dir: string; scheduler: string },
): Argv<PlanArguments> {
  return yargs
    .options({
      ...OPTIONS,
      dir: { ...OPTIONS.dir, defaultDescription: defaults.dir },
      scheduler: { ...OPTIONS.scheduler, defaultDescription: defaults.scheduler },
    })
    .example(`hpcgen ${command} --cluster cluster.yaml --dir run -- ${allTools()[0]!.example}`, '');
}

export function describeResuming({ path }: RunFolder): string {
  return `${shortPath(path)} already holds the same run; its finished tasks are kept.`;
}

export function planOptionsFrom(
  args: ArgumentsCamelCase<PlanArguments>,
  defaultDir: string,
): PlanOptions {
  return {
    command: commandAfterDashes(args),
    dir: args.dir ?? defaultDir,
    cluster: args.cluster,
    scheduler: args.scheduler,
    cores: args.cores,
    nodeType: args.nodeType,
    oneJob: args.oneJob,
    force: args.force,
    keepIntermediates: args.keepIntermediates,
    strategy: STRATEGIES.find(name => name === args.strategy),
    querySegments: args.querySegments,
    dbSegments: args.dbSegments,
    threads: args.threads,
    identical: args.identical,
    sort: args.sort,
  };
}
