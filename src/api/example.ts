// Made-up proteins to try hpcgen on. They are the same on every machine.
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../errors.js';
import { upTo } from '../numbers.js';
import { writeAtomically } from '../run-folder/atomic-write.js';

/** Each amino acid about as often, in a hundred, as in real proteins. */
const AMINO_ACIDS =
  'AAAAAAAACDDDDDEEEEEEEFFFFGGGGGGGHHIIIIIIKKKKKKLLLLLLLLLLMMNNNNPPPPPQQQQRRRRRR' +
  'SSSSSSSTTTTTVVVVVVVWYYY';
const FAMILIES = 2000;
const FAMILY_SIZE = 5;
const QUERIES = 100;
const MIN_LETTERS = 100;
const MAX_LETTERS = 600;
/** The largest share of a protein's letters that differs from its family's ancestor. */
const MAX_DIVERGENCE = 0.4;
const LINE = /.{1,60}/g;
const QUERY_FILE = 'queries.fa';
const DATABASE_FILE = 'proteins.fa';

export interface Example {
  files: { path: string; proteins: number }[];
  /** A command that searches one file against the other. */
  search: string[];
}

/** Numbers from 0 up to 1, by the "minimal standard" generator of Park and Miller. */
function seededRandom(): () => number {
  const modulus = 2 ** 31 - 1;
  let state = 1;
  return () => {
    state = (state * 48_271) % modulus;
    return state / modulus;
  };
}

/** The records of each file, by its name. Every query has five relatives in the database. */
function exampleRecords(): Record<string, string[]> {
  const random = seededRandom();
  const letter = (): string => AMINO_ACIDS[Math.floor(random() * AMINO_ACIDS.length)]!;
  const ancestors = upTo(FAMILIES).map(() => {
    const length = Math.floor(MIN_LETTERS + random() * (MAX_LETTERS - MIN_LETTERS));
    return upTo(length).map(letter);
  });
  const descendant = (name: string, family: number): string => {
    const divergence = random() * MAX_DIVERGENCE;
    const letters = ancestors[family]!.map(old => (random() < divergence ? letter() : old));
    const lines = letters.join('').match(LINE)!;
    return `>${name} made-up protein of family ${family + 1}\n${lines.join('\n')}\n`;
  };
  const proteins = upTo(FAMILIES * FAMILY_SIZE).map(number =>
    descendant(`protein${number + 1}`, Math.floor(number / FAMILY_SIZE)),
  );
  const queries = upTo(QUERIES).map(number => descendant(`query${number + 1}`, number));
  return { [QUERY_FILE]: queries, [DATABASE_FILE]: proteins };
}

/** It replaces no file of the user's. */
export function writeExample(folder: string): Example {
  const files = Object.entries(exampleRecords()).map(([name, records]) => ({
    path: join(folder, name),
    proteins: records.length,
    text: records.join(''),
  }));
  const missing = files.filter(({ path }) => !existsSync(path));
  for (const file of files) {
    if (missing.includes(file) || readFileSync(file.path, 'latin1') === file.text) continue;
    throw new InputError(
      `${file.path}: another file has that name. Name a new folder, as in "hpcgen example first"`,
    );
  }
  mkdirSync(folder, { recursive: true });
  for (const { path, text } of missing) writeAtomically(path, text);
  const inputs = ['-query', join(folder, QUERY_FILE), '-db', join(folder, DATABASE_FILE)];
  const output = ['-outfmt', '6', '-out', join(folder, 'hits.tsv')];
  return { files, search: ['blastp', ...inputs, ...output] };
}
