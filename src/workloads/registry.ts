import { basename } from 'node:path';
import { InputError } from '../errors.js';
import type { FilesOf } from './files.js';
import type { Workload } from './workload.js';

interface Entry {
  /** Stored in plan.json. */
  name: string;
  programs: string[];
  /** Loaded on demand, since every task pays for what it imports. */
  load: () => Promise<Workload>;
  loadFiles: () => Promise<FilesOf>;
}

const WORKLOADS: Entry[] = [
  {
    name: 'blast',
    programs: ['blastp', 'blastn', 'blastx', 'tblastn', 'tblastx'],
    load: async () => (await import('./blast/workload.js')).blast,
    loadFiles: async () => (await import('./blast/files.js')).blastFiles,
  },
  {
    name: 'diamond',
    programs: ['diamond'],
    load: async () => (await import('./diamond/workload.js')).diamond,
    loadFiles: async () => (await import('./diamond/files.js')).diamondFiles,
  },
];

export function workloadFor([tool = '']: string[]): Entry {
  const entry = WORKLOADS.find(({ programs }) => programs.includes(basename(tool)));
  if (entry) return entry;
  const known = WORKLOADS.flatMap(({ programs }) => programs).join(', ');
  throw new InputError(tool ? `hpcgen cannot split "${tool}"; it knows ${known}` : `no command to split; put one after "--", beginning with one of ${known}`);
}

export function workloadNamed(name: string): Entry {
  const entry = WORKLOADS.find(candidate => candidate.name === name);
  if (!entry) throw new InputError(`this run's workload, "${name}", needs a newer hpcgen`);
  return entry;
}
