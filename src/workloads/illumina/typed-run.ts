// A sequencing run, from the numbers that a facility knows before it has a run folder.
import { InputError } from '../../errors.js';
import { sum } from '../../numbers.js';
import { counted, grouped } from '../../words.js';
import type { TypedSizes } from '../sizing.js';
import type { IlluminaCommand } from './command.js';
import { MAX_TILE_CLUSTERS } from './inspect.js';
import type { RunSizes } from './problem.js';
import { ASSUMED_RUN } from './size-options.js';

/** The model cuts the tiles into tasks for every split that it tries. */
const MAX_TILES = 50_000;

export interface TypedRun {
  sizes: RunSizes;
  /** The reads of each cluster. */
  mates: number;
  assumptions: string[];
}

/** The length of each read of a cluster. */
function readLengths(text: string): number[] {
  const compact = text.replace(/\s/g, '');
  const spelledOut = compact.replace(/^2[x×](\d+)$/i, '$1+$1').replace(/^1[x×]/i, '');
  if (!/^[1-9]\d{0,3}(\+[1-9]\d{0,3})?$/.test(spelledOut)) {
    throw new InputError(
      '--cycles: expected the cycles of one read or two, without index reads, ' +
        `such as 100, 2x150 or 28+90, got ${JSON.stringify(text)}`,
    );
  }
  return spelledOut.split('+').map(Number);
}

function refuseBadTileCount(tiles: number, clusters: number): void {
  const fix = '--queries counts the clusters of all lanes, and --tiles the tiles of one lane';
  if (tiles > MAX_TILES) {
    throw new InputError(
      `this run would have ${grouped(tiles)} tiles, ` +
        `and a report covers at most ${grouped(MAX_TILES)}; ${fix}`,
    );
  }
  if (tiles > clusters) {
    throw new InputError(
      `${counted(tiles, 'tile')} cannot hold only ${counted(clusters, 'cluster')}; ${fix}`,
    );
  }
}

function fileCount(
  { aligning, joinsLanes, writesUndetermined }: IlluminaCommand,
  { samples, lanes, mates }: { samples: number; lanes: number; mates: number },
): number {
  if (aligning) return samples;
  const withUndetermined = samples + Number(writesUndetermined);
  return withUndetermined * mates * (joinsLanes ? 1 : lanes);
}

export function typedRun(typed: TypedSizes, command: IlluminaCommand): TypedRun {
  const clusters = typed.count('queries');
  if (!clusters) {
    throw new InputError(
      'no reads: give the number of clusters (reads, or read pairs) with --queries, ' +
        'or a command after "--"',
    );
  }
  const lengths = readLengths(typed.text('cycles') ?? ASSUMED_RUN.cycles);
  const lanes = typed.count('lanes') ?? ASSUMED_RUN.lanes;
  const samples = typed.count('samples') ?? ASSUMED_RUN.samples;
  const tilesPerLane = typed.count('tiles') ?? Math.ceil(clusters / lanes / MAX_TILE_CLUSTERS);
  const tiles = lanes * tilesPerLane;
  refuseBadTileCount(tiles, clusters);

  const values = {
    cycles: `${lengths.join(' + ')} cycles`,
    lanes: counted(lanes, 'lane'),
    tiles: `${counted(tilesPerLane, 'tile')} in each lane`,
    samples: counted(samples, 'sample'),
  };
  const assumptions = Object.entries(values)
    .filter(([option]) => typed.text(option) === undefined)
    .map(([option, value]) => `The run is assumed to have ${value} (--${option}).`);
  const mates = lengths.length;
  const sizes = {
    tiles,
    clustersPerTile: Math.round(clusters / tiles),
    clusterLetters: sum(lengths),
    files: fileCount(command, { samples, lanes, mates }),
  };
  return { sizes, mates, assumptions };
}
