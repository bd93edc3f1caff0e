import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../errors.js';
import { copySequences, type Queries, QUERY_COPY } from '../search/queries.js';
import type { PlanRequest } from '../workload.js';
import type { DiamondCommand } from './command.js';

export interface DiamondQueries extends Queries {
  /** The user's own files, if the one task reads those rather than the run's copy. */
  ownFiles?: string[];
}

export async function readQueries(command: DiamondCommand, request: PlanRequest): Promise<DiamondQueries> {
  const { queries: molecule, needsOwnQueries } = command;
  // DIAMOND reads a gap in a protein, and an X in DNA, as an unknown residue. Dropping one would shift the coordinates.
  const reading = { molecule, expectation: `${command.name} takes ${molecule} queries`, extraLetters: molecule === 'protein' ? '-' : 'X', skipsEmptyRecords: true };
  const read = (name: string): Promise<Queries> => copySequences(name, QUERY_COPY, reading, request);
  if (!needsOwnQueries) return read(command.value('query') ?? '-');

  const scans: Queries[] = [];
  for (const name of command.has('query') ? command.values('query') : ['-']) scans.push(await read(name));
  if (scans.length === 0 || scans.some(({ inputs }) => inputs.length === 0)) throw new InputError(`${needsOwnQueries}, so the queries cannot come from a pipe; name a file with --query`);
  rmSync(join(request.draftFolder, QUERY_COPY));
  const inputs = scans.flatMap(scan => scan.inputs).map(input => ({ ...input, copied: false }));
  return { ...scans[0]!, notes: [], inputs, ownFiles: inputs.map(({ path }) => path) };
}
