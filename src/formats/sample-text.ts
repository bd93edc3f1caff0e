import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { Readable } from 'node:stream';
import { constants, gunzipSync } from 'node:zlib';
import { execa } from 'execa';
import { causeOf, InputError } from '../errors.js';
import type { Chunks } from './chunks.js';
import { compressorOf } from './decompress.js';
import { openText, plainText } from './plain-text.js';

const SAMPLE_BYTES = 2 ** 21;

export interface TextSample {
  chunks: Chunks;
  /** Of the file. Below 1, the text ends in the middle of a line. */
  share: number;
}

function headOf(path: string, name: string): { head: Buffer; bytes: number } {
  try {
    const descriptor = openSync(path, 'r');
    try {
      const head = Buffer.allocUnsafe(SAMPLE_BYTES);
      return { head: head.subarray(0, readSync(descriptor, head, 0, SAMPLE_BYTES, 0)), bytes: fstatSync(descriptor).size };
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    throw new InputError(`${name}: cannot read it: ${causeOf(error)}`);
  }
}

async function expand(head: Buffer): Promise<Uint8Array> {
  const tool = compressorOf(head);
  if (!tool) return head;
  if (tool === 'gzip') return gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH });
  // It fails at the cut, having written all that comes before.
  return (await execa(tool, ['-dc'], { input: head, encoding: 'buffer', reject: false, stripFinalNewline: false })).stdout;
}

/** The start of a file as plain text, from which the whole can be sized without reading it. */
export async function sampleText(path: string, name: string): Promise<TextSample> {
  const { head, bytes } = headOf(path, name);
  const text = head.length < bytes ? await expand(head).catch(() => undefined) : undefined;
  // The ordinary reader takes a small file whole, and has the words for a damaged one.
  if (!text?.length) return { chunks: (await openText(path, name)).chunks, share: 1 };
  return { chunks: (await plainText(Readable.from([Buffer.from(text)]), name)).chunks, share: head.length / bytes };
}
