import type { Tool } from '../tool.js';
import { RUN_OPTIONS } from './size-options.js';

export const demuxTool: Tool = {
  name: 'demux',
  title: 'demux',
  programs: ['demux'],
  load: async () => (await import('./workload.js')).illuminaWorkload([]),
  loadFiles: async () => (await import('./files.js')).illuminaFiles([]),
  loadUsage: async () => (await import('./usage.js')).DEMUX,
  capacity: {
    examples: ['demux'],
    searchOptions: ['queries'],
    ownOptions: RUN_OPTIONS,
    loadSizing: async () => (await import('./capacity.js')).illuminaSizing([]),
  },
};

/** The pipeline runs any aligner among `tools` that has options for short reads. */
export function pipelineTool(tools: () => readonly Tool[]): Tool {
  const aligners = (): Tool[] => tools().filter(tool => tool.aligner?.shortReadOptions);
  return {
    name: 'pipeline',
    title: 'pipeline',
    programs: ['pipeline'],
    load: async () => (await import('./workload.js')).illuminaWorkload(aligners()),
    loadFiles: async () => (await import('./files.js')).illuminaFiles(aligners()),
    loadUsage: async () => (await import('./usage.js')).pipelineUsage(aligners()),
    capacity: {
      examples: ['pipeline'],
      searchOptions: ['queries', 'db-letters'],
      ownOptions: RUN_OPTIONS,
      loadSizing: async () => (await import('./capacity.js')).illuminaSizing(aligners()),
    },
  };
}
