// Reads the files in which 10x Genomics lists the index sets of a kit, as CSV or JSON.
import * as z from 'zod';
import { causeOf, InputError } from '../../../errors.js';
import { excerpt } from '../../../printable.js';
import { wrongFile } from '../../../small-file.js';
import { keyOf, linesOf } from './csv-lines.js';
import { INDEX_FILE } from './text-files.js';

export type Workflow = 'a' | 'b';

export interface IndexSet {
  /** In capitals. */
  name: string;
  /** The file and, in CSV, the line. */
  place: string;
  /** A single-index set has four, and a dual-index set has one. */
  i7: string[];
  /** As the instruments of each workflow read it. */
  i5?: Record<Workflow, string>;
}

/** A set's cells, by the keys of their columns. */
type Columns = Partial<Record<string, string>>;

const OLIGOS_IN_SINGLE_SET = 4;
const MAX_CAUSE_CHARACTERS = 120;
const I7_KEY = 'indexi7';

const oligos = z.array(z.string());
const jsonSchema = z.union([
  z.array(z.tuple([z.string(), oligos])),
  z
    .record(z.string(), oligos.or(z.record(z.string(), z.string())))
    .transform(sets => Object.entries(sets)),
]);

function basesOf(text: string, name: string, place: string): string {
  const bases = text.trim().toUpperCase();
  if (/^[ACGT]+$/.test(bases)) return bases;
  throw new InputError(
    `${place}: expected the bases of an index for ${excerpt(name)}, got "${excerpt(text)}"; ` +
      `${INDEX_FILE.fix}`,
  );
}

function singleSet(name: string, cells: string[], place: string): IndexSet {
  const i7 = cells.map(cell => basesOf(cell, name, place));
  // With fewer, some of a sample's reads would be undetermined without any error.
  const isWhole =
    i7.length === OLIGOS_IN_SINGLE_SET && i7.every(({ length }) => length === i7[0]!.length);
  if (isWhole) return { name: name.trim().toUpperCase(), place, i7 };
  const expected =
    'four indexes of the same length, or a heading with index(i7) above dual indexes';
  throw new InputError(`${place}: ${excerpt(name)}: expected ${expected}; ${INDEX_FILE.fix}`);
}

function dualSet(name: string, columns: Columns, place: string): IndexSet {
  function column(title: string): string {
    const cell = columns[keyOf(title)];
    if (cell) return basesOf(cell, name, place);
    throw new InputError(`${place}: ${excerpt(name)} has no ${title}; ${INDEX_FILE.fix}`);
  }
  const i7 = [column('index(i7)')];
  const i5 = { a: column('index2_workflow_a(i5)'), b: column('index2_workflow_b(i5)') };
  if (i5.a.length !== i5.b.length) {
    throw new InputError(
      `${place}: the two forms of the i5 of ${excerpt(name)} differ in length; ${INDEX_FILE.fix}`,
    );
  }
  return { name: name.trim().toUpperCase(), place, i7, i5 };
}

function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const cause = excerpt(causeOf(error).replace(/\s+/g, ' '), MAX_CAUSE_CHARACTERS);
    throw wrongFile(file, INDEX_FILE, `this is not valid JSON (${cause})`);
  }
}

function setsInJson(text: string, file: string): IndexSet[] {
  const { data } = jsonSchema.safeParse(parseJson(text, file));
  if (!data) throw wrongFile(file, INDEX_FILE, 'this JSON does not list names with their indexes');
  return data.map(([name, value]) => {
    if (Array.isArray(value)) return singleSet(name, value, file);
    const columns = Object.entries(value).map(([title, cell]) => [keyOf(title), cell] as const);
    return dualSet(name, Object.fromEntries(columns), file);
  });
}

/** Dual indexes come under a heading. Single indexes need none. */
function setsInCsv(text: string, file: string): IndexSet[] {
  const sets: IndexSet[] = [];
  let keys: string[] | undefined;
  for (const { line, cells } of linesOf(text, file, /^.*(\bSI-|[ACGT]{8}).*$/im)) {
    const place = `${file}:${line}`;
    const [first = '', ...others] = cells.filter(Boolean);
    const sequences = cells.filter(cell => /^[ACGT]{4,}$/i.test(cell));
    if (cells.some(cell => keyOf(cell) === I7_KEY)) keys = cells.map(keyOf);
    // Titles, headings and comments. A sample that names a set which is left out gets an error.
    if (sequences.length === 0) continue;
    if (keys && sequences.length !== OLIGOS_IN_SINGLE_SET) {
      const columns: Columns = Object.fromEntries(keys.map((key, at) => [key, cells[at]]));
      sets.push(dualSet(columns.indexname || first, columns, place));
    } else {
      sets.push(singleSet(first, others, place));
    }
  }
  return sets;
}

export function parseIndexFile(text: string, file: string): IndexSet[] {
  const isJson = /^\s*[[{]/.test(text);
  const sets = isJson ? setsInJson(text, file) : setsInCsv(text, file);
  if (sets.length === 0) throw wrongFile(file, INDEX_FILE, 'this file lists no set');
  return sets;
}
