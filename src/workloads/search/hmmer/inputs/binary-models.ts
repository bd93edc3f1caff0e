// Models in HMMER's binary format 3/f, as the .h3m file of hmmpress holds them.
import { LineReader } from '../../../../formats/line-reader.js';
import { DamagedModel, type InputRecord } from './input-record.js';

export const BINARY_MODEL_MAGIC = 0xe8ededba;
/** Every integer and probability has four bytes. */
const NUMBER_BYTES = 4;
const TRANSITIONS = 7;
/** Three pairs of e-value parameters, three pairs of cutoffs, and a checksum. */
const CLOSING_NUMBERS = 13;
/** The number of sequences, their effective number, and the longest hit's length. */
const COUNT_NUMBERS = 3;
/** By the alphabet's code: RNA, DNA and amino acids. */
const ALPHABET_SIZES: Record<number, number> = { 1: 4, 2: 4, 3: 20 };
/** No part of a real model is larger, and a damaged length must not fill the memory. */
const MAX_FIELD_BYTES = 2 ** 26;

const HAS_DESCRIPTION = 1 << 1;
const HAS_MAP = 1 << 8;
const HAS_ACCESSION = 1 << 9;
const HAS_COMPOSITION = 1 << 14;
/** Each adds a character for each state: reference, structure, surface, consensus and mask. */
const ANNOTATIONS = [1 << 2, 1 << 3, 1 << 13, 1 << 16, 1 << 17];

class FieldReader {
  readonly #reader: LineReader;

  constructor(
    path: string,
    public offset: number,
  ) {
    this.#reader = new LineReader(path, 2 ** 20, offset);
  }

  get isAtEnd(): boolean {
    return !this.#reader.ensure(1);
  }

  /** The bytes are valid until the next call. */
  take(bytes: number): Buffer {
    const reader = this.#reader;
    if (bytes > MAX_FIELD_BYTES || !reader.ensure(bytes)) {
      throw new DamagedModel(`byte ${this.offset}: a model is cut short`);
    }
    this.offset += bytes;
    reader.start += bytes;
    return reader.buffer.subarray(reader.start - bytes, reader.start);
  }

  integer(): number {
    return this.take(NUMBER_BYTES).readUInt32LE();
  }

  /** Stored as its length, its characters and a zero byte. */
  text(): string {
    const bytes = this.take(this.integer());
    return bytes.toString('latin1', 0, bytes.length - 1);
  }

  skipNumbers(count: number): void {
    this.take(NUMBER_BYTES * count);
  }
}

function readModel(fields: FieldReader): InputRecord {
  const { offset } = fields;
  const magic = fields.integer();
  const flags = fields.integer();
  const states = fields.integer();
  const alphabetSize = ALPHABET_SIZES[fields.integer()];
  if (magic !== BINARY_MODEL_MAGIC || !alphabetSize || states === 0) {
    throw new DamagedModel(`byte ${offset}: expected the start of a model`);
  }
  const matchEmissions = states * alphabetSize;
  const insertEmissions = (states + 1) * alphabetSize;
  fields.skipNumbers(matchEmissions + insertEmissions + (states + 1) * TRANSITIONS);
  const name = fields.text();
  if (flags & HAS_ACCESSION) fields.text();
  if (flags & HAS_DESCRIPTION) fields.text();
  for (const annotation of ANNOTATIONS) {
    if (flags & annotation) fields.take(states + 2);
  }
  // The commands that built the model, and after the counts their date.
  fields.text();
  fields.skipNumbers(COUNT_NUMBERS);
  fields.text();
  if (flags & HAS_MAP) fields.skipNumbers(states + 1);
  fields.skipNumbers(CLOSING_NUMBERS);
  if (flags & HAS_COMPOSITION) fields.skipNumbers(alphabetSize);
  return { offset, end: fields.offset, letters: states, kinds: 0, name };
}

export function* binaryModels(path: string, from: number): Generator<InputRecord> {
  const fields = new FieldReader(path, from);
  while (!fields.isAtEnd) yield readModel(fields);
}
