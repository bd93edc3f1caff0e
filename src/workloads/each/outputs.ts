// Where the joined outputs go.
import { extname } from 'node:path';
import { InputError } from '../../errors.js';
import type { Plan } from '../../run-folder/plan-schema.js';
import type { Folders } from '../files.js';
import { resolveOutput, resolveSideOutput } from '../output.js';
import type { EachCommand, OutputOptions } from './command.js';
import type { Output } from './settings.js';

export const COMPRESSED_NAME = /\.(gz|bgz|bz2|xz|zst)$/i;

function compressorFor({ file, headerLines, join }: OutputOptions): Output['compressedBy'] {
  if (!COMPRESSED_NAME.test(file)) return undefined;
  if (extname(file).toLowerCase() !== '.gz') {
    throw new InputError(`${file}: each writes only plain files and .gz; change the extension`);
  }
  return headerLines === 0 && join === 'plain' ? 'tasks' : 'join';
}

export function resolveOutputs(
  command: EachCommand,
  folders: Folders,
): { main: Plan['output']; outputs: Output[] } {
  const main = resolveOutput(command.outputs[0]!.file, 'txt', folders);
  const outputs = command.outputs.map((options, at): Output => {
    const { name, file, headerLines, join } = options;
    const path = at === 0 ? main.path : resolveSideOutput(file, name, folders);
    const title = file === '-' ? 'the output' : file;
    return { name, title, path, headerLines, join, compressedBy: compressorFor(options) };
  });
  const repeated = outputs.find(({ path }, at) => outputs.findIndex(o => o.path === path) !== at);
  if (repeated) {
    throw new InputError(`${repeated.title}: named for two outputs; give each its own file`);
  }
  return { main, outputs };
}
