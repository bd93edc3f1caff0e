import { alignerTool, builtInReadWords } from '../reads/aligner-tool.js';
import type { AlignerSupport, Tool } from '../tool.js';

export const indexTool: Tool = {
  name: 'index',
  title: 'index',
  programs: ['index'],
  load: async () => (await import('./workloads.js')).index,
  loadFiles: async () => (await import('./index-command.js')).indexFiles,
  loadUsage: async () => (await import('./index-command.js')).USAGE,
  capacity: {
    examples: ['index'],
    searchOptions: ['db-letters'],
    loadSizing: async () => (await import('./capacity.js')).indexSizing,
  },
};

const mapper: AlignerSupport = {
  load: async () => (await import('./aligner.js')).map,
  fileWords: (reference, reads) => ['--index', reference, ...builtInReadWords(reads)],
  shortReadOptions: ['--errors', '4'],
  stream: { inputWords: ['--reads', '-'] },
};

export const mapTool: Tool = {
  ...alignerTool('map', mapper, 'map --errors E'),
  load: async () => (await import('./workloads.js')).map,
  loadUsage: async () => (await import('./aligner.js')).USAGE,
};
