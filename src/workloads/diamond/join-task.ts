import { createReadStream, createWriteStream, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { ByteWriter } from '../../formats/byte-writer.js';
import { temporaryNameFor } from '../../plan/whole-file.js';
import { neededOutputs, publishOutput } from '../output.js';
import type { TaskContext } from '../workload.js';
import { joinResults } from './join-results.js';
import type { Settings } from './settings.js';

function concatenate(paths: string[], target: string): void {
  const temporary = temporaryNameFor(target);
  try {
    ByteWriter.to(temporary, output => paths.forEach(path => output.file(path)), true);
    renameSync(temporary, target);
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** One gzip stream, since some readers stop after the first of several. It is made beside the output, where there is room. */
async function compressed(write: (output: ByteWriter) => void, { staging }: TaskContext): Promise<(output: ByteWriter) => void> {
  const [plain, packed] = [temporaryNameFor(join(staging, 'plain')), temporaryNameFor(join(staging, 'packed'))];
  ByteWriter.to(plain, write);
  await pipeline(createReadStream(plain), createGzip(), createWriteStream(packed));
  rmSync(plain);
  return output => {
    output.file(packed);
    rmSync(packed);
  };
}

export async function joinTask(context: TaskContext, settings: Settings): Promise<void> {
  const paths = neededOutputs(context, 'hits');
  const plain = (output: ByteWriter): void => joinResults(paths, settings, context.run.plan.command, output);
  const write = settings.gzip ? await compressed(plain, context) : plain;
  publishOutput(context, output => {
    write(output);
    for (const { name, path } of settings.queryLists) concatenate(neededOutputs(context, name), path);
    return [];
  });
}
