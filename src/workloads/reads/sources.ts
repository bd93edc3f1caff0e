// Sizes files of reads from their first megabytes. Tasks read them whole.
import { createReadStream, createWriteStream, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { causeOf, InputError } from '../../errors.js';
import { ByteWriter } from '../../formats/byte-writer.js';
import type { Chunks } from '../../formats/chunks.js';
import { type Layout, MateCursor } from '../../formats/mates.js';
import { recordText } from '../../formats/read-batches.js';
import { ReadCursor } from '../../formats/reads.js';
import { packingOf, readsAsText } from '../../formats/read-files.js';
import { sampleText } from '../../formats/sample-text.js';
import { sumOf } from '../../numbers.js';
import { type Fingerprint, fingerprint } from '../../run-folder/fingerprint.js';
import type { PlanRequest } from '../workload.js';
import type { Alignment, ReadLengths } from './aligner.js';
import { bamNotes, type SampledMates, withMatesInOneBam } from './input/bam-input.js';
import { commandIn, saveCommandOutput } from './piped-command.js';
import type { FileFacts } from './read-sizes.js';
import type { Source } from './settings.js';

/** The aligner's options are tried on so many reads, cut to this length. */
const PROBE_READS = 4;
const PROBE_BASES = 500;

export interface Sources {
  sources: Source[];
  /** Those of all sources. */
  files: (FileFacts & { name: string })[];
  notes: string[];
  inputs: Fingerprint[];
  /** Estimates, unless the files are small. */
  reads: number;
  bases: number;
  longestBases: number;
  lengths: ReadLengths;
  /** Whether the start of the files has mates whose names differ. */
  hasMisnamed: boolean;
  /** The first few reads of the first source, as an aligner would get them. */
  writeFirstReads: (path: string) => void;
}

export interface InputFile {
  /** As messages call it. */
  name: string;
  /** Where tasks will find it. */
  path: string;
  /** Where it is while the run is planned. This differs only for the copy of a pipe. */
  currentPath: string;
}

/** The size of one file of reads, or of a pair of files. */
interface SourceSize {
  reads: number;
  bases: number;
  longestBases: number;
  misnamed: number;
  mates: SampledMates;
  /** The first few reads, as FASTQ or FASTA. */
  firstReads: string;
}

type Reading = Pick<Alignment, 'reads' | 'readsCommands' | 'looseNames' | 'otherNames'>;

class EndOfSample extends Error {}

/** A pipe or a device can be read only once, and only here, so it is saved as it comes. */
export async function saveIfPiped(
  typedName: string,
  label: number | string,
  { workingDirectory, draftFolder, runFolder }: PlanRequest,
): Promise<InputFile> {
  const path = resolve(workingDirectory, typedName);
  const isStdin = typedName === '-' || typedName === '/dev/stdin';
  const name = isStdin ? 'standard input' : typedName;
  const copyName = `piped-${label}`;
  const currentPath = join(draftFolder, copyName);
  try {
    if (!isStdin) {
      const stats = statSync(path);
      if (!stats.isFIFO() && !stats.isCharacterDevice()) return { name, path, currentPath: path };
    } else if (process.stdin.isTTY) {
      throw new Error('it is a terminal; name a file of reads, or pipe them in');
    }
    const source = isStdin ? process.stdin : createReadStream(path);
    await pipeline(source, createWriteStream(currentPath, { flush: true }));
  } catch (error) {
    throw new InputError(`${name}: cannot read it: ${causeOf(error)}`);
  }
  return { name, path: join(runFolder, copyName), currentPath };
}

async function saveFromCommand(
  name: string,
  label: number,
  request: PlanRequest,
): Promise<InputFile> {
  const copyName = `piped-${label}`;
  const currentPath = join(request.draftFolder, copyName);
  await saveCommandOutput(commandIn(name)!, currentPath, request).catch((error: unknown) => {
    throw new InputError(`${name}: cannot read it: ${causeOf(error)}`);
  });
  return { name, path: join(request.runFolder, copyName), currentPath };
}

/** The start of a file of reads. Its cursor throws EndOfSample if the file goes on. */
interface Sample {
  cursor: ReadCursor;
  /** Estimates the whole file's bytes of text, once the cursor has read all of the sample. */
  wholeBytes: () => number;
}

async function openSample({ currentPath, name }: InputFile): Promise<Sample> {
  const { chunks, share } = await sampleText(currentPath, name, readsAsText);
  let bytes = 0;
  async function* countBytes(): Chunks {
    for await (const chunk of chunks) {
      bytes += chunk.length;
      yield chunk;
    }
    if (share < 1) throw new EndOfSample();
  }
  return { cursor: new ReadCursor(countBytes(), name), wholeBytes: () => bytes / share };
}

async function readToEnd(cursor: ReadCursor): Promise<void> {
  try {
    while (!cursor.ended) await cursor.fill();
  } catch {
    // The sample has ended.
  }
}

/** Adds to `lengths`. */
async function estimateSize(
  layout: Layout,
  files: InputFile[],
  { looseNames = false, otherNames }: Reading,
  lengths: ReadLengths,
): Promise<SourceSize> {
  const samples = await Promise.all(files.map(openSample));
  const cursors = samples.map(({ cursor }) => cursor);
  const mates = new MateCursor(layout, cursors, looseNames, otherNames);
  let reads = 0;
  let bases = 0;
  let bytes = 0;
  let longestBases = 0;
  let firstReads = '';
  let scale = 1;
  const sampled: SampledMates = { firsts: 0, seconds: 0, pairs: 0, firstsAsMates: 0 };
  try {
    while (mates.next() || (await mates.more())) {
      const { read } = mates;
      if (reads < PROBE_READS) {
        firstReads += recordText({
          title: read.title,
          sequence: read.sequence.slice(0, PROBE_BASES),
          quality: read.quality?.slice(0, PROBE_BASES),
        });
      }
      reads++;
      const ending = read.name.slice(-2);
      if (ending === '/1') sampled.firsts++;
      if (ending === '/2') sampled.seconds++;
      if (mates.follows) sampled.pairs++;
      if (mates.follows && ending === '/1') sampled.firstsAsMates++;
      lengths.set(read.bases, (lengths.get(read.bases) ?? 0) + 1);
      bases += read.bases;
      bytes += read.end - read.start;
      longestBases = Math.max(longestBases, read.bases);
    }
  } catch (error) {
    if (!(error instanceof EndOfSample)) throw error;
    for (const cursor of cursors) await readToEnd(cursor);
    const wholeBytes = sumOf(samples, sample => sample.wholeBytes());
    // The first record may be longer than the sample.
    if (reads === 0) {
      const whole = Math.round(wholeBytes);
      return {
        reads: 1,
        bases: whole,
        longestBases: wholeBytes,
        misnamed: 0,
        mates: sampled,
        firstReads,
      };
    }
    scale = wholeBytes / bytes;
  }
  return {
    reads: Math.round(reads * scale),
    bases: Math.round(bases * scale),
    longestBases,
    misnamed: mates.misnamed,
    mates: sampled,
    firstReads,
  };
}

function factsOf(files: InputFile[], { bases }: SourceSize): Sources['files'] {
  return files.map(({ currentPath, name }) => ({
    name,
    packing: packingOf(currentPath),
    letters: bases / files.length,
    bytes: statSync(currentPath).size,
  }));
}

export async function openSources(reading: Reading, request: PlanRequest): Promise<Sources> {
  const sources: Source[] = [];
  const sizes: SourceSize[] = [];
  const inputs: Fingerprint[] = [];
  const allFiles: Sources['files'] = [];
  const notes: string[] = [];
  const lengths: ReadLengths = new Map();
  let fileCount = 0;
  for (const typed of reading.reads) {
    const { layout, names } = withMatesInOneBam(typed, request.workingDirectory);
    const files: InputFile[] = [];
    for (const name of names) {
      const save = reading.readsCommands && commandIn(name) ? saveFromCommand : saveIfPiped;
      files.push(await save(name, fileCount++, request));
    }
    const size = await estimateSize(layout, files, reading, lengths);
    sizes.push(size);
    const facts = factsOf(files, size);
    allFiles.push(...facts);
    notes.push(...bamNotes(layout, facts, size.mates));
    sources.push({
      layout,
      files: files.map(({ path, name }) => ({ path, name })),
      bases: size.bases,
    });
    for (const { path, currentPath } of files) {
      if (path === currentPath) inputs.push({ ...fingerprint(path), holdsQueries: true });
    }
  }
  // Piped reads leave no fingerprint, so such a run must never be taken for an earlier one.
  if (inputs.length < fileCount) {
    for (const input of inputs) input.holdsQueries = false;
  }
  return {
    sources,
    files: allFiles,
    notes,
    inputs,
    reads: sumOf(sizes, size => size.reads),
    bases: sumOf(sizes, size => size.bases),
    longestBases: Math.max(1, ...sizes.map(size => size.longestBases)),
    lengths,
    hasMisnamed: sizes.some(size => size.misnamed > 0),
    writeFirstReads: path => ByteWriter.to(path, writer => writer.text(sizes[0]!.firstReads)),
  };
}
