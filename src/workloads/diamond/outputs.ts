import { InputError } from '../../errors.js';
import type { Plan } from '../../plan/schema.js';
import type { Folders } from '../files.js';
import { resolveOutput } from '../output.js';
import type { DiamondCommand } from './command.js';
import { DAA } from './output-formats.js';
import type { Settings } from './settings.js';

export interface Outputs extends Pick<Settings, 'gzip' | 'queryLists'> {
  output: Plan['output'];
}

function wantsGzip(command: DiamondCommand): boolean {
  const compression = command.value('compress') ?? '0';
  if (compression !== '0' && compression !== '1') throw new InputError(`--compress ${compression}: hpcgen writes only 0 (plain) or 1 (gzip); compress the output afterwards`);
  if (compression === '1' && command.format === DAA) throw new InputError('--compress 1: a DAA archive cannot be compressed; leave the option out');
  return compression === '1';
}

/** The files that the command writes, under the names that DIAMOND would give them. */
export function outputsOf(command: DiamondCommand, request: Folders): Outputs {
  const gzip = wantsGzip(command);
  const given = command.value('out') ?? command.value('daa');
  const ending = command.has('no-auto-append') ? '' : gzip ? '.gz' : command.format === DAA ? '.daa' : '';
  const name = given === undefined || ['-', '/dev/stdout'].includes(given) || given.endsWith(ending) ? given : given + ending;
  const output = resolveOutput(name, command.format.extension + (gzip ? '.gz' : ''), request);

  const taken = [output.path];
  const queryLists = ['un', 'al'].filter(option => command.has(option)).map(option => {
    const { path, stdout } = resolveOutput(command.value(option), 'fa', request);
    if (stdout || taken.includes(path)) throw new InputError(`--${option} ${command.value(option)}: needs a file of its own; name one`);
    taken.push(path);
    return { name: option, path };
  });
  return { output, gzip, queryLists };
}
