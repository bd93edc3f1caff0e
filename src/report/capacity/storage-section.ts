import { describeBytes } from '../../words.js';
import type { Section } from '../description.js';
import { capitalised } from '../quantities.js';
import type { Capacity } from './analyse.js';
import type { Question } from './question.js';

function row(what: string, where: string, bytes: number | null): string[] {
  return [what, where, bytes === null ? 'not estimated' : describeBytes(bytes)];
}

export function storageSection({ answer }: Capacity, { wording, problem }: Question): Section {
  const { databaseBytes, runFolderBytes, outputBytes, nodeScratchBytes } = answer.storage;
  const rows = [
    row('Output', 'Shared storage', outputBytes),
    row('Temporary files in the run folder', 'Shared storage, until the run ends', runFolderBytes),
    row('Scratch space', "Each node's own disk, while tasks run", nodeScratchBytes),
  ];
  if (wording.database) {
    rows.unshift(row(capitalised(wording.database), 'Shared storage', databaseBytes));
  }

  const points: string[] = [];
  if (problem.costs.hits) {
    points.push(
      'The output and the temporary files are sized as if every query had the maximum number ' +
        'of hits, each of a typical size. With fewer hits, they are smaller.',
    );
  }
  if (outputBytes === null) {
    points.push('hpcgen has no estimate of what this tool writes. Measure it on a small run.');
  }
  points.push(`Not included: logs, and ${wording.inputs}.`);
  const table = { headings: ['What', 'Where', 'Size'], rows, wordColumns: [0, 1] };
  return { title: 'Storage', table, points };
}
