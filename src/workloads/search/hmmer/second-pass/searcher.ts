// Runs the user's command for one query, on a file that holds only some of the targets.
import { spawnSync } from 'node:child_process';
import { appendFileSync, closeSync, openSync, readSync, writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { causeOf, RunError, ToolError } from '../../../../errors.js';
import { ByteWriter } from '../../../../formats/byte-writer.js';
import { toolWords } from '../../../run-tool.js';
import { WARNINGS } from '../../../warnings.js';
import type { TaskContext } from '../../../workload.js';
import type { HmmerCommand } from '../command.js';
import { OUTPUT_FILES } from '../options.js';
import { readPart } from '../parts.js';
import { hmmpressOf } from '../press.js';
import type { Settings } from '../settings.js';
import type { Nominee } from './nominees.js';

/** A shell adds a signal's number to this, for the status of a program that was killed. */
const KILLED_STATUS = 128;
/** HMMER gives its threads this many targets at a time. */
const TARGETS_PER_BLOCK = 1000;

export type Target = Pick<Nominee, 'offset' | 'bytes' | 'name'>;

export class Searcher {
  readonly #queryPath: string;
  readonly #targetsPath: string;

  constructor(
    private readonly context: TaskContext,
    private readonly command: HmmerCommand,
    private readonly pass: NonNullable<Settings['secondPass']>,
  ) {
    this.#queryPath = join(context.scratch, 'query');
    this.#targetsPath = join(context.scratch, 'nominees');
  }

  /** Where the last search left the output of an option. */
  outputOf(option: string): string {
    return join(this.context.scratch, `query.${OUTPUT_FILES[option]}`);
  }

  setQuery(record: Buffer): void {
    writeFileSync(this.#queryPath, record);
  }

  /** Writes each of the user's outputs, with the e-values of the whole search. */
  search(targets: Target[]): void {
    const outputs = ['-o', ...this.command.sideOutputs.map(({ name }) => name)];
    this.#search(targets, outputs, this.pass.targets);
  }

  /** Whether a target is reported among as many targets as come up to it in the file. */
  keeps(nominee: Nominee): boolean {
    this.#search([nominee], ['-o', '--tblout'], nominee.position);
    return [...readPart(this.outputOf('--tblout'), '--tblout').body].length > 0;
  }

  #search(targets: Target[], outputs: string[], count: number): void {
    const { command } = this;
    this.#writeTargets(targets);
    if (command.program === 'hmmscan') this.#run(hmmpressOf(command), ['-f', this.#targetsPath]);
    this.#run(command.executable, [
      ...command.searchWords(),
      ...(command.has('-Z') ? [] : ['-Z', String(count)]),
      ...(this.pass.hasCpuOption ? ['--cpu', String(this.#workersFor(targets))] : []),
      ...outputs.flatMap(option => [option, this.outputOf(option)]),
      ...command.filesInOrder(this.#queryPath, this.#targetsPath),
    ]);
  }

  /** Threads would leave the order of equal hits with equal names to chance. */
  #workersFor(targets: Target[]): number {
    const { threads } = this.pass;
    if (threads === 1 || targets.length <= TARGETS_PER_BLOCK) return 0;
    const names = new Set(targets.map(({ name }) => name));
    return names.size === targets.length ? threads : 0;
  }

  #writeTargets(targets: Target[]): void {
    const { targetPath } = this.pass;
    const source = openSync(targetPath, 'r');
    try {
      ByteWriter.to(this.#targetsPath, output => {
        for (const { offset, bytes, name } of targets) {
          const record = Buffer.allocUnsafe(bytes);
          const isWhole = readSync(source, record, 0, bytes, offset) === bytes;
          if (!isWhole || !record.includes(name, 0, 'latin1')) {
            throw new RunError(
              `${targetPath}, byte ${offset}: "${name}" is no longer there, ` +
                'so the file has changed; plan the run again',
            );
          }
          output.bytes(record);
        }
      });
    } finally {
      closeSync(source);
    }
  }

  #run(program: string, args: string[]): void {
    const [first, ...rest] = toolWords(program, this.context.run.plan.cluster);
    const { error, status, signal, stdout, stderr } = spawnSync(first!, [...rest, ...args]);
    if (error) throw new RunError(`cannot run ${program}: ${causeOf(error)}`);
    if (status !== 0) {
      const exitStatus = status ?? KILLED_STATUS + constants.signals[signal!];
      const message = Buffer.concat([stdout, stderr]).toString().trim();
      throw new ToolError(`${program} exited with status ${exitStatus}: ${message}`, exitStatus);
    }
    if (stderr.length > 0) appendFileSync(join(this.context.scratch, WARNINGS), stderr);
  }
}
