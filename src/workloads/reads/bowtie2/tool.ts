import { externalAlignerTool } from '../aligner-tool.js';
import { BOWTIE2 } from './program.js';

export const bowtie2Tool = externalAlignerTool(BOWTIE2, {
  load: async () => (await import('./aligner.js')).bowtie2,
  loadSummaries: async () => (await import('./summary.js')).addSummaries,
  fileWords(reference, [first, second]) {
    const reads = second ? ['-1', first!, '-2', second] : ['-U', first!];
    return ['-x', reference, ...reads];
  },
  shortReadOptions: [],
  stream: { inputWords: ['-U', '-'] },
});
