import { builtInTools } from '../workloads/registry.js';

/**
 * Prints a built-in tool's help, for "hpcgen NAME --help" or "hpcgen run -- NAME --help". Returns
 * whether it did.
 */
export async function showBuiltIn(args: string[]): Promise<boolean> {
  const isFirst = builtInTools().some(builtIn => builtIn.name === args[0]);
  const [name, ...words] = isFirst ? args : args.slice(args.indexOf('--') + 1);
  const tool = builtInTools().find(builtIn => builtIn.name === name);
  if (!tool) return false;
  // A second "--" begins the user's own command.
  const own = words.includes('--') ? words.slice(0, words.indexOf('--')) : words;
  if (!own.some(word => word === '--help' || word === '-h')) return false;
  const { helpText } = await import('../workloads/reads/built-in-command.js');
  console.log(helpText(await tool.loadUsage!()));
  return true;
}
