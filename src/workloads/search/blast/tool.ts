import type { Tool } from '../../tool.js';
import { NO_USAGE_REPORT } from './usage-report.js';

const PROGRAMS = ['blastp', 'blastn', 'blastx', 'tblastn', 'tblastx'];
/** Some installations leave these out, so doctor does not insist on them. */
const PROFILE_PROGRAMS = ['psiblast', 'rpsblast', 'rpstblastn'];
const DEBIAN_RPSBLAST = 'rpsblast+';

export const blastTool: Tool = {
  name: 'blast',
  title: 'BLAST',
  programs: [...PROGRAMS, ...PROFILE_PROGRAMS, DEBIAN_RPSBLAST],
  example: 'blastp -query q.fa -db nr -outfmt 6 -out hits.tsv',
  environment: NO_USAGE_REPORT,
  load: async () => (await import('./workload.js')).blast,
  loadFiles: async () => (await import('./files.js')).blastFiles,
  suites: [
    {
      name: 'blast',
      title: 'BLAST+',
      programs: [...PROGRAMS, 'makeblastdb', 'blastdbcmd', 'blast_formatter'],
      versionArguments: ['-version'],
      // As in "blastp: 2.12.0+".
      version: /^\S+: \d\S*$/m,
    },
  ],
  capacity: {
    examples: [...PROGRAMS, ...PROFILE_PROGRAMS],
    aliases: { megablast: ['blastn'] },
    factsOf: async command => (await import('./capacity.js')).blastFacts(command),
  },
};
