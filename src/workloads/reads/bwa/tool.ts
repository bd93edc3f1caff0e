import type { AlignerSupport } from '../../tool.js';
import { externalAlignerTool } from '../aligner-tool.js';
import { BWA, BWA_MEM2 } from './program.js';

const SHARED: Omit<AlignerSupport, 'load'> = {
  mode: 'mem',
  fileWords: (reference, reads) => [reference, ...reads],
};

export const bwaTool = externalAlignerTool(BWA, {
  ...SHARED,
  load: async () => (await import('./aligner.js')).bwa,
  shortReadOptions: [],
  stream: { inputWords: ['-'], interleavedOption: '-p' },
});

export const bwaMem2Tool = externalAlignerTool(BWA_MEM2, {
  ...SHARED,
  load: async () => (await import('./aligner.js')).bwaMem2,
});
