import type { Restrictions } from '../search/constraints.js';
import type { DiamondCommand } from './command.js';
import type { Treatment } from './options.js';
import { PAIR_COLUMNS, TAXONOMY_COLUMNS } from './output-formats.js';

const FILTERS = ['id', 'approx-id', 'query-cover', 'subject-cover'];

function optionTreated({ options }: DiamondCommand, treatment: Treatment): string | undefined {
  const option = options.find(({ rule }) => rule.treatment === treatment);
  return option && `${option.flag} ${option.rule.why}`;
}

function againstQuerySplit(command: DiamondCommand): string | undefined {
  if (command.format.join === 'none') return `results in --outfmt ${command.formatName} cannot be joined`;
  if (command.columns.includes('qnum')) return 'the column qnum counts the queries of one search';
  return command.needsOwnQueries ?? optionTreated(command, 'one task');
}

function againstDatabaseSplit(command: DiamondCommand): string | undefined {
  if (command.format.join !== 'table') return `only tabular hits can be merged, not those of --outfmt ${command.formatName}`;
  const column = command.columns.find(name => !PAIR_COLUMNS.has(name));
  if (column) return `the column ${column} ${TAXONOMY_COLUMNS.has(column) ? 'needs the taxonomy, which database segments lack' : 'may depend on the whole database'}`;
  if (command.number('unal')) return '--unal 1 needs to know whether a query has a hit anywhere in the database';
  const top = command.number('top');
  if (top !== undefined && top >= 100) return `--top ${top} means different things to different versions of DIAMOND`;
  const filter = FILTERS.find(name => command.has(name));
  if (top !== undefined && filter) return `--top measures from the best hit, even one that --${filter} then drops`;
  return optionTreated(command, 'queries');
}

export function restrictionsOf(command: DiamondCommand, identical = false): Restrictions {
  const queries = againstQuerySplit(command) ?? (identical ? '--identical needs a single task, since any split can change a few of DIAMOND\'s rows' : undefined);
  return { queries, database: queries ?? againstDatabaseSplit(command) };
}
