import { mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { ByteWriter } from '../../formats/byte-writer.js';
import type { ByteRange } from '../../formats/concatenate.js';
import { upTo } from '../../numbers.js';
import { setLustreStriping } from '../../run-folder/striping.js';
import { syncFile } from '../../run-folder/atomic-write.js';
import { neededOutputs } from '../output.js';
import { joinParts, sortingOf, writeSorted } from '../reads/output/sorted-parts.js';
import type { TaskContext } from '../workload.js';
import { readContents } from './contents.js';
import { commonHeader, unsortedSam } from './sample-records.js';
import type { Settings } from './settings.js';
import { sortedParts } from './sort-task.js';

/** Writes the file that has this number. */
type FileWriter = (file: number, path: string) => Promise<void> | void;

/** The parts are gzip members already. A file without reads must still be valid gzip. */
function writeFastq(path: string, parts: ByteRange[]): void {
  ByteWriter.to(path, writer => {
    if (parts.length === 0) writer.bytes(gzipSync(''));
    for (const part of parts) writer.file(part.path, part.start, part.end);
  });
}

/** Each of these files' parts, in the order of the tiles. */
function partsByFile(context: TaskContext, files: number[]): Map<number, ByteRange[]> {
  const packs = neededOutputs(context, 'pack');
  const parts = new Map(files.map((file): [number, ByteRange[]] => [file, []]));
  for (const [at, path] of neededOutputs(context, 'contents').entries()) {
    for (const [file, [start, bytes]] of Object.entries(readContents(path).parts)) {
      parts.get(Number(file))?.push({ path: packs[at]!, start, end: start + bytes });
    }
  }
  return parts;
}

function writerOf(files: number[], context: TaskContext, settings: Settings): FileWriter {
  const { aligning } = settings;
  if (aligning?.bins) {
    const sorted = sortedParts(context, settings);
    const partsOf = (file: number): typeof sorted => sorted.filter(part => part.file === file);
    return (file, path) => joinParts(partsOf(file), path, aligning.writing);
  }
  const parts = partsByFile(context, files);
  if (!aligning) return (file, path) => writeFastq(path, parts.get(file)!);

  const header = commonHeader(neededOutputs(context, 'header'), context);
  const sorting = sortingOf(context, aligning.writing, context.staging);
  return (file, path) =>
    writeSorted(unsortedSam(file, parts.get(file)!, header, settings, context), path, sorting);
}

/**
 * The files are dealt out to the tasks in turn. Each task writes its own as NUMBER/NAME in its
 * folder, and lists their sizes.
 */
export async function gatherTask(context: TaskContext, settings: Settings): Promise<void> {
  const { stage, task, scratch, staging } = context;
  const ownFiles = upTo(settings.files.length).filter(file => file % stage.tasks === task);
  const write = writerOf(ownFiles, context, settings);

  setLustreStriping('wide', staging);
  const sizes: Record<string, number> = {};
  for (const file of ownFiles) {
    const folder = join(staging, 'files', String(file));
    const path = join(folder, basename(settings.files[file]!));
    mkdirSync(folder, { recursive: true });
    await write(file, path);
    for (const name of readdirSync(folder)) {
      sizes[`${file}/${name}`] = statSync(join(folder, name)).size;
    }
  }
  for (const name of Object.keys(sizes)) syncFile(join(staging, 'files', name));
  rmSync(stage.products![task]!, { recursive: true, force: true });
  renameSync(join(staging, 'files'), stage.products![task]!);
  writeFileSync(join(scratch, 'sizes'), JSON.stringify(sizes));
}
