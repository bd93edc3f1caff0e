import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { execa } from 'execa';
import { causeOf, errorCode, InputError } from '../errors.js';
import { type Chunks, peek } from './chunks.js';

const GZIP = /^1f8b/;
/** A gzip header whose extra field is "BC". */
const BGZF = /^1f8b0804.{16}4243/;
/** The empty block that ends every whole BGZF file. */
export const BGZF_END = '1f8b08040000000000ff0600424302001b0003000000000000000000';
const ZIP = /^504b0304/;
const MAGIC_BYTES = 16;
const TOOLS = [
  { magic: /^425a683[1-9]/, tool: 'bzip2' },
  { magic: /^fd377a585a00/, tool: 'xz' },
  { magic: /^(28b52ffd|5.2a4d18)/, tool: 'zstd' },
];

export function damaged(fileName: string, kind: string, cause: string): InputError {
  return new InputError(
    `${fileName}: the ${kind} data is truncated or damaged (${cause}); ` +
      'copy or download the file again',
  );
}

/**
 * zlib stops without a word at zeros after a member. That suits padding, but a download with a hole
 * would lose all that follows.
 */
async function* gunzip(chunks: Chunks, fileName: string): Chunks {
  let dataEnd = 0;
  async function* watched(): AsyncGenerator<Buffer, void> {
    let offset = 0;
    for await (const chunk of chunks) {
      const last = chunk.findLastIndex(byte => byte !== 0);
      if (last !== -1) dataEnd = offset + last + 1;
      offset += chunk.length;
      yield chunk;
    }
  }
  const source = watched();
  // Without a `return` method, the source stays open when zlib has had enough.
  const unclosable: Chunks = { [Symbol.asyncIterator]: () => ({ next: () => source.next() }) };
  const inflater = createGunzip({ chunkSize: 2 ** 20 });
  try {
    // A failure of either side reaches the reader through the last stream, so the callback has
    // nothing to add.
    yield* pipeline(unclosable, inflater, () => undefined) as Chunks;
    while (!(await source.next()).done) {
      // Read the rest, to see whether it is all zeros.
    }
  } catch (error) {
    const isZlibError = errorCode(error)?.startsWith('Z_');
    throw isZlibError ? damaged(fileName, 'gzip', causeOf(error)) : error;
  } finally {
    await source.return();
  }
  if (dataEnd > inflater.bytesWritten) {
    throw damaged(fileName, 'gzip', 'more data follows a run of zeros');
  }
}

/** Whether an ordinary gzip file follows a whole BGZF one, as "cat" leaves them. */
function turnsIntoGzip(bytes: Buffer): boolean {
  const marker = Buffer.from(BGZF_END, 'hex');
  for (let at = bytes.indexOf(marker); at !== -1; at = bytes.indexOf(marker, at + 1)) {
    const next = bytes.subarray(at + marker.length, at + marker.length + MAGIC_BYTES);
    const magic = next.toString('hex');
    if (next.length === MAGIC_BYTES && GZIP.test(magic) && !BGZF.test(magic)) return true;
  }
  return false;
}

/** BGZF cut between two blocks is still valid gzip; only the missing end marker shows the loss. */
async function* requireBgzfEnd(chunks: Chunks, fileName: string): Chunks {
  const length = BGZF_END.length / 2 + MAGIC_BYTES;
  let tail = Buffer.alloc(0);
  let isMixed = false;
  for await (const chunk of chunks) {
    const seam = Buffer.concat([tail, chunk.subarray(0, length)]);
    isMixed ||= turnsIntoGzip(seam) || turnsIntoGzip(chunk);
    tail = Buffer.concat([tail, chunk.subarray(-length)]).subarray(-length);
    yield chunk;
  }
  if (!isMixed && !tail.toString('hex').endsWith(BGZF_END)) {
    throw damaged(fileName, 'bgzip', 'its end marker is missing');
  }
}

async function* throughTool(chunks: Chunks, tool: string, fileName: string): Chunks {
  const child = execa(tool, ['-dc'], {
    input: Readable.from(chunks),
    buffer: { stdout: false },
    reject: false,
  });
  try {
    yield* child.iterable({ binary: true }) as AsyncIterable<Buffer>;
  } finally {
    child.stdout.destroy();
  }
  const result = await child;
  if (result.code === 'ENOENT') {
    throw new InputError(
      `${fileName}: compressed with ${tool}, which is not on PATH; ` +
        'install it, or decompress the file first',
    );
  }
  // bzip2 only warns when it leaves the rest of a file unread.
  if (result.failed || result.stderr.includes('trailing garbage')) {
    const firstLine = result.stderr.trim().split('\n')[0];
    throw damaged(fileName, tool, firstLine || (result.shortMessage ?? 'no message'));
  }
}

async function* asBuffers(chunks: AsyncIterable<Uint8Array>): Chunks {
  for await (const chunk of chunks) {
    yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  }
}

export function compressorOf(head: Buffer): string | undefined {
  const magic = head.toString('hex', 0, MAGIC_BYTES);
  if (GZIP.test(magic)) return 'gzip';
  return TOOLS.find(candidate => candidate.magic.test(magic))?.tool;
}

/** Undoes compression, which is told by content and never by the file's name. */
export async function decompress(
  source: Chunks,
  fileName: string,
): Promise<{ chunks: Chunks; compressed: boolean }> {
  const [head, chunks] = await peek(source, MAGIC_BYTES);
  const magic = head.toString('hex', 0, MAGIC_BYTES);
  if (ZIP.test(magic)) {
    throw new InputError(
      `${fileName}: a zip archive or an Office document; unpack it, or save it as plain text`,
    );
  }
  if (GZIP.test(magic)) {
    const checked = BGZF.test(magic) ? requireBgzfEnd(chunks, fileName) : chunks;
    return { chunks: gunzip(checked, fileName), compressed: true };
  }
  const tool = compressorOf(head);
  if (!tool) return { chunks, compressed: false };
  return { chunks: asBuffers(throughTool(chunks, tool, fileName)), compressed: true };
}
