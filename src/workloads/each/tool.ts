import type { Tool } from '../tool.js';

export const eachTool: Tool = {
  name: 'each',
  title: 'each',
  programs: ['each'],
  load: async () => (await import('./workload.js')).each,
  loadFiles: async () => (await import('./files.js')).eachFiles,
  loadUsage: async () => (await import('./usage.js')).USAGE,
  calibratesOnFirstRecords: true,
  capacity: {
    examples: [],
    searchOptions: [],
    loadSizing: async () => (await import('./capacity.js')).eachSizing,
  },
};
