import { basename } from 'node:path';
import { InputError } from '../errors.js';
import { bisulfiteTool } from './bisulfite/tool.js';
import { eachTool } from './each/tool.js';
import { demuxTool, pipelineTool } from './illumina/tool.js';
import { bowtie2Tool } from './reads/bowtie2/tool.js';
import { bwaMem2Tool, bwaTool } from './reads/bwa/tool.js';
import { minimap2Tool } from './reads/minimap2/tool.js';
import { blastTool } from './search/blast/tool.js';
import { diamondTool } from './search/diamond/tool.js';
import { hmmerTool } from './search/hmmer/tool.js';
import { indexTool, mapTool } from './suffix/tool.js';
import type { Suite, Tool } from './tool.js';

/** Help lists the tools in this order, and takes its examples from the first. */
const TOOLS: Tool[] = [
  blastTool,
  diamondTool,
  hmmerTool,
  bwaTool,
  bwaMem2Tool,
  bowtie2Tool,
  minimap2Tool,
  demuxTool,
  pipelineTool(allTools),
  bisulfiteTool,
  indexTool,
  mapTool,
  eachTool,
];

/** Adds a tool in this process alone, as a line in the list above does for every process. */
export function registerTool(tool: Tool): void {
  TOOLS.push(tool);
}

export function allTools(): readonly Tool[] {
  return TOOLS;
}

export function builtInTools(): Tool[] {
  return TOOLS.filter(tool => tool.loadUsage);
}

/** Each suite once. One that several tools need comes after the last of them. */
export function allSuites(): Suite[] {
  const suites = TOOLS.flatMap(tool => tool.suites ?? []);
  return suites.filter(
    (suite, at) => suites.findLastIndex(({ name }) => name === suite.name) === at,
  );
}

export function toolFor([program = '']: string[]): Tool {
  const tool = TOOLS.find(({ programs }) => programs.includes(basename(program)));
  if (tool) return tool;
  const known = TOOLS.flatMap(({ programs }) => programs).join(', ');
  if (program) throw new InputError(`hpcgen cannot split "${program}"; it knows ${known}`);
  throw new InputError(`no command to split; put one after "--", beginning with one of ${known}`);
}

export function toolNamed(name: string): Tool {
  const tool = TOOLS.find(candidate => candidate.name === name);
  if (!tool) throw new InputError(`this run's workload, "${name}", needs a newer hpcgen`);
  return tool;
}

/** An aligner's workload takes hpcgen's --sort among the command's own words. */
export function withSort(command: string[]): string[] {
  if (!toolFor(command).aligner) {
    throw new InputError(`--sort is for aligners, and ${basename(command[0]!)} is not an aligner`);
  }
  return [...command, '--sort'];
}
