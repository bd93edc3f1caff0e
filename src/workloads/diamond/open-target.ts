import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { causeOf, InputError } from '../../errors.js';
import { type Dmnd, readDmnd, type TaxonomyPart } from '../../formats/dmnd.js';
import type { PlanRequest } from '../workload.js';
import type { DiamondCommand } from './command.js';
import { dmndTarget } from './dmnd-target.js';
import { fastaTarget } from './fasta-target.js';
import { TAXONOMY_COLUMNS } from './output-formats.js';
import type { Target } from './target.js';

/** As DIAMOND does, prefers NAME.dmnd to NAME. */
function findDatabase(name: string, workingDirectory: string): string {
  const given = resolve(workingDirectory, name);
  const path = !given.endsWith('.dmnd') && existsSync(`${given}.dmnd`) ? `${given}.dmnd` : given;
  if (!existsSync(path) && ['pin', 'pal'].some(ending => existsSync(`${given}.${ending}`))) {
    throw new InputError(`${name}: a BLAST database, but hpcgen gives DIAMOND only .dmnd and FASTA files; write it as FASTA with blastdbcmd -entry all`);
  }
  try {
    accessSync(path, constants.R_OK);
  } catch (error) {
    throw new InputError(`${name}: cannot read the database: ${causeOf(error)}; --db takes a FASTA file, or a .dmnd file with or without its ending`);
  }
  if (!statSync(path).isFile()) throw new InputError(`${name}: the database must be an ordinary file, since every task reads it`);
  return path;
}

function requireTaxonomy(command: DiamondCommand, name: string, present: Partial<Dmnd['taxonomy']>): void {
  const needs: [who: string, parts: TaxonomyPart[] | undefined][] = [
    [`--outfmt ${command.formatName}`, command.format.taxonomy],
    ...command.options.map(({ flag, rule }): [string, TaxonomyPart[] | undefined] => [flag, rule.taxonomy]),
    ...command.columns.map((column): [string, TaxonomyPart[] | undefined] => [`the column ${column}`, TAXONOMY_COLUMNS.get(column)]),
  ];
  for (const [who, parts = []] of needs) {
    if (parts.every(part => present[part])) continue;
    throw new InputError(`${name}: lacks the taxonomy that ${who} needs; build it with diamond makedb ${parts.map(part => `--${part}`).join(' ')}`);
  }
}

export async function openTarget(command: DiamondCommand, version: string, request: PlanRequest): Promise<Target> {
  const name = command.value('db')!;
  const path = findDatabase(name, request.workingDirectory);
  const database = readDmnd(path);
  requireTaxonomy(command, name, database?.taxonomy ?? {});
  return database ? dmndTarget(database, name, request) : fastaTarget({ path, name }, command, version, request);
}
