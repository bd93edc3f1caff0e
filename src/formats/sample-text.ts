import { Readable } from 'node:stream';
import { constants, gunzipSync } from 'node:zlib';
import { execa } from 'execa';
import { causeOf, errorCode, InputError } from '../errors.js';
import type { Chunks } from './chunks.js';
import { compressorOf } from './decompress.js';
import { plainText, readBytes } from './plain-text.js';
import { type FileRange, readRange } from './read-range.js';

const SAMPLE_BYTES = 2 ** 21;
/** Runs of N expand a thousandfold, and more with xz or zstd. */
const MAX_TEXT_BYTES = 2 ** 26;

export interface TextSample {
  chunks: Chunks;
  /** Of the file. Below 1, the text ends in the middle of a line. */
  share: number;
}

function readHead(path: string, name: string): FileRange {
  try {
    return readRange(path, 0, SAMPLE_BYTES);
  } catch (error) {
    throw new InputError(`${name}: cannot read it: ${causeOf(error)}`);
  }
}

/** Undefined if the text would be too long. */
async function expand(head: Buffer): Promise<Uint8Array | undefined> {
  const tool = compressorOf(head);
  if (!tool) return head;
  if (tool === 'gzip') {
    try {
      return gunzipSync(head, {
        finishFlush: constants.Z_SYNC_FLUSH,
        maxOutputLength: MAX_TEXT_BYTES,
      });
    } catch (error) {
      if (errorCode(error) === 'ERR_BUFFER_TOO_LARGE') return undefined;
      throw error;
    }
  }
  // It fails at the cut, having written all that comes before.
  const { stdout, isMaxBuffer } = await execa(tool, ['-dc'], {
    input: head,
    encoding: 'buffer',
    maxBuffer: MAX_TEXT_BYTES,
    reject: false,
    stripFinalNewline: false,
  });
  return isMaxBuffer ? undefined : stdout;
}

/** Expands as much of the head as fits, and says how many of its bytes that was. */
async function expandStart(head: Buffer): Promise<{ text: Uint8Array; usedBytes: number }> {
  for (let usedBytes = head.length; ; usedBytes = Math.floor(usedBytes / 2)) {
    const text = await expand(head.subarray(0, usedBytes));
    if (text) return { text, usedBytes };
  }
}

/** Turns a file's bytes, which may end too soon, into text. */
type Decode = (bytes: Chunks, name: string, isPartial: boolean) => Promise<Chunks>;

const asPlainText: Decode = async (bytes, name) => (await plainText(bytes, name)).chunks;

/** The start of a file as plain text, from which the whole can be sized without reading it. */
export async function sampleText(
  path: string,
  name: string,
  decode = asPlainText,
): Promise<TextSample> {
  const { data: head, fileBytes } = readHead(path, name);
  const isPartial = head.length < fileBytes;
  const start = isPartial ? await expandStart(head).catch(() => undefined) : undefined;
  // The ordinary reader takes a small file whole, and has the error messages for a damaged one.
  if (!start?.text.length) {
    return { chunks: await decode(readBytes(path, name), name, false), share: 1 };
  }
  const chunks = await decode(Readable.from([Buffer.from(start.text)]), name, true);
  return { chunks, share: start.usedBytes / fileBytes };
}
