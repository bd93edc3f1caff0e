import { causeOf, InputError } from '../errors.js';
import { type Chunks, peek } from './chunks.js';
import { decompress } from './decompress.js';
import { fileChunks } from './file-chunks.js';

const LF = 10;
const CR = 13;
const BYTE_ORDER_MARK = Buffer.from([0xef, 0xbb, 0xbf]);

export interface TextSource {
  /** The name that messages use. */
  name: string;
  chunks: Chunks;
  /** Whether the chunks delivered so far differ from the bytes on disk. */
  altered: boolean;
}

/** The path "-" is standard input. */
export async function* readBytes(path: string, name: string): Chunks {
  try {
    yield* path === '-' ? (process.stdin as Chunks) : fileChunks(path);
  } catch (error) {
    throw new InputError(`${name}: cannot read it: ${causeOf(error)}`);
  }
}

/** UTF-16 is known by its mark or, as sequence files begin in ASCII, by where zero bytes fall. */
function wideEncoding(head: Buffer): string | undefined {
  const mark = head.toString('hex', 0, 2);
  if (mark === 'fffe' || (head[0] && head[1] === 0 && head[2] && head[3] === 0)) return 'utf-16le';
  if (mark === 'feff' || (head[0] === 0 && head[1] && head[2] === 0 && head[3])) return 'utf-16be';
  return undefined;
}

async function* toUtf8(chunks: Chunks, encoding: string): Chunks {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of chunks) yield Buffer.from(decoder.decode(chunk, { stream: true }));
  yield Buffer.from(decoder.decode());
}

/** How many bytes at the chunk's end may be the start of a byte-order mark. */
function partialMarkBytes(chunk: Buffer): number {
  if (chunk.at(-1) === 0xef) return 1;
  return chunk.at(-2) === 0xef && chunk.at(-1) === 0xbb ? 2 : 0;
}

/** Drops byte-order marks wherever they stand: concatenated files have them in the middle. */
async function* dropMarks(chunks: Chunks, source: TextSource): Chunks {
  let held: Buffer = Buffer.alloc(0);
  for await (const next of chunks) {
    let chunk = held.length > 0 ? Buffer.concat([held, next]) : next;
    if (chunk.includes(BYTE_ORDER_MARK[0]!) && chunk.includes(BYTE_ORDER_MARK)) {
      source.altered = true;
      const text = chunk.toString('latin1').replaceAll(BYTE_ORDER_MARK.toString('latin1'), '');
      chunk = Buffer.from(text, 'latin1');
    }
    const end = chunk.length - partialMarkBytes(chunk);
    held = Buffer.from(chunk.subarray(end));
    yield chunk.subarray(0, end);
  }
  yield held;
}

function toLineFeeds(chunk: Buffer, afterReturn: boolean): Buffer {
  let length = 0;
  for (let index = 0; index < chunk.length; index++) {
    const byte = chunk[index]!;
    if (byte !== LF || !afterReturn) chunk[length++] = byte === CR ? LF : byte;
    afterReturn = byte === CR;
  }
  return chunk.subarray(0, length);
}

async function* unifyLineEnds(chunks: Chunks, source: TextSource): Chunks {
  let afterReturn = false;
  for await (const chunk of chunks) {
    if (chunk.length === 0) continue;
    const endsInReturn: boolean = chunk.at(-1) === CR;
    const hasReturn = afterReturn || chunk.includes(CR);
    source.altered ||= hasReturn;
    yield hasReturn ? toLineFeeds(chunk, afterReturn) : chunk;
    afterReturn = endsInReturn;
  }
}

/** Text with no byte-order marks, UTF-16 or carriage returns. */
export async function decodeText(bytes: Chunks, name: string): Promise<TextSource> {
  const [head, chunks] = await peek(bytes, 4);
  const encoding = wideEncoding(head);
  const source: TextSource = { name, chunks, altered: encoding !== undefined };
  const utf8 = encoding ? toUtf8(chunks, encoding) : chunks;
  source.chunks = unifyLineEnds(dropMarks(utf8, source), source);
  return source;
}

/** The same for any saved file, which may be compressed. */
export async function plainText(bytes: Chunks, name: string): Promise<TextSource> {
  const { chunks, compressed } = await decompress(bytes, name);
  const source = await decodeText(chunks, name);
  source.altered ||= compressed;
  return source;
}

/** The path "-" is standard input. */
export function openText(path: string, name: string): Promise<TextSource> {
  return plainText(readBytes(path, name), name);
}
