// Reads a file of settings that a user names, who may have named a genome instead.
import { closeSync, openSync, readSync } from 'node:fs';
import { causeOf, InputError } from './errors.js';
import { kindOfFile } from './file-kind.js';
import { describeBytes } from './words.js';

export interface ExpectedFile {
  /** Such as "a sample sheet". */
  title: string;
  maxBytes: number;
  /** What a right file may look like, among the kinds in file-kind.ts. */
  kind?: string;
  /** How to get a right file. */
  fix: string;
  decode: (bytes: Buffer) => string;
}

/** UTF-16 shows by its byte order mark, or else by the zero byte of a first ASCII letter. */
export function encodingOf(bytes: Buffer): string {
  const mark = bytes.toString('hex', 0, 2);
  if (mark === 'fffe' || bytes[1] === 0) return 'utf-16le';
  if (mark === 'feff' || bytes[0] === 0) return 'utf-16be';
  return 'utf-8';
}

export function decodeUnicode(bytes: Buffer): string {
  return new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, '\n');
}

/** A pipe has no size, and gives its bytes in several reads. */
export function readStart(path: string, maxBytes: number): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const buffer = Buffer.allocUnsafe(maxBytes);
    let length = 0;
    while (length < maxBytes) {
      const bytesRead = readSync(descriptor, buffer, length, maxBytes - length, null);
      if (bytesRead === 0) break;
      length += bytesRead;
    }
    return buffer.subarray(0, length);
  } finally {
    closeSync(descriptor);
  }
}

export function wrongFile(name: string, expected: ExpectedFile, finding: string): InputError {
  return new InputError(`${name}: expected ${expected.title}, but ${finding}; ${expected.fix}`);
}

/** The file's text, unless it is too large or clearly of another kind. `name` is for messages. */
export function readSmallFile(path: string, expected: ExpectedFile, name = path): string {
  let bytes: Buffer;
  try {
    bytes = readStart(path, expected.maxBytes + 1);
  } catch (error) {
    throw new InputError(`${name}: cannot read it as ${expected.title}: ${causeOf(error)}`);
  }
  const text = expected.decode(bytes);
  const kind = kindOfFile(bytes, text);
  if (kind && kind !== expected.kind) throw wrongFile(name, expected, `this looks like ${kind}`);
  if (bytes.length > expected.maxBytes) {
    throw wrongFile(name, expected, `this file is larger than ${describeBytes(expected.maxBytes)}`);
  }
  return text;
}
