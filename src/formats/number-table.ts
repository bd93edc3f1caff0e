// A file of 64-bit numbers, of which a task can read a few without the rest.
import { writeFileSync } from 'node:fs';
import { RunError } from '../errors.js';
import { readRange } from './read-range.js';

const NUMBER_BYTES = Float64Array.BYTES_PER_ELEMENT;

export function writeNumbers(path: string, numbers: Iterable<number>): void {
  writeFileSync(path, Float64Array.from(numbers));
}

export function readNumbers(path: string, first: number, count: number): Float64Array {
  const { data } = readRange(path, NUMBER_BYTES * first, NUMBER_BYTES * count);
  if (data.length < NUMBER_BYTES * count) {
    throw new RunError(`${path}: it ends too soon; submit the run again`);
  }
  return new Float64Array(data.buffer, data.byteOffset, count);
}
