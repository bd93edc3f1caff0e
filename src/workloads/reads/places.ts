// Each chunk has a file "place", which says where in the input the chunk lies.
import { readFileSync } from 'node:fs';

export interface Place {
  /** The count of reads before the chunk, and of those up to its end. */
  start: number;
  end: number;
  /** Its reads that lack a mate. Before plan format 3: all those up to its end. */
  unpaired: number;
  /** The chunk's own pairs whose mates have different names. */
  misnamed: number;
}

/** Before plan format 3, the last number may be missing. */
const PLACE = /^(\d+) (\d+) (\d+)(?: (\d+))?\n$/;

export const placeText = ({ start, end, unpaired, misnamed }: Place): string =>
  `${start} ${end} ${unpaired} ${misnamed}\n`;

export function readPlace(path: string): Place | undefined {
  try {
    const [, start, end, unpaired, misnamed = 0] = PLACE.exec(readFileSync(path, 'utf8'))!;
    return {
      start: Number(start),
      end: Number(end),
      unpaired: Number(unpaired),
      misnamed: Number(misnamed),
    };
  } catch {
    return undefined;
  }
}
