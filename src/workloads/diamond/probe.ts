// DIAMOND judges the options itself, in a search of one short sequence against itself.
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../../errors.js';
import { askTool, type ToolResult, withTemporaryFolder } from '../tool.js';
import type { PlanRequest } from '../workload.js';
import { argumentsOf, type DiamondCommand } from './command.js';
import { TAXONOMY_COLUMNS } from './output-formats.js';
import type { Settings } from './settings.js';

// Some columns are checked only when a hit is printed, so the query must have one.
const PROTEIN = 'MKWHEDRYCFNPQILVTSAGHYWMCKDFERNIPGQTLASVDWKYHMFCRPENTQGVISLA';
const AMINO_ACIDS = 'ACDEFGHIKLMNPQRSTVWY';
const CODONS = 'GCT TGC GAT GAA TTC GGA CAC ATC AAG CTG ATG AAC CCA CAG CGT TCT ACC GTG TGG TAC'.split(' ');
const GENE = PROTEIN.replace(/./g, letter => CODONS[AMINO_ACIDS.indexOf(letter)]!);
const TAXONOMY = {
  taxonmap: 'accession\taccession.version\ttaxid\tgi\nprobe\tprobe.1\t1\t1\n',
  taxonnodes: '1\t|\t1\t|\tno rank\t|\t\t|\n',
  taxonnames: '1\t|\troot\t|\t\t|\tscientific name\t|\t\t|\n',
};

export interface Probe extends Pick<Settings, 'header' | 'nearBest'> {
  /** As `diamond version` prints it. */
  version: string;
}

function requireSuccess(result: ToolResult, name: string): ToolResult {
  if (!result.failed) return result;
  const cause = /^(?:Error: | +what\(\): +)([^]*)/m.exec(result.stderr)?.[1] ?? result.stderr.trim().split('\n').at(-1);
  throw new InputError(`${name} rejects this command: ${cause?.trim() || 'it ended without a message'}`);
}

async function makeDatabase(folder: string, command: DiamondCommand, request: PlanRequest): Promise<string> {
  const printsTaxa = command.format.taxonomy !== undefined || command.columns.some(column => TAXONOMY_COLUMNS.has(column));
  const files = Object.entries({ in: `>probe.1\n${PROTEIN}\n`, ...(printsTaxa ? TAXONOMY : {}) });
  await Promise.all(files.map(([name, text]) => writeFile(join(folder, name), text)));
  const path = join(folder, 'probe.dmnd');
  const args = ['makedb', '--db', path, '--threads', '1', ...files.flatMap(([name]) => [`--${name}`, join(folder, name)])];
  // makedb may write where it runs, but a prefix may name its image by a relative path.
  const workingDirectory = request.cluster.commandPrefix ? request.workingDirectory : folder;
  requireSuccess(await askTool(command.executable, args, { ...request, workingDirectory }), 'diamond makedb');
  return path;
}

/** What --header puts above the rows, quoting the user's command rather than the probe's. */
function headerIn(table: string, command: DiamondCommand, { command: words }: PlanRequest): string {
  if (command.format.join !== 'table' || !command.has('header')) return '';
  const lines = command.values('header')[0] === 'simple' ? /^.*\n/.exec(table)?.[0] : /^(# .*\n)*/.exec(table)?.[0];
  return (lines ?? '').replace(/(?<=^# Invocation: ).*/m, () => words.join(' ').replace(/\n/g, ' '));
}

/** --top keeps bit scores of at least a share of the best, and bits = (λ · raw − ln K) / ln 2. */
function nearBestIn(messages: string, command: DiamondCommand): Probe['nearBest'] {
  const top = command.number('top');
  const [, lambda, k] = /Lambda=([\d.e-]+) K=([\d.e-]+)/.exec(messages) ?? [];
  if (top === undefined || !lambda || !k) return undefined;
  return { slope: 1 - top / 100, intercept: ((top / 100) * Math.log(Number(k))) / Number(lambda) };
}

export async function probe(command: DiamondCommand, request: PlanRequest): Promise<Probe> {
  const version = requireSuccess(await askTool(command.executable, ['version'], request), 'diamond version').stdout.trim();
  return withTemporaryFolder(async folder => {
    // DIAMOND adds .daa to an archive's name if it is missing, and takes any name for the other formats.
    const [query, output] = [join(folder, 'query.fa'), join(folder, 'result.daa')];
    await writeFile(query, `>query\n${command.queries === 'protein' ? PROTEIN : GENE}\n`);
    const args = [
      ...[command.mode, '--db', await makeDatabase(folder, command, request), '--out', output, '--threads', '1', '--tmpdir', folder],
      ...['--query', query, ...command.values('query').slice(1).map(() => query)],
      ...argumentsOf(command.options.filter(({ name, rule }) => name === 'header' || (rule.treatment !== 'managed' && !rule.untried))),
      ...command.formatArguments,
    ];
    const { stderr } = requireSuccess(await askTool(command.executable, args, request), command.name);
    return { version, header: headerIn(await readFile(output, 'utf8'), command, request), nearBest: nearBestIn(stderr, command) };
  });
}
