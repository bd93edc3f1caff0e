import { basename } from 'node:path';
import { InputError } from '../errors.js';
import type { FilesOf } from './files.js';
import type { Aligner } from './reads/aligner.js';
import type { Workload } from './workload.js';

interface Entry {
  /** Stored in plan.json. */
  name: string;
  programs: string[];
  /** Loaded on demand, since every task pays for what it imports. */
  load: () => Promise<Workload>;
  loadFiles: () => Promise<FilesOf>;
  loadAligner?: () => Promise<Aligner>;
}

function alignerEntry(name: string, loadAligner: () => Promise<Aligner>, versionArguments?: string[]): Entry {
  return {
    name,
    programs: [name],
    load: async () => (await import('./reads/workload.js')).readsWorkload(await loadAligner(), versionArguments),
    loadFiles: async () => (await import('./reads/files.js')).readsFiles(await loadAligner()),
    loadAligner,
  };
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
  alignerEntry('bwa', async () => (await import('./reads/aligners/bwa.js')).bwa),
  alignerEntry('bowtie2', async () => (await import('./reads/aligners/bowtie2.js')).bowtie2, ['--version']),
  alignerEntry('minimap2', async () => (await import('./reads/aligners/minimap2.js')).minimap2, ['--version']),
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

/** An aligner's workload takes hpcgen's --sort among the command's own words. */
export function withSort(command: string[]): string[] {
  if (!workloadFor(command).loadAligner) throw new InputError(`--sort is for aligners, and ${basename(command[0]!)} is none`);
  return [...command, '--sort'];
}
