// The work that a capacity report is about, from size options or from a whole command.
import { InputError } from '../errors.js';
import type { Cluster } from '../profile/cluster.js';
import type { Work } from '../report/capacity/question.js';
import { alternatives } from '../words.js';
import { costsOn } from '../workloads/search/costs.js';
import type { TypedSizes } from '../workloads/sizing.js';
import type { OwnCapacity, ReadFacts, SearchCapacity } from '../workloads/tool.js';
import { readCount } from './amounts.js';
import { inspectCommand, type Inspected, planOf, requestFor, withRequest } from './files.js';
import { alignmentWording, searchWording } from './search-wording.js';
import { refuseTogether, SIZE_OPTIONS, type SizeOptions, sizesFrom } from './sizes.js';
import {
  capacitySupportFor,
  commandOfTool,
  defaultTool,
  hasOwnSizes,
  ownOptions,
} from './tools.js';

const READ_FORMAT = 'read-format';
const DEFAULT_READ_FORMAT = 'gzip';

export type WorkOptions = SizeOptions & { tool?: string; growth?: string; [READ_FORMAT]?: string };

interface Asked {
  options: WorkOptions;
  words: string[];
  isWholeCommand: boolean;
  cluster: Cluster;
}

/** Tools add options of their own, which the type does not name. */
const byName = (options: WorkOptions): Partial<Record<string, string>> => ({ ...options });
const allSizeOptions = (): string[] => [
  ...SIZE_OPTIONS,
  READ_FORMAT,
  ...ownOptions().map(({ name }) => name),
];

function refuseOtherSizes({ options, words }: Asked, accepted: readonly string[]): void {
  const values = byName(options);
  const other = allSizeOptions().find(
    name => values[name] !== undefined && !accepted.includes(name),
  );
  if (!other) return;
  const list = alternatives(accepted.map(name => `--${name}`));
  throw new InputError(
    `--${other} does not apply to ${words[0]}; use ${list}, or choose another --tool`,
  );
}

function alignmentWork(
  facts: ReadFacts,
  { sizes, strategies }: Inspected,
  { options, isWholeCommand, cluster }: Asked,
  assumptions: string[],
): Work {
  const format = options[READ_FORMAT];
  let { reads } = sizes;
  if (!isWholeCommand) {
    reads = facts.sizesOf(sizes.queryLetters, format ?? DEFAULT_READ_FORMAT);
    assumptions.push('The output is assumed to be BAM, unless --tool names another format.');
    if (!format) assumptions.push(`The reads are assumed to be two gzip files (--${READ_FORMAT}).`);
  }
  const problem = { ...sizes, reads, costs: facts.costsOn(cluster, sizes) };
  return {
    problemOn: () => problem,
    strategies,
    wording: alignmentWording(problem.costs.tool, sizes, options),
    hasQueries: true,
    assumptions,
  };
}

async function searchWork(support: SearchCapacity, asked: Asked): Promise<Work> {
  const { options, words, isWholeCommand, cluster } = asked;
  const tool = await support.factsOf(words);
  refuseOtherSizes(asked, tool.reads ? [...SIZE_OPTIONS, READ_FORMAT] : SIZE_OPTIONS);
  const assumptions: string[] = [];
  const { sizes, strategies } = isWholeCommand
    ? await inspectCommand(words, cluster)
    : await sizesFrom(options, tool, cluster, assumptions);
  if (tool.reads) return alignmentWork(tool.reads, { sizes, strategies }, asked, assumptions);
  const costs = tool.costs(sizes.longestUnitLetters, sizes.queryLetters / sizes.queries);
  if (costs.hits && !isWholeCommand) {
    assumptions.push('The output is assumed to be a table, unless --tool names another format.');
  }
  const problem = { ...sizes, costs: costsOn(cluster, costs) };
  return {
    problemOn: () => problem,
    strategies,
    wording: searchWording(costs.tool, sizes, options),
    hasQueries: true,
    assumptions,
  };
}

async function ownWork(support: OwnCapacity, asked: Asked): Promise<Work> {
  const { options, words, isWholeCommand, cluster } = asked;
  refuseOtherSizes(asked, [...support.searchOptions, ...Object.keys(support.ownOptions ?? {})]);
  if (options.growth !== undefined) {
    throw new InputError(`--growth: ${words[0]} has no database that grows; leave it out`);
  }
  const values = byName(options);
  const typed: TypedSizes = {
    text: option => values[option],
    count: option => readCount(option, values[option]),
  };
  const sizing = await support.loadSizing();
  return withRequest(cluster, async base => {
    if (!isWholeCommand) return sizing.fromSizes(typed, { ...base, command: words });
    const request = await requestFor(words, base);
    return sizing.fromPlan(await planOf(request), request);
  });
}

export function workFrom(options: WorkOptions, command: string[], cluster: Cluster): Promise<Work> {
  const isWholeCommand = command.length > 0;
  if (isWholeCommand) {
    refuseTogether(byName(options), 'a command after "--"', ['tool', ...allSizeOptions()]);
  }
  const words = isWholeCommand ? command : commandOfTool(options.tool ?? defaultTool());
  const support = capacitySupportFor(words);
  const asked = { options, words, isWholeCommand, cluster };
  return hasOwnSizes(support) ? ownWork(support, asked) : searchWork(support, asked);
}
