// BLAST is the judge of its own options: a search of one short sequence finds a bad one before any
// job is queued.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../../errors.js';
import {
  runTool,
  type ToolEnvironment,
  toolCall,
  type ToolResult,
  withTemporaryFolder,
} from '../../run-tool.js';
import { argumentsOf, type BlastCommand, type Option } from './command.js';
import type { DatabasePaths } from './database-paths.js';
import { openFileAdvice } from './open-files.js';
import { UNKNOWN_OPTION } from './options.js';
import type { Target } from './target.js';

const SAMPLES = {
  protein: 'MKTAYIAKQRQISFVKSHFSRQLEERLGLIEVQAPILSRVGDGTQDNLSGAEKAVQVKVKALPDAQFEVV',
  nucleotide:
    'ATGAAAACCGCGTATATTGCGAAACAGCGCCAGATTAGCTTTGTGAAAAGCCATTTTAGCCGCCAGCTGGAAGAACGCCTGGGCCTGATT',
};
/** The samples are too short for these, or are no use with them. */
const NOT_FOR_SAMPLES = [
  'query_loc',
  'subject_loc',
  'in_pssm',
  'in_msa',
  'msa_master_idx',
  'ignore_msa_master',
  'phi_pattern',
  'save_each_pssm',
  'save_pssm_after_last_round',
];
const NEEDS_DATABASE =
  /Incompatible with argument: +`subject|Argument "subject"\. Incompatible|Argument "db"/;

/** A probe must write nothing. */
function suitsProbe({ name, rule }: Option): boolean {
  return !rule.output && !NOT_FOR_SAMPLES.includes(name);
}

/** The line that identifies this BLAST, such as "blastp: 2.12.0+". */
export async function blastVersion(
  command: BlastCommand,
  toolEnvironment: ToolEnvironment,
): Promise<string> {
  const { stdout, stderr } = await runTool(command.executable, ['-version'], toolEnvironment);
  const line = /^\S+: \d\S*$/m.exec(stdout)?.[0];
  if (!line) {
    const call = toolCall(command.executable, toolEnvironment);
    const printed = stdout || stderr;
    throw new InputError(`${call} -version: expected a BLAST+ version, got: ${printed}`);
  }
  if (toolEnvironment.cluster.commandPrefix && !stdout.startsWith(line)) {
    const firstLine = JSON.stringify(stdout.split('\n')[0]);
    throw new InputError(
      `commandPrefix prints ${firstLine} on standard output, ` +
        "where it would become part of BLAST's results; silence it, or send it to standard error",
    );
  }
  return line;
}

/** BLAST prints its whole usage before the error message, and the message twice. */
function errorTextIn(stderr: string): string {
  const lines = stderr.trim().split('\n');
  const firstError = lines.findIndex(line => /error/i.test(line));
  const fromError = lines.slice(Math.max(0, firstError));
  const message = fromError.filter(line => line.trim() && !line.includes('(CArgException'));
  return message.join('\n').replace(/^Error: /, '') || lines.at(-1)!;
}

function refuseIfRejected(
  { failed, stderr }: ToolResult,
  command: BlastCommand,
  advice = '',
): void {
  if (!failed) return;
  throw new InputError(`${command.name} rejects this command: ${errorTextIn(stderr)}${advice}`);
}

/**
 * Without gapped statistics from its tables, blastn works them out for each strand of each query.
 * The two strands' e-values then differ in the last bit, which decides between equal hits and which
 * no output format shows.
 */
function ranksByStrand(archive: string): boolean {
  return /lambda \{ (-1|\d{8,}), [^}]*\},\n.*\n.*\n +gapped TRUE/.test(archive);
}

function checkThreadOptions(command: BlastCommand): void {
  for (const name of ['num_threads', 'mt_mode']) {
    const value = command.value(name);
    if (value !== undefined && !/^\d+$/.test(value)) {
      throw new InputError(`-${name}: expected a whole number, got "${value}"`);
    }
  }
}

function checkRangeOptions(command: BlastCommand): void {
  for (const name of ['query_loc', 'subject_loc']) {
    const value = command.value(name);
    if (value === undefined) continue;
    const [, start, stop] = /^(\d+)-(\d+)$/.exec(value) ?? [];
    const isValid = Number(start) >= 1 && Number(start) < Number(stop);
    if (!isValid) {
      throw new InputError(`-${name}: expected START-STOP, counted from 1, got "${value}"`);
    }
  }
  if (command.has('subject_loc') && !command.has('subject')) {
    throw new InputError('-subject_loc works with -subject, not with -db');
  }
}

/** Writes a sample query and subject, and returns the arguments that name them. */
function writeSamples({ program }: BlastCommand, folder: string): string[] {
  const query = join(folder, 'query.fa');
  const subject = join(folder, 'subject.fa');
  writeFileSync(query, `>query\n${SAMPLES[program.queries]}\n`);
  writeFileSync(subject, `>subject\n${SAMPLES[program.subjects]}\n`);
  return ['-query', query, '-subject', subject];
}

/** psiblast writes an archive only for a database, which the sample is not. */
function formatForSamples(command: BlastCommand): string {
  const needsDatabase = command.program.hasRounds && command.formatNumber === 11;
  return needsDatabase && command.has('db') ? '6' : command.taskFormat;
}

/** Searches the samples that `args` names, with those of the options that suit them. */
async function searchSamples(
  command: BlastCommand,
  args: string[],
  options: Option[],
  toolEnvironment: ToolEnvironment,
): Promise<ToolResult> {
  const searchWith = (chosen: Option[]): Promise<ToolResult> =>
    runTool(command.executable, [...args, ...argumentsOf(chosen)], toolEnvironment);
  const suitable = options.filter(suitsProbe).filter(({ rule }) => !rule.database);
  const result = await searchWith(suitable);
  // A newer option may need a database, which the sample is not. The real one judges it later.
  const needsDatabase = result.failed && command.has('db') && NEEDS_DATABASE.test(result.stderr);
  if (!needsDatabase) return result;
  return searchWith(suitable.filter(({ rule }) => rule !== UNKNOWN_OPTION));
}

export async function checkOptions(
  command: BlastCommand,
  options: Option[],
  paths: DatabasePaths,
  toolEnvironment: ToolEnvironment,
): Promise<{ ranksByStrand: boolean }> {
  checkThreadOptions(command);
  if (command.program.searchesProfiles) {
    // These programs take no -subject, so their options are checked with the database.
    checkRangeOptions(command);
    return { ranksByStrand: false };
  }
  const archive = await withTemporaryFolder(async folder => {
    const samples = writeSamples(command, folder);
    const linked = paths.linkIn(folder, toolEnvironment);
    const search = (format: string): Promise<ToolResult> =>
      searchSamples(command, [...samples, '-outfmt', format], options, linked);
    const [result, archived] = await Promise.all([
      search(formatForSamples(command)),
      command.name === 'blastn' ? search('11') : undefined,
    ]);
    refuseIfRejected(result, command);
    return archived?.stdout ?? '';
  });
  checkRangeOptions(command);
  const searchesBothStrands = (command.value('strand') ?? 'both') === 'both';
  return { ranksByStrand: ranksByStrand(archive) && searchesBothStrands };
}

/** With no query, BLAST opens the database, applies its lists and masks, and stops. */
export async function checkDatabaseOptions(
  command: BlastCommand,
  options: Option[],
  target: Target,
  paths: DatabasePaths,
  toolEnvironment: ToolEnvironment,
): Promise<void> {
  const readsDatabase = options.some(({ rule }) => rule.database || rule === UNKNOWN_OPTION);
  const { searchesProfiles } = command.program;
  if (target.format || !(readsDatabase || searchesProfiles)) return;
  const format = searchesProfiles ? command.taskFormat : '6';
  const tried = options.filter(suitsProbe);
  const args = ['-query', '/dev/null', ...target.whole, ...argumentsOf(tried), '-outfmt', format];
  const result = await withTemporaryFolder(folder =>
    runTool(command.executable, args, paths.linkIn(folder, toolEnvironment)),
  );
  if (result.stderr.includes('requires additional data files')) {
    throw new InputError(
      `${command.name} cannot filter by taxon without taxonomy4blast.sqlite3, ` +
        'and would search the whole database. ' +
        "Unpack NCBI's taxdb into a folder on BLASTDB, " +
        'or add -no_taxid_expansion to match only the listed taxa',
    );
  }
  refuseIfRejected(result, command, openFileAdvice(target.volumes));
}
