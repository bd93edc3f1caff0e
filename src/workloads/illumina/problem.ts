// What demux and pipeline cost. "plan" and "capacity" both predict from this.
import type { Problem } from '../../model/problem.js';
import type { Cluster } from '../../profile/cluster.js';
import { type Index, readCosts } from '../reads/aligner.js';
import { costsOn, type ToolCosts } from '../search/costs.js';

const CONVERSION_COSTS = {
  secondsPerQueryLetter: 3.5e-8,
  startSeconds: 0.3,
  privateBytes: 2 ** 29,
};
/** On one core. */
const GATHER_SECONDS_PER_LETTER = { fastq: 2e-9, sorted: 8e-8 };

export interface RunSizes {
  /** In all lanes. */
  tiles: number;
  clustersPerTile: number;
  /** The cycles that go into the output. */
  clusterLetters: number;
  /** In the output. Each is put together by one task. */
  files: number;
}

export interface AlignerSizes {
  costs: ToolCosts;
  index: Pick<Index, 'letters' | 'bytes'>;
  /** To build the index first. */
  indexingSeconds: number;
}

/** A pipeline's task loads the index for each tile. */
function costsFor(
  aligner: ToolCosts | undefined,
  dbLetters: number,
  tileLetters: number,
  gatherers: number,
): ToolCosts {
  const { privateBytes, ...converting } = CONVERSION_COSTS;
  if (!aligner) {
    return readCosts({
      ...converting,
      tool: 'demux',
      secondsPerDbLetter: 0,
      ignoresThreads: true,
      privateBytes: () => privateBytes,
      joinSecondsPerLetter: GATHER_SECONDS_PER_LETTER.fastq / gatherers,
    });
  }
  const indexSecondsPerLetter = (aligner.secondsPerDbLetter * dbLetters) / tileLetters;
  return {
    ...aligner,
    ...converting,
    tool: `pipeline ${aligner.tool}`,
    secondsPerQueryLetter:
      aligner.secondsPerQueryLetter + converting.secondsPerQueryLetter + indexSecondsPerLetter,
    secondsPerDbLetter: 0,
    serialFraction:
      aligner.serialFraction + converting.secondsPerQueryLetter / aligner.secondsPerQueryLetter,
    privateBytes: () => privateBytes + aligner.privateBytes(tileLetters, dbLetters),
    joinSecondsPerLetter: GATHER_SECONDS_PER_LETTER.sorted / gatherers,
  };
}

/** The run as the model sees it: each tile is a unit of queries, and the index is the database. */
export function runProblem(
  { tiles, clustersPerTile, clusterLetters, files }: RunSizes,
  aligner: AlignerSizes | undefined,
  cluster: Cluster,
): Problem {
  const tileLetters = clustersPerTile * clusterLetters;
  const index = aligner?.index ?? { letters: 1, bytes: 1 };
  const gatherers = Math.min(files, cluster.cores);
  const costs = costsFor(aligner?.costs, index.letters, tileLetters, gatherers);
  return {
    queries: tiles * clustersPerTile,
    queryLetters: tiles * tileLetters,
    queryUnits: tiles,
    longestUnitLetters: tileLetters,
    dbLetters: index.letters,
    dbBytes: index.bytes,
    dbUnits: 1,
    formatSeconds: () => aligner?.indexingSeconds ?? 0,
    staging: aligner ? undefined : 'never',
    costs: costsOn(cluster, costs),
  };
}
