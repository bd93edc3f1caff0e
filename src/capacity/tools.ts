// The tool that a capacity report is about. The registry says what each tool costs.
import { basename } from 'node:path';
import { InputError } from '../errors.js';
import { alternatives } from '../words.js';
import { allTools, toolFor } from '../workloads/registry.js';
import type { CapacitySupport, OwnCapacity } from '../workloads/tool.js';

const examples = (): string[] => allTools().flatMap(tool => tool.capacity?.examples ?? []);

export const defaultTool = (): string => examples()[0]!;

/** What --tool takes, for help and errors. */
export function describeTools(): string {
  return alternatives(examples().map(words => (words.includes(' ') ? `"${words}"` : words)));
}

export function capacitySupportFor(command: string[]): CapacitySupport {
  const { capacity } = toolFor(command);
  if (capacity) return capacity;
  throw new InputError(
    `capacity does not support ${command[0]}; ` +
      'use "hpcgen plan", which predicts its time and submits nothing',
  );
}

export function hasOwnSizes(support: CapacitySupport): support is OwnCapacity {
  return 'loadSizing' in support;
}

export interface OwnOption {
  name: string;
  help: string;
  /** The titles of the tools that take it. */
  tools: string[];
}

/** The options that tools add to `capacity`, each once. */
export function ownOptions(): OwnOption[] {
  const options = new Map<string, OwnOption>();
  for (const { title, capacity } of allTools()) {
    if (!capacity || !hasOwnSizes(capacity)) continue;
    for (const [name, help] of Object.entries(capacity.ownOptions ?? {})) {
      if (!options.has(name)) options.set(name, { name, help, tools: [] });
      options.get(name)!.tools.push(title);
    }
  }
  return [...options.values()];
}

/** --tool as a command without its files. */
export function commandOfTool(text: string): string[] {
  const [program = '', ...rest] = text.trim().split(/\s+/);
  const name = basename(program).toLowerCase();
  for (const { programs, capacity } of allTools()) {
    if (!capacity) continue;
    const { aliases = {}, defaultMode } = capacity;
    if (Object.hasOwn(aliases, name)) return [...aliases[name]!, ...rest];
    if (!programs.includes(name)) continue;
    const lacksMode = rest.length === 0 || rest[0]!.startsWith('-');
    const mode = lacksMode && defaultMode ? [defaultMode] : [];
    return [program.includes('/') ? program : name, ...mode, ...rest];
  }
  throw new InputError(`--tool: expected ${describeTools()}, got ${JSON.stringify(text)}`);
}
