import { linesOf } from '../../../formats/line-reader.js';

const SAM_COLUMNS = 11;

/** A header holds what the user's options put there, so its lines need not begin with "@". */
function isRecord(line: string): boolean {
  if (/^[^\t]*\t\d+\t/.test(line)) return true;
  return !line.startsWith('@') && line.split('\t', SAM_COLUMNS).length === SAM_COLUMNS;
}

export function samHeaderBytes(path: string): number {
  let bytes = 0;
  for (const line of linesOf(path)) {
    if (isRecord(line)) break;
    bytes += line.length;
  }
  return bytes;
}
