// Each chunk has a file "place", which says where in the input the chunk lies.
import { readFileSync } from 'node:fs';

export interface Place {
  /** The count of reads before the chunk, and of those up to its end. */
  start: number;
  end: number;
  /** How many reads up to its end lack a mate. */
  unpaired: number;
  /** The chunk's own pairs whose mates have different names. */
  misnamed: number;
}

/** Runs of release 0.1.0 lack the last number. */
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
