// A sample's unsorted SAM, from the tile tasks' packs.
import { createReadStream, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { RunError } from '../../errors.js';
import type { Chunks } from '../../formats/chunks.js';
import type { ByteRange } from '../../formats/concatenate.js';
import { commandLine } from '../../shell.js';
import { filterThrough } from '../reads/filter.js';
import { toolWords } from '../run-tool.js';
import type { TaskContext } from '../workload.js';
import { type Lane, slotsPerSample } from './bcl/conversion.js';
import { readGroupId, readGroupLine } from './read-groups.js';
import type { Settings } from './settings.js';

/** A sample in one lane. */
interface ReadGroup {
  lane: Lane;
  sample: number;
}

async function* bytesOf(parts: ByteRange[]): Chunks {
  for (const { path, start, end } of parts) {
    const stream = createReadStream(path, { start, end: end - 1, highWaterMark: 2 ** 20 });
    yield* stream as Chunks;
    if (stream.bytesRead < end - start) {
      throw new RunError(`${path}: it ends too soon; submit the run again`);
    }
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
export async function* unsortedSam(
  file: number,
  parts: ByteRange[],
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

/** Tasks without a read have no header. The others must all have seen the same reference. */
export function commonHeader(paths: string[], { stage, task }: TaskContext): string {
  const isWritten = (path: string): boolean => statSync(path).size > 0;
  const first = paths.find(isWritten);
  const header = first === undefined ? '' : readFileSync(first, 'latin1');
  const contigsOf = (text: string): string | undefined => text.match(/^@SQ\t.*/gm)?.join('\n');
  const contigs = contigsOf(header);
  // Each task compares its share of the headers.
  const own = paths.filter((path, at) => at % stage.tasks === task && isWritten(path));
  const different = own.find(path => contigsOf(readFileSync(path, 'latin1')) !== contigs);
  if (different === undefined) return header;
  const fix = 'check that all nodes see the same index, and plan the run again with --force';
  throw new RunError(`${first} and ${different} list different reference sequences; ${fix}`);
}
