// Reads the input once, to find where it can be cut. Tasks read a plain file where it is. Anything
// else is streamed into a plain copy in the run folder.
import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { causeOf, InputError } from '../../errors.js';
import { ByteWriter } from '../../formats/byte-writer.js';
import { type Chunks, peek } from '../../formats/chunks.js';
import { decompress } from '../../formats/decompress.js';
import { recycle } from '../../formats/file-chunks.js';
import { readBytes } from '../../formats/plain-text.js';
import { CutPoints } from '../../partition/cut-points.js';
import { type Fingerprint, fingerprint } from '../../run-folder/fingerprint.js';
import type { InputFile } from '../reads/sources.js';
import type { PlanRequest } from '../workload.js';
import type { EachCommand } from './command.js';
import { detectFormat } from './detect-format.js';
import { type InputFormat, RecordScanner } from './record-scanner.js';

const INPUT_COPY = 'input-copy';
const HEAD_BYTES = 2 ** 16;

export interface Input extends InputFile {
  format: InputFormat;
  points: CutPoints;
  firstRecordOffset: number;
  /** Absent for a pipe. */
  original?: Fingerprint;
}

const isStandardInput = (name: string): boolean => name === '-' || name === '/dev/stdin';

/** Undefined for a pipe. */
function fingerprintOf(typed: string, path: string): Fingerprint | undefined {
  if (isStandardInput(typed)) {
    if (!process.stdin.isTTY) return undefined;
    throw new InputError('standard input is a terminal; name a file with --input, or pipe it in');
  }
  try {
    const stats = statSync(path);
    return stats.isFIFO() || stats.isCharacterDevice() ? undefined : fingerprint(path);
  } catch (error) {
    throw new InputError(`${typed}: cannot read it: ${causeOf(error)}`);
  }
}

/** The first records that hold so many letters. */
function firstRecords(all: CutPoints, letters: number): CutPoints {
  const points = new CutPoints();
  for (let count = 1; count <= all.count && points.end.letters < letters; count++) {
    const place = all.place(count);
    points.add(place.offset, place.records, place.letters);
  }
  return points;
}

async function scan(
  chunks: Chunks,
  scanner: RecordScanner,
  copy: ByteWriter | undefined,
  maxLetters = Infinity,
): Promise<CutPoints> {
  try {
    for await (const chunk of chunks) {
      scanner.scan(chunk);
      copy?.bytes(chunk);
      recycle(chunk);
      if (scanner.points.end.letters >= maxLetters) return firstRecords(scanner.points, maxLetters);
    }
    return scanner.finish();
  } finally {
    copy?.close();
  }
}

export async function openInput(command: EachCommand, request: PlanRequest): Promise<Input> {
  const typed = command.input;
  const path = resolve(request.workingDirectory, typed);
  const name = isStandardInput(typed) ? 'standard input' : typed;
  const original = fingerprintOf(typed, path);
  if (!original && request.sampleLetters) {
    throw new InputError(`${name}: a pipe cannot be sampled; give calibrate a file with --input`);
  }

  const inflated = await decompress(readBytes(isStandardInput(typed) ? '-' : path, name), name);
  const [head, chunks] = await peek(inflated.chunks, HEAD_BYTES);
  const format = command.inputFormat ?? detectFormat(head.subarray(0, HEAD_BYTES), name);

  // A name such as /dev/fd/3 means another file in a task.
  const copied = !original || inflated.compressed || /^\/(dev|proc\/self)\/fd\//.test(path);
  const currentPath = copied ? join(request.draftFolder, INPUT_COPY) : path;
  const copy = copied ? new ByteWriter(currentPath) : undefined;
  const scanner = new RecordScanner(format, name);
  const points = await scan(chunks, scanner, copy, request.sampleLetters);
  return {
    name,
    path: copied ? join(request.runFolder, INPUT_COPY) : path,
    currentPath,
    format,
    points,
    firstRecordOffset: scanner.firstRecordOffset,
    original: original && { ...original, copied, holdsQueries: true },
  };
}
