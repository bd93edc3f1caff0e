import { InputError } from '../../../errors.js';
import { excerpt } from '../../../printable.js';
import { upTo } from '../../../numbers.js';
import { keyOf, type Line, linesOf } from './csv-lines.js';

export interface SheetRow {
  line: number;
  id: string;
  name: string;
  project: string;
  /** Empty for every lane. */
  lanes: number[];
  /** As written, in capitals. */
  indexes: [string, string];
  /** The name of the 10x Genomics set that the indexes came from. */
  indexSet?: string;
  /** Columns that override a setting for this sample, by the setting's key. */
  settings: Partial<Record<string, string>>;
}

export interface SampleSheet {
  name: string;
  /** 2 is BCL Convert's, and 1 bcl2fastq's. */
  version: 1 | 2;
  /** By key, which is in small letters and digits only. */
  settings: Map<string, { name: string; value: string; line: number }>;
  rows: SheetRow[];
  /** The files in which names of index sets were looked up. */
  indexFiles?: string[];
}

export function rowsInLane({ rows }: SampleSheet, lane: number): SheetRow[] {
  return rows.filter(({ lanes }) => lanes.length === 0 || lanes.includes(lane));
}

/** The settings that a sample may also have in a column. */
const OVERRIDES = [
  'overridecycles',
  'adapterread1',
  'adapterread2',
  'adapterbehavior',
  'adapterstringency',
  'barcodemismatchesindex1',
  'barcodemismatchesindex2',
];

const SIMPLE_KEYS = ['lane', 'sample', 'index'];
const HEADING = /^.*(sample[ _]?id|lane\W+sample\W+index).*$/im;

/** Numbers and ranges, such as "1+3-4", or "*" for every lane. */
function lanesOf(text: string, place: string): number[] {
  if (text === '*') return [];
  const parts = text.split(/[\s+,;]+/).filter(Boolean);
  return parts.flatMap(part => {
    const range = /^(\d{1,3})(?:-(\d{1,3}))?$/.exec(part);
    const first = Number(range?.[1]);
    const last = Number(range?.[2] ?? first);
    if (!range || first < 1 || last < first) {
      throw new InputError(`${place}: expected a lane's number, got "${excerpt(text)}"`);
    }
    return upTo(last - first + 1).map(at => first + at);
  });
}

function indexesOf(firstCell: string, secondCell: string): SheetRow['indexes'] {
  const basesOf = (cell: string): string => cell.toUpperCase().replace(/^(NOINDEX|NA)$/, '');
  const first = basesOf(firstCell);
  const second = basesOf(secondCell);
  // Older sheets hold both indexes in one cell.
  const both = /^([ACGTN]+)[-+]([ACGTN]+)$/.exec(first);
  if (both && !second) return [both[1]!, both[2]!];
  return [first, second];
}

/** `keys` are those of the heading's columns. */
function rowOf({ line, cells }: Line, keys: string[], name: string): SheetRow {
  const place = `${name}:${line}`;
  const cell = (...columns: string[]): string =>
    columns.map(key => cells[keys.indexOf(key)]).find(Boolean) ?? '';
  const hasExtraCells = cells.slice(keys.length).some(Boolean);
  if (hasExtraCells && keys.findLast(Boolean) !== 'description') {
    throw new InputError(
      `${place}: more cells than the heading has; put a name with a comma in quotes`,
    );
  }
  const id = cell('sampleid', 'samplename');
  if (!id) throw new InputError(`${place}: this sample has no Sample_ID`);
  // "na" marks a setting that does not apply. For an adapter it means that there is none.
  const applies = (key: string): boolean =>
    key.startsWith('adapterread') || !/^na$/i.test(cell(key));
  const overridden = OVERRIDES.filter(key => cell(key) && applies(key));
  return {
    line,
    id,
    name: cell('samplename') || id,
    project: cell('sampleproject', 'project'),
    lanes: lanesOf(cell('lane'), place),
    indexes: indexesOf(cell('index', 'index1'), cell('index2')),
    settings: Object.fromEntries(overridden.map(key => [key, cell(key)])),
  };
}

function rowsOf([heading, ...lines]: Line[], name: string): SheetRow[] {
  if (!heading) return [];
  const keys = heading.cells.map(keyOf);
  // The simple sheet of 10x Genomics has the heading Lane,Sample,Index.
  const isSimple = !keys.includes('sampleid') && SIMPLE_KEYS.every(key => keys.includes(key));
  if (isSimple) keys[keys.indexOf('sample')] = 'sampleid';
  if (!keys.includes('sampleid')) {
    throw new InputError(
      `${name}:${heading.line}: the samples' heading has no Sample_ID column; ` +
        `it begins "${excerpt(heading.cells.join(','))}"`,
    );
  }
  return lines.map(line => rowOf(line, keys, name));
}

/** By the key of each [Title]. Lines before the first title have the empty key. */
function sectionsOf(text: string, name: string): Map<string, Line[]> {
  let section: Line[] = [];
  const sections = new Map([['', section]]);
  for (const line of linesOf(text, name, HEADING)) {
    const title = /^\[(.*)\]$/.exec(line.cells[0]!)?.[1];
    if (title === undefined) {
      section.push(line);
      continue;
    }
    const key = keyOf(title);
    if (sections.has(key) && /^(bclconvert)?data$/.test(key)) {
      throw new InputError(`${name}:${line.line}: a second [${excerpt(title)}] section; keep one`);
    }
    section = sections.get(key) ?? [];
    sections.set(key, section);
  }
  return sections;
}

function settingsOf(sections: Map<string, Line[]>): SampleSheet['settings'] {
  const settings: SampleSheet['settings'] = new Map();
  const lines = ['settings', 'bclconvertsettings'].flatMap(key => sections.get(key) ?? []);
  for (const { line, cells } of lines) {
    const [name = '', ...values] = cells;
    const key = keyOf(name);
    // Where ";" separates the cells, it has cut OverrideCycles too, unless that was quoted.
    const separator = key === 'overridecycles' ? ';' : '+';
    const value = values.filter(Boolean).join(separator);
    if (value) settings.set(key, { name, value, line });
  }
  return settings;
}

export function parseSampleSheet(text: string, name: string): SampleSheet {
  const sections = sectionsOf(text, name);
  const untitled = sections.size === 1 ? sections.get('') : undefined;
  const data = sections.get('bclconvertdata') ?? sections.get('data') ?? untitled;
  if (!data?.length) {
    throw new InputError(
      `${name}: no samples; a sample sheet lists them under [Data] or [BCLConvert_Data]`,
    );
  }
  const settings = settingsOf(sections);
  const version = sections.has('bclconvertdata') || settings.has('overridecycles') ? 2 : 1;
  return { name, version, settings, rows: rowsOf(data, name) };
}
