import type { Wording } from '../report/capacity/question.js';
import { describeCount, orAssumed } from '../report/quantities.js';
import type { Sizes } from '../run-folder/plan-schema.js';
import { counted, describeBytes, grouped } from '../words.js';
import type { SizeOptions } from './sizes.js';

/** An option that is left out is assumed, if the other option of its pair is given. */
function assumedSizes(options: SizeOptions): Record<'queries' | 'letters' | 'db', boolean> {
  const has = (name: keyof SizeOptions): boolean => options[name] !== undefined;
  return {
    queries: has('query-letters') && !has('queries'),
    letters: has('queries') && !has('query-letters'),
    db: has('db-size') && !has('db-letters'),
  };
}

export function searchWording(tool: string, sizes: Sizes, options: SizeOptions): Wording {
  const assumed = assumedSizes(options);
  const exactQueries = counted(sizes.queries, 'query', 'queries');
  const queries = orAssumed(describeCount(sizes.queries, 'query', 'queries'), assumed.queries);
  const letters = orAssumed(describeCount(sizes.queryLetters, 'letter'), assumed.letters);
  const dbLetters = orAssumed(describeCount(sizes.dbLetters, 'letter'), assumed.db);
  const dbSize = describeBytes(sizes.dbBytes);
  return {
    subject: `${tool}, ${exactQueries} against ${dbSize} of database`,
    purpose: `search ${queries} (${letters}) against a database of ${dbLetters} with ${tool}`,
    sizes:
      `The search has ${exactQueries} with ${grouped(sizes.queryLetters)} letters in total. ` +
      `The database has ${grouped(sizes.dbLetters)} letters, and takes ${dbSize} when formatted.`,
    inputs: 'the query file and its copy in the run folder',
    database: 'database',
    untimed: ['formatting the database'],
  };
}

export function alignmentWording(tool: string, sizes: Sizes, options: SizeOptions): Wording {
  const assumed = assumedSizes(options);
  const reads = describeCount(sizes.queries, 'read');
  const bases = orAssumed(describeCount(sizes.queryLetters, 'base'), assumed.letters);
  const dbBases = describeCount(sizes.dbLetters, 'base');
  return {
    subject: `${tool}, ${reads} against a reference of ${dbBases}`,
    purpose:
      `align ${orAssumed(reads, assumed.queries)} (${bases}) ` +
      `to a reference of ${orAssumed(dbBases, assumed.db)} with ${tool}`,
    sizes:
      `The input has ${counted(sizes.queries, 'read')} with ${grouped(sizes.queryLetters)} ` +
      `bases in total. The reference has ${grouped(sizes.dbLetters)} bases, ` +
      `and its index takes ${describeBytes(sizes.dbBytes)}.`,
    inputs: 'the read files',
    database: 'reference index',
    untimed: ['building the reference index'],
  };
}
