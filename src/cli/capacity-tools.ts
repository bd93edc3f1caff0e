import { basename } from 'node:path';
import { InputError } from '../errors.js';
import type { Molecule } from '../formats/alphabet.js';
import { BlastCommand } from '../workloads/blast/command.js';
import { blastCosts } from '../workloads/blast/costs.js';
import { DiamondCommand } from '../workloads/diamond/command.js';
import { diamondCosts } from '../workloads/diamond/costs.js';
import { workloadFor } from '../workloads/registry.js';
import type { ToolCosts } from '../workloads/search/costs.js';

/** What a capacity report needs to know of a tool, which need not be installed. */
export interface ToolFacts {
  queries: Molecule;
  subjects: Molecule;
  costs: (longestQueryLetters: number) => ToolCosts;
  /** Queries are cut only between batches of this many letters. */
  uncutLetters?: number;
  /** The command that searches these files. */
  commandFor: (query: string, db: string) => string[];
}

export function toolFacts(words: string[]): ToolFacts {
  if (workloadFor(words).name === 'diamond') {
    const command = new DiamondCommand([...words.slice(0, 2), '--db', 'unread', ...words.slice(2)]);
    return { queries: command.queries, subjects: 'protein', costs: () => diamondCosts(command), commandFor: (query, db) => [...words, '--query', query, '--db', db] };
  }
  const command = new BlastCommand(words);
  const { queries, subjects, batchLetters } = command.program;
  const format = command.has('outfmt') ? [] : ['-outfmt', '6'];
  // BLAST ignores -num_threads with -subject.
  const threading = command.has('subject') ? { ignoresThreads: true } : {};
  return {
    queries,
    subjects,
    costs: longestQueryLetters => ({ ...blastCosts(command.name, command.value('task'), longestQueryLetters), ...threading }),
    uncutLetters: command.linksHsps ? batchLetters : undefined,
    commandFor: (query, db) => [...words, '-query', query, '-db', db, ...format],
  };
}

/** --tool as a command without its files. */
export function toolWords(tool: string): string[] {
  const words = tool.trim().replace(/^diamond[-_](?=blast)/i, 'diamond ').split(/\s+/);
  const name = basename(words[0]!).toLowerCase();
  if (name === 'megablast') return ['blastn', ...words.slice(1)];
  if (!/^(blast[pnx]|tblast[nx]|diamond)$/.test(name)) {
    throw new InputError(`--tool: expected blastp, blastn, blastx, tblastn, tblastx, "diamond blastp" or "diamond blastx", got ${JSON.stringify(tool)}`);
  }
  const mode = name === 'diamond' && (words[1] ?? '-').startsWith('-') ? ['blastp'] : [];
  return [words[0]!.includes('/') ? words[0]! : name, ...mode, ...words.slice(1)];
}
