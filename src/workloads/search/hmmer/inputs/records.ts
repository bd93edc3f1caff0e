import { readRange } from '../../../../formats/read-range.js';
import type { Format } from '../settings.js';
import { BINARY_MODEL_MAGIC, binaryModels } from './binary-models.js';
import { fastaRecords } from './fasta-records.js';
import type { InputRecord } from './input-record.js';
import { TEXT_MODEL_START, textModels } from './text-models.js';

const HEAD_BYTES = 4096;

export function formatOf(path: string): Format {
  const { data } = readRange(path, 0, HEAD_BYTES);
  if (data.length >= 4 && data.readUInt32LE() === BINARY_MODEL_MAGIC) return 'binary-models';
  const head = data.toString('latin1');
  if (head.startsWith(TEXT_MODEL_START)) return 'text-models';
  return /^[ \t\r\n]*>/.test(head) ? 'fasta' : 'other';
}

export const holdsModels = (format: Format): boolean => format.endsWith('models');

/** A file's sequences or models, from the one at an offset on. None, for any other format. */
export function recordsOf(path: string, format: Format, from = 0): Iterable<InputRecord> {
  if (format === 'fasta') return fastaRecords(path, from);
  if (format === 'text-models') return textModels(path, from);
  return format === 'binary-models' ? binaryModels(path, from) : [];
}
