import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { RunError } from '../../errors.js';
import { latencyOf } from '../../profile/cluster.js';
import { listFolder } from '../../run-folder/records.js';
import { type Digest, digestOf } from '../digest.js';
import type { Context } from '../protocol.js';
import { openRun, type RunAddress } from './runs.js';

const POLL_MS = 500;

/** Where an input is collected until all of it has arrived. */
const partialPathOf = (path: string): string => `${dirname(path)}.hpcgen-partial`;

function withFile<T>(path: string, flags: string, use: (descriptor: number) => T): T {
  const descriptor = openSync(path, flags);
  try {
    return use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** How many bytes of an input are here already. */
export function offer({ path, bytes }: { path: string; bytes: number }): number | 'whole' {
  if (statSync(path, { throwIfNoEntry: false })?.size === bytes) return 'whole';
  mkdirSync(dirname(path), { recursive: true });
  const partial = partialPathOf(path);
  return withFile(partial, 'a', () => statSync(partial).size);
}

/** It creates nothing, so a chunk that a lost connection delivers late does no harm. */
export function write({ path, offset }: { path: string; offset: number }, { data }: Context): void {
  withFile(partialPathOf(path), 'r+', descriptor => {
    let done = 0;
    while (done < data.length) {
      done += writeSync(descriptor, data, done, data.length - done, offset + done);
    }
  });
}

/** Gives an input its final name if its checksum is right, and otherwise removes it. */
export async function seal({ path, sha256 }: { path: string; sha256: string }): Promise<boolean> {
  const partial = partialPathOf(path);
  const whole = existsSync(partial) && (await digestOf(partial)).sha256 === sha256;
  // The login of a lost connection may have done this meanwhile.
  if (!existsSync(partial)) return existsSync(path);
  if (whole) renameSync(partial, path);
  else rmSync(partial);
  return whole;
}

interface ByteRange {
  path: string;
  offset: number;
  bytes: number;
}

/** Returns fewer bytes only at the end of the file. */
export function read({ path, offset, bytes }: ByteRange): Buffer {
  const data = Buffer.allocUnsafe(bytes);
  return withFile(path, 'r', descriptor => {
    let done = 0;
    while (done < bytes) {
      const bytesRead = readSync(descriptor, data, done, bytes - done, offset + done);
      if (bytesRead === 0) break;
      done += bytesRead;
    }
    return data.subarray(0, done);
  });
}

interface ResultFile extends Digest {
  remote: string;
  /** The output in whose folder it lies. Absent for the run's main output. */
  beside?: number;
}

interface ResultsRequest extends RunAddress {
  outputs: string[];
}

/** What is complete in an output's folder: the output, and what the tool wrote beside it. */
function filesBeside(output: string): string[] {
  const folder = resolve(dirname(output));
  const names = listFolder(folder).filter(name => !name.includes('.hpcgen-partial'));
  return names.map(name => join(folder, name));
}

/** Every file of a finished run's result, with the main output last; or none, if that is gone. */
export async function results({ outputs, ...address }: ResultsRequest): Promise<ResultFile[]> {
  const { plan } = openRun(address).folder;
  const mainOutput = plan.output.path;
  const otherOutputs = outputs.filter(path => resolve(dirname(path)) !== dirname(mainOutput));
  const required = [mainOutput, ...otherOutputs];
  const firstMissing = (): string | undefined => required.find(path => !existsSync(path));

  // What a node has just written may not be visible here yet.
  const deadlineMs = Date.now() + 1000 * latencyOf(plan.cluster);
  while (firstMissing() && Date.now() < deadlineMs) await sleep(POLL_MS);
  if (!existsSync(mainOutput)) return [];
  const missing = firstMissing();
  if (missing) {
    throw new RunError(
      `${resolve(missing)}: this part of the result is missing; plan the run again with --force`,
    );
  }

  const files: ResultFile[] = [];
  for (const [beside, output] of outputs.entries()) {
    for (const remote of filesBeside(output)) {
      if (remote === mainOutput || !statSync(remote).isFile()) continue;
      const digest = await digestOf(remote);
      files.push({ remote, beside, ...digest });
    }
  }
  const mainDigest = await digestOf(mainOutput);
  return [...files, { remote: mainOutput, ...mainDigest }];
}
