// Myers's bit-parallel edit distance (1999), in words of 32 bits. An alignment takes the whole read, and may begin anywhere.

const N = 78;
/** (letter >> 1) & 7 tells A, C, T, G and N apart. */
const KINDS = 8;

export class EditDistance {
  #equal = new Int32Array(0);
  #rises = new Int32Array(0);
  #falls = new Int32Array(0);
  #length = 0;
  #words = 0;

  setRead(read: Uint8Array, length: number): void {
    const words = (this.#words = (length + 31) >> 5);
    this.#length = length;
    if (words > this.#rises.length) [this.#equal, this.#rises, this.#falls] = [new Int32Array(KINDS * words), new Int32Array(words), new Int32Array(words)];
    const equal = this.#equal;
    for (let at = 0; at < KINDS * words; at++) equal[at] = 0;
    for (let at = 0; at < length; at++) if (read[at] !== N) equal[((read[at]! >> 1) & 7) * words + (at >> 5)]! |= 1 << (at & 31);
  }

  /** Adds `end` and then the distance to `found`, for each end within bases[start, stop) at which that is at most `most`. */
  scan(bases: Uint8Array, start: number, stop: number, most: number, found: number[]): void {
    const equal = this.#equal;
    const rises = this.#rises;
    const falls = this.#falls;
    const words = this.#words;
    const lastBit = (this.#length - 1) & 31;
    for (let word = 0; word < words; word++) {
      rises[word] = -1;
      falls[word] = 0;
    }
    let distance = this.#length;
    for (let place = start; place < stop && distance - (stop - place) <= most; place++) {
      const row = ((bases[place]! >> 1) & 7) * words;
      let carryUp = 0;
      let carryDown = 0;
      let up = 0;
      let down = 0;
      for (let word = 0; word < words; word++) {
        const rise = rises[word]!;
        const vertical = equal[row + word]! | falls[word]!;
        const same = equal[row + word]! | carryDown;
        const horizontal = ((((same & rise) + rise) | 0) ^ rise) | same;
        up = falls[word]! | ~(horizontal | rise);
        down = rise & horizontal;
        const shiftedUp = (up << 1) | carryUp;
        rises[word] = (down << 1) | carryDown | ~(vertical | shiftedUp);
        falls[word] = shiftedUp & vertical;
        carryUp = up >>> 31;
        carryDown = down >>> 31;
      }
      distance += ((up >>> lastBit) & 1) - ((down >>> lastBit) & 1);
      if (distance <= most) found.push(place + 1, distance);
    }
  }
}

/** Stops counting once there are more than `most`. */
export function mismatchesAt(read: Uint8Array, from: number, length: number, bases: Uint8Array, start: number, most: number): number {
  let count = 0;
  for (let at = 0; at < length && count <= most; at++) if (read[from + at] !== bases[start + at] || read[from + at] === N) count++;
  return count;
}
