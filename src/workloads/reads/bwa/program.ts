import type { Program } from '../program.js';

export const BWA: Program = {
  executable: 'bwa',
  versionArguments: [],
  version: /Version: \d.*/,
  newestTested: '0.7.18',
};

export const BWA_MEM2: Program = {
  executable: 'bwa-mem2',
  versionArguments: ['version'],
  // Its launcher first says which of its builds it starts.
  version: /^\d+\.\d.*/m,
  newestTested: '2.2.1',
};
