import {
  createReadStream,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { pipeline, Readable } from 'node:stream';
import { createGunzip, gzipSync } from 'node:zlib';
import { RunError } from '../../errors.js';
import { ByteWriter } from '../../formats/byte-writer.js';
import type { Chunks } from '../../formats/chunks.js';
import { commandLine } from '../../shell.js';
import { setLustreStriping } from '../../run-folder/striping.js';
import { syncFile } from '../../run-folder/atomic-write.js';
import { neededOutputs } from '../output.js';
import { filterThrough } from '../reads/filter.js';
import { encodingOptions, indexSorted, samtools, SORT_BYTES } from '../reads/samtools.js';
import { toolWords } from '../run-tool.js';
import type { TaskContext } from '../workload.js';
import { type Lane, slotsPerSample } from './bcl/conversion.js';
import { readContents } from './contents.js';
import { readGroupId, readGroupLine } from './read-groups.js';
import type { Settings } from './settings.js';

/** The bytes of one tile task's pack that belong to one file. */
interface Part {
  pack: string;
  start: number;
  end: number;
}

/** A sample in one lane. */
interface ReadGroup {
  lane: Lane;
  sample: number;
}

async function* bytesOf(parts: Part[]): Chunks {
  for (const { pack, start, end } of parts) {
    yield* createReadStream(pack, { start, end: end - 1, highWaterMark: 2 ** 20 }) as Chunks;
  }
}

function readGroupsOf(file: number, { conversion, filesOfLanes }: Settings): ReadGroup[] {
  const groups: ReadGroup[] = [];
  for (const [at, lane] of conversion.lanes.entries()) {
    const slot = filesOfLanes[at]!.indexOf(file);
    if (slot !== -1) groups.push({ lane, sample: slot / slotsPerSample(lane) });
  }
  return groups;
}

/** The aligner's header without @HD, and with these read groups after the reference sequences. */
function headerWithGroups(header: string, groups: ReadGroup[], { conversion }: Settings): Buffer {
  const lines = header.split(/^/m).filter(line => !/^@(HD|RG)/.test(line));
  const contigLines = lines.filter(line => line.startsWith('@SQ'));
  const groupLines = groups.map(({ lane, sample }) => readGroupLine(conversion, lane, sample));
  const otherLines = lines.filter(line => !line.startsWith('@SQ'));
  return Buffer.from([...contigLines, ...groupLines, ...otherLines].join(''), 'latin1');
}

/** A file's unsorted SAM: the header, the lanes kept from an earlier run, and the new records. */
async function* unsortedSam(
  file: number,
  parts: Part[],
  header: string,
  settings: Settings,
  { run }: TaskContext,
): Chunks {
  const { conversion, outputFolder, files } = settings;
  const { writing, kept } = settings.aligning!;
  const groups = readGroupsOf(file, settings);
  yield headerWithGroups(header, groups, settings);

  for (const { lane, sample } of groups) {
    if (!kept.some(counts => counts.lane === lane.lane)) continue;
    const view = [...toolWords('samtools', run.plan.cluster), 'view'];
    if (writing.cramReference) view.push('--reference', writing.cramReference);
    view.push('-r', readGroupId(conversion, lane, sample), join(outputFolder, files[file]!));
    yield* filterThrough(commandLine(view), []);
  }
  if (parts.length > 0) {
    const gunzip = createGunzip({ chunkSize: 2 ** 18 });
    yield* pipeline(bytesOf(parts), gunzip, () => undefined) as Chunks;
  }
}

async function writeSorted(
  path: string,
  sam: Chunks,
  settings: Settings,
  { run, stage, staging }: TaskContext,
): Promise<void> {
  const { writing } = settings.aligning!;
  const { cluster } = run.plan;
  const megabytesPerThread = Math.floor(SORT_BYTES / stage.cores / 2 ** 20);
  const sort = ['sort', '--no-PG', '-@', String(stage.cores - 1), '-m', `${megabytesPerThread}M`];
  sort.push('-T', join(staging, 'sort'), ...encodingOptions(writing), '-o', path, '-');
  await samtools(cluster, sort, Readable.from(sam));
  await indexSorted(cluster, path, writing, stage.cores);
}

/** The parts are gzip members already. A file without reads must still be valid gzip. */
function writeFastq(path: string, parts: Part[]): void {
  ByteWriter.to(path, writer => {
    if (parts.length === 0) writer.bytes(gzipSync(''));
    for (const { pack, start, end } of parts) writer.file(pack, start, end);
  });
}

/** Tasks without a read have no header. The others must all have seen the same reference. */
function commonHeader(context: TaskContext): string {
  const paths = neededOutputs(context, 'header').filter(path => statSync(path).size > 0);
  const header = paths[0] === undefined ? '' : readFileSync(paths[0], 'latin1');
  const contigsOf = (text: string): string | undefined => text.match(/^@SQ\t.*/gm)?.join('\n');
  const contigs = contigsOf(header);
  // Each gathering task compares its share of the headers.
  const own = paths.filter((_, at) => at % context.stage.tasks === context.task);
  const different = own.find(path => contigsOf(readFileSync(path, 'latin1')) !== contigs);
  if (different === undefined) return header;
  const fix = 'check that all nodes see the same index, and plan the run again with --force';
  throw new RunError(`${paths[0]} and ${different} list different reference sequences; ${fix}`);
}

/** This task's files, by number, each with its parts in the order of the tiles. */
function partsByFile(context: TaskContext, { files }: Settings): Map<number, Part[]> {
  const packs = neededOutputs(context, 'pack');
  const parts = new Map<number, Part[]>();
  for (let file = context.task; file < files.length; file += context.stage.tasks) {
    parts.set(file, []);
  }
  for (const [at, path] of neededOutputs(context, 'contents').entries()) {
    for (const [file, [start, bytes]] of Object.entries(readContents(path).parts)) {
      parts.get(Number(file))?.push({ pack: packs[at]!, start, end: start + bytes });
    }
  }
  return parts;
}

/**
 * The files are dealt out to the tasks in turn. Each task writes its own as NUMBER/NAME in its
 * folder, and lists their sizes.
 */
export async function gatherTask(context: TaskContext, settings: Settings): Promise<void> {
  const { stage, task, scratch, staging } = context;
  const ownFiles = partsByFile(context, settings);
  const header = settings.aligning ? commonHeader(context) : '';

  setLustreStriping('wide', staging);
  const sizes: Record<string, number> = {};
  for (const [file, parts] of ownFiles) {
    const folder = join(staging, 'files', String(file));
    const path = join(folder, basename(settings.files[file]!));
    mkdirSync(folder, { recursive: true });
    if (settings.aligning) {
      const sam = unsortedSam(file, parts, header, settings, context);
      await writeSorted(path, sam, settings, context);
    } else {
      writeFastq(path, parts);
    }
    for (const name of readdirSync(folder)) {
      sizes[`${file}/${name}`] = statSync(join(folder, name)).size;
    }
  }
  for (const name of Object.keys(sizes)) syncFile(join(staging, 'files', name));
  rmSync(stage.products![task]!, { recursive: true, force: true });
  renameSync(join(staging, 'files'), stage.products![task]!);
  writeFileSync(join(scratch, 'sizes'), JSON.stringify(sizes));
}
