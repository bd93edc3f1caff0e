import type { Tool } from '../../tool.js';

const PROGRAMS = ['hmmsearch', 'hmmscan', 'phmmer', 'nhmmer'];

export const hmmerTool: Tool = {
  name: 'hmmer',
  title: 'HMMER',
  programs: PROGRAMS,
  load: async () => (await import('./workload.js')).hmmer,
  loadFiles: async () => (await import('./files.js')).hmmerFiles,
  suites: [
    {
      name: 'hmmer',
      title: 'HMMER',
      programs: [...PROGRAMS, 'hmmpress'],
      versionArguments: ['-h'],
      // As in "# HMMER 3.3.2 (Nov 2020); http://hmmer.org/".
      version: /(?<=^# HMMER )\d\S*/m,
    },
  ],
  capacity: {
    examples: PROGRAMS,
    factsOf: async command => (await import('./capacity.js')).hmmerFacts(command),
  },
};
