// The step "check" copies the aligner's records from standard input to standard output. It always
// reads to the end, so that the aligner's own status stands, and leaves what is wrong in FAULT.
import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { utf8AsLatin1 } from '../../../formats/byte-writer.js';
import type { Chunks } from '../../../formats/chunks.js';
import { viewOf } from '../../../formats/copy-bytes.js';
import { writeOut } from '../../../formats/read-batches.js';
import { NAMES } from '../input/read-names.js';
import { readPlace } from '../places.js';
import { HEADER_SUM } from '../settings.js';
import { type Checking, RecordChecker } from './record-checker.js';

const FAULT = 'fault';
const TAB = 9;
const LF = 10;
const ZERO = 48;
/** Only the first columns of a line matter. */
const MAX_HEAD_BYTES = 2 ** 20;

/** The number in the second column, or -1 if the line is no record. */
function flagOf(text: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && text[at] !== TAB) at++;
  if (at + 1 >= end || text[++at] === TAB) return -1;
  let flag = 0;
  for (; at < end && text[at] !== TAB; at++) {
    const digit = text[at]! - ZERO;
    if (digit < 0 || digit > 9) return -1;
    flag = 10 * flag + digit;
  }
  return flag;
}

export async function checkStep(
  checking: Checking,
  scratch: string,
  readsBefore: number,
): Promise<void> {
  const checker = new RecordChecker(join(scratch, NAMES), checking, readsBefore);
  const header = createHash('sha256');
  let inHeader = true;
  function takeLine(text: Buffer, start: number, end: number, view = viewOf(text)): void {
    // A line break in a read group's ID continues each record on a line of its own.
    const flag = flagOf(text, start, end);
    inHeader &&= flag === -1;
    if (flag !== -1) checker.add(view, start, flag);
    if (!inHeader) return;
    const columns = text.toString('latin1', start, end).split('\t', 3);
    const quotesCommand = columns[0] === '@PG' || columns.join().includes(utf8AsLatin1(scratch));
    if (!quotesCommand) header.update(`${columns.join('\t')}\n`);
  }

  /** The start of a line that goes on in the next chunk. */
  let held: Buffer | undefined;
  for await (const chunk of process.stdin as Chunks) {
    const view = viewOf(chunk);
    let start = 0;
    for (let end = chunk.indexOf(LF); end !== -1; end = chunk.indexOf(LF, start)) {
      if (held) takeLine(Buffer.concat([held, chunk.subarray(0, end)]), 0, held.length + end);
      else takeLine(chunk, start, end, view);
      held = undefined;
      start = end + 1;
    }
    const rest = chunk.subarray(start);
    if (rest.length > 0 && (held?.length ?? 0) < MAX_HEAD_BYTES) {
      held = held ? Buffer.concat([held, rest]) : rest;
    }
    await writeOut(chunk);
  }
  if (held) takeLine(held, 0, held.length);
  checker.end();

  // An aligner's records for mates with different names cannot be matched with the reads.
  const hasMisnamed = (readPlace(join(scratch, 'place'))?.misnamed ?? 0) > 0;
  writeFileSync(join(scratch, FAULT), hasMisnamed ? '' : (checker.fault ?? ''));
  writeFileSync(join(scratch, HEADER_SUM), header.digest('hex'));
}
