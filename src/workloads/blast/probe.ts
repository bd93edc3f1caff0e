// BLAST is the judge of its own options: a search of one short sequence finds a bad one before any job is queued.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../errors.js';
import { askTool, type Surroundings, toolCall, type ToolResult, withTemporaryFolder } from '../tool.js';
import { argumentsOf, type BlastCommand, type Option } from './command.js';
import type { DatabasePaths } from './database-paths.js';
import type { Target } from './target.js';

const SAMPLES = {
  protein: 'MKTAYIAKQRQISFVKSHFSRQLEERLGLIEVQAPILSRVGDGTQDNLSGAEKAVQVKVKALPDAQFEVV',
  nucleotide: 'ATGAAAACCGCGTATATTGCGAAACAGCGCCAGATTAGCTTTGTGAAAAGCCATTTTAGCCGCCAGCTGGAAGAACGCCTGGGCCTGATT',
};
/** The samples are too short for these, and a probe must write nothing. */
const NOT_FOR_SAMPLES = ['query_loc', 'subject_loc', 'export_search_strategy'];
const TAXONOMY_NAME_COLUMN = /\b(s(sci|com|blast)names?|sskingdoms?)\b/;

/** The line that identifies this BLAST, such as "blastp: 2.12.0+". */
export async function blastVersion(command: BlastCommand, surroundings: Surroundings): Promise<string> {
  const { stdout, stderr } = await askTool(command.executable, ['-version'], surroundings);
  const line = /^\S+: \d\S*$/m.exec(stdout)?.[0];
  if (!line) throw new InputError(`${toolCall(command.executable, surroundings)} -version: expected a BLAST+ version, got: ${stdout || stderr}`);
  if (surroundings.cluster.commandPrefix && !stdout.startsWith(line)) {
    throw new InputError(`commandPrefix prints ${JSON.stringify(stdout.split('\n')[0])} on standard output, where it would become part of BLAST's results; silence it, or send it to standard error`);
  }
  return line;
}

function refuseIfRejected({ failed, stderr }: ToolResult, command: BlastCommand): void {
  if (!failed) return;
  // BLAST prints its whole usage before the complaint, and the complaint twice.
  const lines = stderr.trim().split('\n');
  const complaint = lines.slice(Math.max(0, lines.findIndex(line => /error/i.test(line)))).filter(line => line.trim() && !line.includes('(CArgException'));
  throw new InputError(`${command.name} rejects this command: ${complaint.join('\n').replace(/^Error: /, '') || lines.at(-1)}`);
}

/**
 * Without gapped statistics from its tables, blastn works them out for each strand of each query. The two strands'
 * e-values then differ in the last bit, which decides between equal hits and which no output format shows.
 */
function ranksByStrand(archive: string): boolean {
  return /lambda \{ (-1|\d{8,}), [^}]*\},\n.*\n.*\n +gapped TRUE/.test(archive);
}

export async function checkOptions(command: BlastCommand, options: Option[], surroundings: Surroundings): Promise<{ ranksByStrand: boolean }> {
  for (const name of ['num_threads', 'mt_mode']) {
    if (!/^\d+$/.test(command.value(name) ?? '1')) throw new InputError(`-${name}: expected a whole number, got "${command.value(name)}"`);
  }
  const kept = options.filter(({ name, rule }) => !rule.database && !NOT_FOR_SAMPLES.includes(name));
  const archive = await withTemporaryFolder(async folder => {
    const [query, subject] = [join(folder, 'query.fa'), join(folder, 'subject.fa')];
    writeFileSync(query, `>query\n${SAMPLES[command.program.queries]}\n`);
    writeFileSync(subject, `>subject\n${SAMPLES[command.program.subjects]}\n`);
    const search = (format: string): Promise<ToolResult> =>
      askTool(command.executable, ['-query', query, '-subject', subject, '-outfmt', format, ...argumentsOf(kept)], surroundings);
    const [result, archived] = await Promise.all([search(command.taskFormat), command.name === 'blastn' ? search('11') : undefined]);
    refuseIfRejected(result, command);
    return archived?.stdout ?? '';
  });
  for (const name of ['query_loc', 'subject_loc']) {
    const [, start, stop] = /^(\d+)-(\d+)$/.exec(command.value(name) ?? '1-2') ?? [];
    if (!(Number(start) >= 1 && Number(start) < Number(stop))) throw new InputError(`-${name}: expected START-STOP, counted from 1, got "${command.value(name)}"`);
  }
  if (command.has('subject_loc') && !command.has('subject')) throw new InputError('-subject_loc goes with -subject, not with -db');
  return { ranksByStrand: ranksByStrand(archive) && (command.value('strand') ?? 'both') === 'both' };
}

/** With no query, BLAST opens the database, applies its lists and masks, and stops. */
export async function checkDatabaseOptions(command: BlastCommand, options: Option[], target: Target, paths: DatabasePaths, surroundings: Surroundings): Promise<void> {
  if (!options.some(({ rule }) => rule.database)) return;
  const args = ['-query', '/dev/null', ...target.whole, ...argumentsOf(options.filter(({ name }) => !NOT_FOR_SAMPLES.includes(name))), '-outfmt', '6'];
  const result = await withTemporaryFolder(folder =>
    askTool(command.executable, args, { ...surroundings, environment: { ...surroundings.environment, BLASTDB: paths.linkIn(folder) } }),
  );
  // Some versions only warn that they cannot filter by taxon, and then search everything.
  refuseIfRejected({ ...result, failed: result.failed || /requires additional data files/.test(result.stderr) }, command);
}

export function requireTaxonomyNames(command: BlastCommand, folders: string[]): void {
  const column = command.format.merge === 'table' && TAXONOMY_NAME_COLUMN.exec(command.formatDetails)?.[0];
  if (!column || folders.some(folder => ['taxdb.btd', 'taxdb.bti'].every(file => existsSync(join(folder, file))))) return;
  throw new InputError(
    `-outfmt column "${column}" needs taxdb.btd and taxdb.bti, and would be N/A throughout without them; ` +
      `they are not in ${folders.join(', ')}. Unpack NCBI's taxdb into a folder on BLASTDB, or drop the column`,
  );
}
