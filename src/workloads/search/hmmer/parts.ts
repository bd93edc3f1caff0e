// One output of one run of HMMER, as a head, a body and a tail. Several make one document with the
// first one's head, all bodies, and the last one's tail.
import { RunError } from '../../../errors.js';
import type { ByteWriter } from '../../../formats/byte-writer.js';
import { LineReader, linesOf } from '../../../formats/line-reader.js';
import { readRange } from '../../../formats/read-range.js';
import { sumOf } from '../../../numbers.js';

/** Enough for a trailer that quotes a long command. */
const TAIL_BYTES = 2 ** 16;
const BLOCK_BYTES = 2 ** 16;
const LF = 10;
const MAX_HEAD_LINES = 100;
const TRAILER_START = '#\n# Program: ';
/** It ends a query's report, an alignment and a model. */
const RECORD_END = '//\n';

export interface Part {
  head: string[];
  body: Iterable<string>;
  tail: string[];
}

export function unexpectedOutput(path: string, problem: string): RunError {
  return new RunError(
    `${path}: ${problem}. HMMER's output is incomplete, or not as hpcgen expects; ` +
      'check for a full disk, and plan the run again with --force',
  );
}

function firstLines(path: string, count: number): string[] {
  const lines: string[] = [];
  for (const line of linesOf(path)) {
    if (lines.push(line) === count) break;
  }
  return lines;
}

function reportHead(path: string): string[] {
  const lines = firstLines(path, MAX_HEAD_LINES);
  const blank = lines.indexOf('\n');
  const isHeader = lines[1]?.startsWith('# HMMER ') && lines[blank - 1]?.startsWith('# - - -');
  if (!isHeader) throw unexpectedOutput(path, 'the report has no header');
  return lines.slice(0, blank + 1);
}

/** A row may begin with "#" too, so the heading is known by its words. */
function tableHead(path: string): string[] {
  const lines = firstLines(path, 3);
  if (/^# +--- full sequence ---/.test(lines[0] ?? '')) return lines;
  return /^# target name +accession/.test(lines[0] ?? '') ? lines.slice(0, 2) : [];
}

function headOf(path: string, option: string): string[] {
  if (option === '-o') return reportHead(path);
  return option === '--tblout' || option === '--domtblout' ? tableHead(path) : [];
}

/** `end` is the file's last bytes. */
function tailOf(path: string, option: string, end: string): string[] {
  if (option === '-o') {
    if (!end.endsWith('\n[ok]\n')) throw unexpectedOutput(path, 'the report lacks its last line');
    return ['[ok]\n'];
  }
  if (['--tblout', '--domtblout', '--pfamtblout'].includes(option)) {
    const start = end.lastIndexOf(TRAILER_START);
    if (start === -1 || !end.endsWith('\n# [ok]\n')) {
      throw unexpectedOutput(path, 'the table lacks its last lines');
    }
    return end.slice(start).split(/(?<=\n)/);
  }
  const ending = option === '-A' || option === '--hmmout' ? RECORD_END : '\n';
  if (end !== '' && !end.endsWith(ending)) throw unexpectedOutput(path, 'it is cut short');
  return [];
}

function* linesBetween(path: string, start: number, end: number): Generator<string> {
  let offset = 0;
  for (const line of linesOf(path)) {
    if (offset >= end) return;
    if (offset >= start) yield line;
    offset += line.length;
  }
}

/** Many whole lines at a time, which is several times as fast. */
export function* blocksBetween(
  path: string,
  start: number,
  end: number,
  blockBytes = BLOCK_BYTES,
): Generator<string> {
  const reader = new LineReader(path, blockBytes, start);
  for (let left = end - start; left > 0;) {
    if (!reader.fill()) throw unexpectedOutput(path, 'it is cut short');
    const bytes = reader.buffer.subarray(reader.start, reader.end);
    const length = bytes.length >= left ? left : bytes.lastIndexOf(LF) + 1;
    yield bytes.toString('latin1', 0, length);
    reader.start += length;
    left -= length;
  }
}

const bytesIn = (lines: string[]): number => sumOf(lines, line => line.length);

/** `option` is the one that names this kind of output. `readBody` cuts the body in pieces. */
export function readPart(path: string, option: string, readBody = linesBetween): Part {
  const { fileBytes } = readRange(path, 0, 0);
  const { data } = readRange(path, Math.max(0, fileBytes - TAIL_BYTES), TAIL_BYTES);
  const tail = tailOf(path, option, data.toString('latin1'));
  const head = headOf(path, option);
  return { head, body: readBody(path, bytesIn(head), fileBytes - bytesIn(tail)), tail };
}

export class PartJoiner {
  #tail: string[] | undefined;

  constructor(private readonly output: ByteWriter) {}

  add({ head, body, tail }: Part): void {
    if (!this.#tail) this.output.text(head.join(''));
    for (const piece of body) this.output.text(piece);
    this.#tail = tail;
  }

  finish(): void {
    this.output.text(this.#tail?.join('') ?? '');
  }
}
