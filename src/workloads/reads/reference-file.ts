// What a reference's sequence file holds: its format, and about how many letters.
import { statSync } from 'node:fs';
import * as z from 'zod';
import { InputError } from '../../errors.js';
import { HEAD_BYTES, kindHint } from '../../file-kind.js';
import { compressorOf } from '../../formats/decompress.js';
import { sampleText } from '../../formats/sample-text.js';
import { openCacheEntry } from '../search/cache.js';
import type { PlanRequest } from '../workload.js';
import { bytesAt, isFile } from './index-files.js';

export function isFasta(path: string): boolean {
  if (!isFile(path)) return false;
  const head = bytesAt(path, 0, 64);
  return compressorOf(head) === 'gzip' || /^(\s|\xef\xbb\xbf)*>/.test(head.toString('latin1'));
}

export function isFastq(path: string): boolean {
  return isFile(path) && bytesAt(path, 0, 1).toString() === '@';
}

/** It may be compressed. */
export async function holdsFastq(path: string, name: string): Promise<boolean> {
  const { chunks } = await sampleText(path, name);
  for await (const chunk of chunks) return chunk.toString('latin1', 0, 1) === '@';
  return false;
}

/** `takesFastq` is for an aligner whose reference may be reads. */
export async function estimateLetters(
  path: string,
  name: string,
  takesFastq = false,
): Promise<number> {
  const { chunks, share } = await sampleText(path, name);
  let letters = 0;
  let bytes = 0;
  let firstCharacter = '';
  let inTitle = false;
  let head: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    if (head.length === 0) head = Buffer.from(chunk.subarray(0, HEAD_BYTES));
    const text: string = (inTitle ? '>' : '') + chunk.toString('latin1');
    bytes += chunk.length;
    firstCharacter ||= text.trimStart().charAt(0);
    letters += text.replace(/>.*|\s+/g, '').length;
    inTitle = text.lastIndexOf('>') > text.lastIndexOf('\n');
  }
  // Half of FASTQ's characters are qualities.
  if (takesFastq && firstCharacter === '@') return Math.ceil(bytes / 2 / share);
  if (firstCharacter !== '>' || letters === 0) {
    throw new InputError(`${name}: not a FASTA file with sequences in it${kindHint(head)}`);
  }
  return Math.round(letters / share);
}

/**
 * The size by which a reference may be refused. A run of N at the start of a compressed file
 * inflates the estimate several times, so no more is believed than a base for every two bits.
 */
export function cappedLetters(estimate: number, path: string): number {
  return Math.min(estimate, 4 * statSync(path).size);
}

export async function openCacheFolder(
  fasta: string,
  name: string,
  kinds: [string, ...string[]],
  request: PlanRequest,
  takesFastq = false,
): Promise<{ folder: string; letters: number }> {
  const estimate = (): Promise<number> => estimateLetters(fasta, name, takesFastq);
  const { folder, content } = await openCacheEntry(fasta, kinds, z.number(), request, estimate);
  return { folder, letters: content };
}
