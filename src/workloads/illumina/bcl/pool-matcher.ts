import type { Lane } from './conversion.js';
import { decodeIndex } from './decode-calls.js';
import { IndexMatcher, MAX_INDEX_CYCLES } from './index-matcher.js';
import type { PlacedPool, RowSpan } from './matrix-rows.js';

/** Barcodes that are matched on the same cycles, with the same mismatches. */
interface BarcodeGroup {
  matcher: IndexMatcher;
  pool: PlacedPool;
  /** Their places in the lane's list. */
  barcodes: number[];
}

function groupsOf({ barcodes, pools = [] }: Lane, placed: PlacedPool[]): BarcodeGroup[] {
  const keys = pools.map(({ indexes }) => JSON.stringify(indexes));
  return [...new Set(keys)].map(key => {
    const pool = keys.indexOf(key);
    const places = [...barcodes.keys()].filter(at => keys[barcodes[at]!.pool!] === key);
    const own = places.map(at => barcodes[at]!);
    const matcher = new IndexMatcher({ barcodes: own, indexes: pools[pool]!.indexes });
    return { matcher, pool: placed[pool]!, barcodes: places };
  });
}

/** Finds a cluster's barcode in a lane whose samples differ in their settings. */
export class PoolMatcher {
  /** Of the last match: the mismatches of the index that had more. */
  mismatches = 0;
  readonly #groups: BarcodeGroup[];
  readonly #letters = Buffer.alloc(MAX_INDEX_CYCLES);

  /** `placed` has an element for each of the lane's pools. */
  constructor(lane: Lane, placed: PlacedPool[]) {
    this.#groups = groupsOf(lane, placed);
  }

  /** The barcode's place in the lane's list, or -1. */
  match(calls: Uint8Array, stride: number, cluster: number): number {
    let best = -1;
    // Only barcodes of one sample can both match.
    for (const { matcher, pool, barcodes } of this.#groups) {
      const firstCode = this.#codeOf(pool.firstIndex, calls, stride, cluster);
      const secondCode = this.#codeOf(pool.secondIndex, calls, stride, cluster);
      const found = matcher.match(firstCode, secondCode);
      if (found === -1 || (best !== -1 && matcher.mismatches >= this.mismatches)) continue;
      best = barcodes[found]!;
      this.mismatches = matcher.mismatches;
      if (this.mismatches === 0) break;
    }
    return best;
  }

  #codeOf({ row, length }: RowSpan, calls: Uint8Array, stride: number, cluster: number): number {
    return decodeIndex(calls, row * stride + cluster, stride, length, this.#letters, 0);
  }
}
